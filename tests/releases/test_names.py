"""Every option, field, file, column and Python name of each release is still there.

`names/` has a file for each release, with what it added. A new release needs one too.
"""

import inspect
import tomllib
from collections import defaultdict
from pathlib import Path

import typer

import tusou
from tests.releases.typing_in import lines_of, objects
from tusou.cli.app import app

RELEASES = sorted((Path(__file__).parent / "names").glob("*.toml"))


def missing(kind, offered):
    """By release and owner: the names of this kind that are not among `offered(owner)`."""
    lost = defaultdict(list)
    for release in RELEASES:
        for owner, names in tomllib.loads(release.read_text(encoding="utf-8"))[kind].items():
            present = set(offered(owner))
            lost[release.stem, owner] += [name for name in names if name not in present]
    assert lost, f"no release lists any {kind}"
    return {key: names for key, names in lost.items() if names}


def test_options():
    commands = typer.main.get_command(app).commands

    def options(command):
        return [name for option in commands[command].params for name in option.opts + option.secondary_opts]

    assert missing("options", options) == {}


def test_json_fields_files_and_views():
    objects("tusou demo --out demo --feed feed --json")
    printed = {
        "import": objects("tusou import feed --date 2026-06-16 --out import --json"),
        "solve": objects("tusou solve demo/instance --method shallow --out solve --json"),
        "certify": objects("tusou certify line plans.csv --repair --out certify --json", status=1),
        "compare": objects("tusou compare demo solve --out compare --json"),
    }

    def files(folder):
        return [path.relative_to(folder).as_posix() for path in Path(folder).rglob("*")]

    assert missing("fields", lambda command: printed[command][0]) == {}
    assert missing("files", files) == {}
    assert missing("headings", lambda file: lines_of(file)[0].split(",")) == {}
    with tusou.connect("solve", "certify") as runs:
        assert missing("views", lambda view: runs.sql(f"SELECT * FROM {view}").pl().columns) == {}


def test_arguments():
    assert missing("arguments", lambda name: inspect.signature(getattr(tusou, name)).parameters) == {}


def test_attributes():
    result = tusou.solve("line")
    owners = {
        "tusou": tusou,
        "Result": result,
        "Instance": result.instance,
        "Settings": result.instance.settings,
        "Certification": tusou.certify("line", "plans.csv"),
        "Parameters": tusou.Parameters(),
        "Progress": tusou.Progress(0.0, None, None, None),
    }
    assert missing("attributes", lambda owner: dir(owners[owner])) == {}
