"""The folder of a run under maintenance, and the horizon that starts from it."""

import shutil

import polars as pl
import pytest

import tusou
from tests.plans.workshop import SLOTS, listed, schedule, shuttle, solved, view
from tests.runs import junction
from tests.runs.test_stored_formats import STORED
from tusou.plans.end_state import MOST_SPARES
from tusou.plans.plan_tables import OF_MAINTENANCE

END_STATE = "unit_id, station_id, ready, distance_run, days_run"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    solved(listed()).save(folder)
    return folder


def test_the_next_horizon_starts_from_the_file(run, tmp_path):
    assert (run / "units.csv").read_text().splitlines() == [
        "unit_id,type_id,station_id,ready,distance_run,days_run",
        "due,U,Town,,40,0.5",
        "worn,U,Town,06:00,199,2",
    ]
    tusou.save_instance(shuttle(), tmp_path, "csv")
    shutil.copy(run / "units.csv", tmp_path)
    after = solved(tmp_path).table("counters").select("unit_id", "distance_run", "days_run")
    whole = view(
        listed(days=2), schedule("due out1 noon back1 out2 back2"), "counters", ", ".join(after.columns)
    )
    assert after.rows() == whole[-2:]


def test_a_unit_is_ready_after_its_stay_and_spare_units_are_listed():
    overnight = [("long", "Works", "20:00", "26:00", 0, 1)]
    depots = junction.frame("station_id min_stay", [("Town", 480), ("Works", 30)])
    given = schedule("U-1 out1 long", "B back1")
    assert view(shuttle(slots=overnight, depots=depots), given, "units_at_end", END_STATE) == [
        ("U-1", "Works", "02:40", 0, 0),
        ("B", "Town", "01:10", 40, 1),
        ("U-2", None, None, 0, 1),
    ]


def test_a_vast_fleet_is_cut_short_with_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=f"only {MOST_SPARES} of the 999 spare units"):
        solved(shuttle(fleet_size=1000)).save(tmp_path)
    assert len(pl.read_csv(tmp_path / "units.csv")) == MOST_SPARES + 1


def test_the_file_never_joins_the_tables_of_an_instance(tmp_path):
    tusou.save_instance(shuttle(), tmp_path, "csv")
    with pytest.warns(UserWarning, match="written to units_at_end.csv"):
        solved(tmp_path).save(tmp_path)
    assert tusou.load_instance(tmp_path).units.is_empty()


def test_the_file_is_no_schedule(run, tmp_path):
    assert tusou.certify(listed(), run, workers=1).verdicts["verdict"].to_list() == ["certified"]
    assert tusou.solve(listed(), start=run, workers=1).summary()["start"]["verdict"] == "certified"
    tusou.save_instance(listed(), tmp_path, "csv")
    shutil.copy(run / "schedule.csv", tmp_path)
    assert tusou.certify(listed(), tmp_path, workers=1).verdicts["verdict"].to_list() == ["certified"]


def test_the_folder_is_no_instance(run):
    with pytest.raises(tusou.InputError, match="is the folder of a run"):
        tusou.load_instance(run)


def test_a_checked_schedule_has_the_file_too(run, tmp_path):
    tusou.certify(listed(), run, workers=1).save(tmp_path)
    assert (tmp_path / "units.csv").read_text() == (run / "units.csv").read_text()


def test_only_a_rotation_names_next_units_and_it_reads_back(run, tmp_path):
    assert "next_unit_id" not in (run / "schedule.csv").read_text()
    result = solved(shuttle(period_days=1))
    result.save(tmp_path)
    assert result.summary()["cycles"] == [["U-1"]]
    assert not (tmp_path / "units.csv").exists()
    files = [tmp_path / "schedule.csv", tmp_path / "plan.xlsx"]
    assert tusou.certify(result.instance, files, workers=1).counts["certified"] == 2


def test_the_views_of_a_run(run):
    connection = tusou.connect(run)
    sizes = [len(connection.table(name).pl()) for name in (*OF_MAINTENANCE, "slots", "units")]
    assert sizes == [0, 3, len(SLOTS), 2, len(SLOTS), 2]


def test_other_runs_have_empty_views_and_no_more_files(tmp_path):
    junction.solved().save(tmp_path)
    assert not {path.stem for path in tmp_path.iterdir()} & {*OF_MAINTENANCE, "units"}
    connection = tusou.connect(tmp_path, STORED / "solve", STORED / "certify")
    assert all(connection.table(name).pl().is_empty() for name in (*OF_MAINTENANCE, "slots", "units"))
