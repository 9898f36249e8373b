"""`sweep` over a price, and stopped between two searches."""

import json
import signal

import polars as pl
import pytest
from typer.testing import CliRunner

import tusou
from tests.plans import delay
from tusou.cli.app import app
from tusou.runs.result import Result


@pytest.fixture(autouse=True)
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tusou.save_instance(tusou.load_instance(delay.tables()), "day")
    handlers = {stop: signal.getsignal(stop) for stop in (signal.SIGINT, signal.SIGTERM)}
    yield
    for stop, handler in handlers.items():
        signal.signal(stop, handler)


def sweep(*arguments):
    options = "--workers", "1", "--gap", "0", "--out", "out"
    return CliRunner().invoke(app, ["sweep", "day", *arguments, *options], catch_exceptions=False)


def test_a_price_is_set_against_the_cost_without_it(tmp_path):
    # At the higher price, a third unit for `out1` is cheaper than a tight turn-round and a broken link.
    ran = sweep("buffer_weight", "2", "500", "--json")
    rows = [json.loads(line) for line in ran.stdout.splitlines()]
    assert [(row["buffer_short"], row["broken_links"], row["units"]) for row in rows] == [
        (3, 2, 2),
        (0, 1, 3),
    ]
    assert [row["objective"] - row["cost_without_price"] for row in rows] == pytest.approx([6, 0])
    page = (tmp_path / "out/sweep.html").read_text("utf-8")
    assert 'aria-label="Minutes short of buffers against cost without the price"' in page


def test_a_request_to_stop_during_saving_keeps_that_run_and_the_page(monkeypatch, tmp_path):
    save = Result.save

    def save_disturbed(result, folder):
        signal.raise_signal(signal.SIGTERM)
        save(result, folder)

    monkeypatch.setattr(Result, "save", save_disturbed)
    ran = sweep("change_weight", "1", "2")
    assert ran.exit_code == 0
    assert "Cost without the price" in ran.stdout
    assert pl.read_csv("out/sweep.csv")["value"].to_list() == [1]
    assert (tmp_path / "out/change_weight=1/report.html").exists()
    assert (tmp_path / "out/sweep.html").exists()
