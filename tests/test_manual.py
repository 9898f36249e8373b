"""The manual's samples, each page in an empty folder. `console` blocks need a checkout, and are left out.

A `text` block straight after a sample shows whole lines of its output, in order. `…` stands for any text.
A sample must end with status 0, unless the last line of that block is like `(exit status 1)`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import polars as pl
import pytest

import tusou
from tusou.network import build_network
from tusou.plans import PlanTables, trace_schedule
from tusou.report import draw_diagrams

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


class Sample(NamedTuple):
    language: str
    code: str
    shown: list[str]
    status: int


def samples(page):
    pattern = r"^```(sh|python)\n(.*?)^```(?:\n\n```text\n(.*?)(?:^\(exit status (\d+)\)\n)?^```)?"
    found = re.findall(pattern, page.read_text(encoding="utf-8"), re.M | re.S)
    return [
        Sample(language, code, shown.splitlines(), int(status or 0))
        for language, code, shown, status in found
    ]


def first_missing(shown, output):
    """The first line shown that the output does not have in its turn, if any."""
    rest = iter(output.splitlines())
    for line in shown:
        pattern = ".*".join(map(re.escape, line.split("…")))
        if not any(re.fullmatch(pattern, printed.rstrip()) for printed in rest):
            return line
    return None


def run_sample(sample, folder):
    environment = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment.pop("POLARS_MAX_THREADS", None)  # Other tests have one thread, but a user has several.
    interpreter = ["bash", "-e", "-o", "pipefail"] if sample.language == "sh" else [sys.executable]
    command = [*interpreter, "-c", sample.code]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True, timeout=300)


@pytest.mark.skipif(sys.platform == "win32", reason="the samples are for a POSIX shell")
@pytest.mark.parametrize("page", [page for page in PAGES if samples(page)], ids=lambda page: page.name)
def test_samples_run_as_written(page, tmp_path):
    for sample in samples(page):
        run = run_sample(sample, tmp_path)
        assert run.returncode == sample.status, f"{sample.code}\n{run.stderr}"
        assert "Traceback" not in run.stderr, f"{sample.code}\n{run.stderr}"
        assert first_missing(sample.shown, run.stdout) is None, run.stdout
        # The first page is a new user's, who must meet no warning but the one that it tells of.
        if page.name == "start.md":
            assert run.stderr.count("warning") == ("tusou import" in sample.code), run.stderr


def test_shown_output_must_be_whole_lines_in_order():
    output = "cost 12\nunits 3\nsaved\n"
    assert first_missing(["cost …", "saved"], output) is None
    assert first_missing(["cost 1"], output) == "cost 1"
    assert first_missing(["saved", "units 3"], output) == "units 3"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        file = page.parent / target if target else page
        assert file.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", file.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], anchor


def test_the_readme_picture_is_what_the_product_draws():
    """Of any cheapest plan. To redraw it: `tusou demo --out demo && cp demo/diagrams.svg docs/demo.svg`."""
    picture, rows = (ROOT / "docs/demo.svg").read_text("utf-8"), []
    for unit, bars in re.findall(r'class="name"[^>]*>([^<]*)(.*)', picture):
        for trip, position in re.findall(r"<title>(\w+):[^<]*position (\d)", bars):
            rows.append((unit, unit.split("-")[0], trip, int(position)))
    schedule = pl.DataFrame(rows, schema=["unit_id", "type_id", "trip_id", "position"], orient="row")
    instance = tusou.load_instance(ROOT / "tusou/example")
    verdict = tusou.certify(instance, schedule).verdicts.select("verdict", "cost").row(0)
    assert verdict == ("certified", tusou.solve(instance, gap=0).objective)
    network = build_network(instance)
    plan = PlanTables(instance, network, trace_schedule(network, schedule))
    assert picture == draw_diagrams(plan, "demo", plan.duties.height)
