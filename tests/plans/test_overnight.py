"""A balanced plan may still not be back in time for the next day. The railway is made up."""

import pytest

import tusou
from tests.tables.samples import write

pytestmark = pytest.mark.filterwarnings("error")
HEADER = "trip_id,origin,destination,departure,arrival,direction\n"
FIRST = "first,A,B,00:10,01:00,1\n"


def solve(folder, trips, balance=True, **tables):
    settings = f"name,value\novernight_balance,{balance}\n"
    return tusou.solve(write(folder, trips=HEADER + trips, settings=settings, **tables), gap=0, workers=1)


@pytest.mark.parametrize(
    ("trips", "tables", "words"),
    [
        (FIRST + "last,B,A,24:00,25:00,-1\n", {}, "at A at 24:10, but none is ready until 25:05"),
        (FIRST + "last,B,A,48:00,49:00,-1\n", {}, "at A at Day 3 00:10, but none is ready until Day 3 01:05"),
        (
            FIRST + "last,B,A,20:00,20:30,-1\n",
            {"depots": "station_id,min_stay\nA,240\n"},
            "24:05.*until 24:35",
        ),
    ],
)
def test_a_unit_that_is_not_back_in_time(tmp_path, trips, tables, words):
    with pytest.warns(UserWarning, match=f"{words}.*period_days"):
        result = solve(tmp_path, trips, **tables)
    assert (result.status, result.units) == ("optimal", 1)
    assert "period_days" in result.summary()["warnings"][-1]


@pytest.mark.parametrize(
    ("trips", "balance"),
    [
        (FIRST + "last,B,A,24:00,25:00,-1\n", False),
        (FIRST + "last,B,A,24:00,24:05,-1\n", True),
        (FIRST + "last,B,A,44:00,45:00,-1\n", True),
        # The unit that is back early takes tomorrow's first trip, and the late one the second.
        (FIRST + "second,A,C,5:00,6:00,1\nearly,C,A,20:00,21:00,-1\nlast,B,A,24:00,25:00,-1\n", True),
    ],
)
def test_no_warning_where_the_units_suffice(tmp_path, trips, balance):
    assert solve(tmp_path, trips, balance).warnings == []


def test_no_warning_where_a_unit_from_elsewhere_could_cover(tmp_path):
    trips = FIRST + "last,B,A,24:00,25:00,-1\nout,C,D,00:30,01:00,1\nback,D,C,9:00,9:30,-1\n"
    later = trips.replace("00:30,01:00", "8:00,8:30")
    runs = "origin,destination,duration\nA,C,30\nC,A,30\n"
    assert solve(tmp_path / "later", later, empty_runs=runs).warnings == []
    with pytest.warns(UserWarning, match="period_days"):
        solve(tmp_path / "both early", trips, empty_runs=runs)
