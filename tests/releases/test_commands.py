"""The commands in the manuals of releases 0.1 and 0.2, as they were printed. A test stands for a page.

Words for people may change, so only exit statuses, JSON, CSV and files are checked.
"""

import csv
import shutil
from pathlib import Path

import pytest

import tusou
from tests.paper.yards import read_model
from tests.releases.typing_in import lines_of, objects, run, write

DEMO_OPTIMUM = 3565
OWN_FLEET = "--fleet fleet.csv --families families.csv --demand demand.csv"


def summary_of(folder):
    with tusou.connect(folder) as runs:
        return runs.sql("SELECT status, objective, units FROM runs").pl().row(0, named=True)


def rows_of(text):
    return list(csv.DictReader(text.splitlines()))


def write_own_fleet(*demands):
    write("fleet.csv", "type_id,family_id,fleet_size,capacity", "short,emu,2,150", "long,emu,2,280")
    write("families.csv", "family_id,max_units", "emu,3")
    write("demand.csv", "trip_id,demand", *demands)


def sides_of_quay(folder):
    sides = csv.DictReader(lines_of(f"{folder}/import/sides.csv"))
    return {row["neighbour"]: row["side"] for row in sides if row["station"] == "Quay"}


def set_demand(trip, seats):
    """The manual does this with sed, so the columns `reverses` and `demand` must stay side by side."""
    before = lines_of("day/trips.csv")
    after = [
        line.replace(",false,0,", f",false,{seats},", 1) if line.startswith(f"{trip},") else line
        for line in before
    ]
    assert after != before
    write("day/trips.csv", *after)


def test_readme():
    run("tusou demo --feed feed")
    run("tusou import feed --date 2026-06-16 --out day")
    run("tusou solve day --out plan")
    assert summary_of("plan")["status"] == "optimal"


def test_commands_and_report():
    run("tusou demo --out demo")
    (first,) = objects("tusou solve demo/instance --gap 0 --time-limit 60 --out plan --json")
    assert (first["status"], first["objective"], first["units"]) == ("optimal", DEMO_OPTIMUM, 4)
    (second,) = objects(
        "tusou solve demo/instance --gap 0 --time-limit 60 --start demo/plan.xlsx --out plan --json"
    )
    assert (second["objective"], second["start"]["verdict"]) == (DEMO_OPTIMUM, "certified")
    run("tusou compare demo plan --out changes.html")
    Path("demo/report.html").unlink()
    run("tusou report demo")
    for page in "changes.html", "demo/report.html", "demo/evening/report.html":
        assert Path(page).is_file(), page


def test_tables():
    run("tusou convert hilltop --out line.xlsx")
    run("tusou convert line.xlsx --out line-parquet")
    run("tusou convert line-parquet --out line-csv --format csv")
    assert tusou.load_instance("line-csv").trips.equals(tusou.load_instance("hilltop").trips)


@pytest.mark.parametrize("plans", ["plans.csv", "plans_by_unit.csv"], ids=["0.1", "0.2"])
def test_certifying(plans):
    run(f"tusou certify line {plans} --repair --out checked", status=1)
    (repaired,) = objects("tusou certify line checked/repaired.parquet --json")
    expected = {"schedule": "alike", "verdict": "certified", "cost": 2000, "reasons": [], "operations": 2}
    assert expected.items() <= repaired.items()
    run('tusou sql checked --query "SELECT schedule_id, step, event, station, time, unit_a FROM conflicts"')
    shutil.copytree("line", "shunted")
    write("shunted/connections.csv", "from_trip,to_trip,rule", "m,y,resequence")
    run(f"tusou certify shunted {plans}")


def test_importing_and_directions():
    run("tusou import quay --date 2026-03-03 --out day")
    assert sides_of_quay("day") == {"West": "left", "East": "right"}
    write("sides.csv", "station,neighbour,side", "Quay,West,right", "Quay,East,right")
    run("tusou import quay --date 2026-03-03 --out day --sides sides.csv")
    assert sides_of_quay("day") == {"West": "right", "East": "right"}
    write_own_fleet("in,400", "out,120")
    run(f"tusou import quay --date 2026-03-03 --out day --sides sides.csv {OWN_FLEET} --empty-runs 30")
    run("tusou solve day --out plan")
    assert summary_of("plan")["units"] == 2


@pytest.mark.parametrize("options", ["", f"{OWN_FLEET} --split-at Brook"], ids=["placeholder", "legs"])
def test_an_import_goes_to_the_papers_methods_and_to_export(options):
    write_own_fleet("101,280", "102,120", "103,250")
    (report,) = objects(f"tusou import coast --date 2026-03-03 --out day --empty-runs 30 {options} --json")
    assert report["empty_runs"]
    (default,) = objects("tusou solve day --gap 0 --json")
    optimum = pytest.approx(default["objective"])
    for method in "shallow", "depth", "always", "full":
        for plain in "", "--plain":
            (summary,) = objects(f"tusou solve day --method {method} {plain} --gap 0 --json")
            assert (summary["status"], summary["objective"]) == ("optimal", optimum), (method, plain)
    run("tusou export day --out model.mps")
    run("tusou export day --out strong.lp --strengthened")
    for model in "model.mps", "strong.lp":
        assert read_model(model).getObjectiveValue() == optimum, model


def test_paper():
    """The manual stops the published tree by the clock, and this by its nodes."""
    run("tusou demo --out demo")
    write("brief.toml", "node_limit = 60", "heuristic_seconds = 0")
    run("tusou solve demo/instance --method shallow --plain --parameters brief.toml --out plain")
    query = "SELECT kind, sum(row_count) AS added FROM cuts GROUP BY kind ORDER BY kind"
    assert objects(f'tusou sql plain --json --query "{query}"')[0]["added"] > 0
    write("tree.toml", "alpha = 0.02", "node_limit = 500")
    run("tusou solve demo/instance --method depth --parameters tree.toml")
    run("tusou export demo/instance --out model.mps")
    run("tusou export demo/instance --out strong.lp --strengthened")
    assert "theta(H2,Long.1)" in Path("model.mps").read_text()
    assert "theta(H2,Long.1)" in Path("strong.lp").read_text()


def test_sql():
    def ask(folders, query):
        return [tuple(row.values()) for row in objects(f'tusou sql {folders} --json --query "{query}"')]

    run("tusou demo --out demo")
    run("tusou solve demo/instance --method shallow --out tree")
    run("tusou certify demo/instance demo/schedule.csv --out checked")
    runs = "SELECT run_id, method, status, objective, units FROM runs"
    assert sorted(ask("demo tree", runs)) == [
        ("demo", "auto", "optimal", DEMO_OPTIMUM, 4),
        ("tree", "shallow", "optimal", DEMO_OPTIMUM, 4),
    ]
    cheapest = "SELECT verdict, min(cost) AS cost, min(units) FROM candidates GROUP BY verdict ORDER BY cost"
    assert ask("demo", cheapest) == [("blocked", 2765, 3), ("certified", DEMO_OPTIMUM, 4)]
    chain = """
        SELECT event, station, time, trip_id, unit_a AS must_lead
        FROM conflicts
        WHERE schedule_id = (SELECT arg_min(schedule_id, (cost, candidate)) FROM candidates)
        ORDER BY step"""
    assert ask("demo", chain) == [
        ("coupling", "Market", "07:15", "H2", "Long-1"),
        ("decoupling", "Harbour", "08:05", "H2", "Short-1"),
    ]
    seats = "SELECT run_id, seats FROM formations WHERE trip_id = 'H2' ORDER BY run_id"
    assert ask("demo checked", seats) == [("checked", 280), ("demo", 280)]
    assert len(rows_of(run("tusou sql demo tree --analysis rejection_rate --csv"))) == 2
    assert "surplus" in rows_of(run("tusou sql demo --analysis seat_surplus --csv"))[0]
    assert "formations" in run("tusou sql --list")


def test_start():
    run("tusou demo --feed feed")
    run("tusou import feed --date 2026-06-16 --out day")
    write("day/unit_types.csv", "type_id,family_id,fleet_size,capacity,cars", "Long,Coastal,6,180,3")
    write("day/families.csv", "family_id,max_units", "Coastal,2")
    set_demand("H2", 260)
    run("tusou solve day --out plan")
    assert summary_of("plan") == {"status": "optimal", "objective": pytest.approx(3064.614), "units": 3}

    swapped = [
        line.replace(",H1,", ",swap,", 1).replace(",M1,", ",H1,", 1).replace(",swap,", ",M1,", 1)
        for line in lines_of("plan/schedule.csv")
    ]
    write("amended.csv", *swapped)
    assert objects("tusou certify day amended.csv --json", status=1)[0]["verdict"] == "blocked"
    run("tusou certify day amended.csv --repair --out checked", status=1)

    set_demand("H6", 250)
    run("tusou solve day --start checked/repaired.csv --out next")
    (changes,) = objects("tusou compare plan next --out changes.html --json")
    assert changes["cost"]["change"] == pytest.approx(4.51, abs=0.01)


def test_bad_input_exits_with_2(tusou_cli):
    done = tusou_cli("solve", "nowhere", "--json")
    assert (done.returncode, done.stdout) == (2, "")
