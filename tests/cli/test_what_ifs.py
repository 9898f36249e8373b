"""`--set` and `sweep`."""

import json
import signal
from html.parser import HTMLParser
from types import SimpleNamespace

import polars as pl
import pytest
from typer.testing import CliRunner

import tusou
from tusou.cli.app import app
from tusou.sweeping import Case, solve_cases

# `back` can take the unit of `out` only if ten minutes are enough to turn it round.
TRIPS = """trip_id,origin,destination,departure,arrival,direction,demand,distance
out,A,B,08:00,09:00,1,200,10
back,B,A,09:10,10:10,-1,100,10
"""
TYPE = "<b>U"


@pytest.fixture(autouse=True)
def day(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "day"
    folder.mkdir()
    (folder / "trips.csv").write_text(TRIPS)
    (folder / "unit_types.csv").write_text(f"type_id,fleet_size,capacity\n{TYPE},3,100\n")
    (folder / "settings.csv").write_text("name,value\nunit_weight,100\ndistance_weight,0\n")
    handlers = {stop: signal.getsignal(stop) for stop in (signal.SIGINT, signal.SIGTERM)}
    yield folder
    for stop, handler in handlers.items():
        signal.signal(stop, handler)


def run(*arguments):
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


def json_lines(ran):
    return [json.loads(line) for line in ran.stdout.splitlines()]


def test_a_setting_is_used_and_stored_and_its_file_is_left_alone(day):
    before = (day / "settings.csv").read_text()
    ran = run(
        "solve", "day", "--set", "Min Turnround=0:15", "--set", "unit_weight=7", "--out", "plan", "--json"
    )
    assert json_lines(ran)[0]["objective"] == 3 * 7
    stored = tusou.load_instance("plan/instance").settings
    assert (stored.min_turnround, stored.unit_weight, stored.distance_weight) == (15, 7, 0)
    assert (day / "settings.csv").read_text() == before


def test_an_empty_value_is_the_default():
    assert json_lines(run("solve", "day", "--set", "unit_weight=", "--json"))[0]["objective"] == 2 * 1000


def test_certify_judges_by_the_setting():
    tusou.solve("day").save("plan")
    as_solved = run("certify", "day", "plan", "--set", "unit_weight=5", "--json")
    assert [(row["verdict"], row["cost"]) for row in json_lines(as_solved)] == [("certified", 10)]
    slower = run("certify", "day", "plan", "--set", "min_turnround=15", "--json", "--out", "checked")
    assert (slower.exit_code, json_lines(slower)[0]["verdict"]) == (1, "invalid")
    assert tusou.load_instance("checked/instance").settings.min_turnround == 15


def test_a_warning_is_given_once_and_with_its_file(day):
    (day / "stations.csv").write_text("station_id,min_turnround\nElsewhere,3\n")
    ran = run("solve", "day", "--set", "unit_weight=7", "--json")
    assert ran.stderr.count("no trip starts or ends here") == 1
    [kept] = json_lines(ran)[0]["warnings"]
    assert "stations.csv, row 2" in kept


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve day --set min_turnround", "--set min_turnround: is not NAME=VALUE"),
        ("solve day --set mni_turnround=3", "is not a setting; did you mean 'min_turnround'"),
        ("solve day --set trips=3", "--set trips=3: 'trips' is not a setting"),
        ("solve day --set unit_weight=-1", "--set unit_weight=-1: unit_weight must not be negative"),
        ("solve day --set unit_weight=1 --set UNIT_WEIGHT=2", "unit_weight is given twice"),
        ("sweep day min_turnround 5 soon", "the value 'soon': min_turnround is not a number"),
        ("sweep day min_turnround 5 0:05", "the value 5 is given twice"),
        ("sweep day min_turnround 5 --type U", "--type: is only for fleet_size"),
        ("sweep day fleet_size 2 --type V", "--type, value 'V': must name one of the types: '<b>U'"),
        ("sweep day fleet_size 2 2.5", "fleet_size '2.5': "),
    ],
)
def test_bad_values_are_refused_before_anything_is_written(arguments, words, tmp_path):
    with pytest.raises(tusou.InputError) as refusal:
        run(*arguments.split(), "--out", "out")
    assert words in str(refusal.value)
    assert not (tmp_path / "out").exists()


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags = []
        self.texts = []
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def values(self, tag, attribute):
        return [attributes[attribute] for own, attributes in self.tags if own == tag]


def test_a_sweep_of_a_fleet_trades_seats_for_units(tmp_path):
    options = "--type", TYPE, "--set", "shortage_weight=5", "--out", "out", "--json"
    ran = run("sweep", "day", "fleet_size", "0", "1", "2", "3", *options)
    rows = [(row["value"], row["objective"], row["units"], row["seats_short"]) for row in json_lines(ran)]
    assert rows == [("0", None, None, None), ("1", 600, 1, 100), ("2", 200, 2, 0), ("3", 200, 2, 0)]
    assert ran.exit_code == 0
    assert pl.read_csv("out/sweep.csv")["objective"].to_list() == [None, 600, 200, 200]

    page = Page(tmp_path / "out/sweep.html")
    assert f"day: fleet_size of {TYPE}" in page.texts
    assert {"Seats short", "Units", "2, 3"} <= set(page.texts)
    (left, right), (high, low) = (map(int, page.values("circle", axis)) for axis in ("cx", "cy"))
    assert left < right
    assert high < low
    assert page.values("a", "href") == [f"fleet_size%3D{size}/report.html" for size in range(4)]
    assert tusou.load_instance("out/fleet_size=1/instance").unit_types["fleet_size"].to_list() == [1]
    last = json.loads((tmp_path / "out/fleet_size=3/summary.json").read_text())
    assert (last["start"]["verdict"], last["start"]["cost"]) == ("certified", 200)


def test_a_sweep_of_a_setting_prints_a_table():
    ran = run("sweep", "day", "min_turnround", "10", "15", "--set", "distance_weight=1")
    lines = [line.split() for line in ran.stdout.splitlines()]
    assert lines[0][:3] == ["min_turnround", "Status", "Cost"]
    assert lines[2:] == [
        ["10", "optimal", "230.00", "0%", "2", "1", "0"],
        ["15", "optimal", "330.00", "0%", "3", "0", "0"],
    ]


def test_a_sweep_without_any_plan_says_why_and_fails(tmp_path):
    ran = run("sweep", "day", "fleet_size", "1", "--out", "out")
    assert ran.exit_code == 1
    assert "1: The fleet is too small: 1 more unit" in ran.stdout
    assert not Page(tmp_path / "out/sweep.html").values("circle", "cx")


def test_each_case_starts_from_the_last_plan_and_ctrl_c_ends_the_sweep():
    endings = [(1, "finished"), (None, "finished"), (3, "interrupted"), (4, "finished")]
    cases = [Case("name", str(cost), (cost, reason)) for cost, reason in endings]
    starts = []

    def solve(ending, start):
        starts.append(start and start.objective)
        return SimpleNamespace(objective=ending[0], stop_reason=ending[1])

    assert [result.objective for _, result in solve_cases(cases, solve)] == [1, None, 3]
    assert starts == [None, 1, 1]
