"""`--demand` by train number."""

import pytest

from tests.feeds.making import imported, timed, write
from tusou.errors import InputError

TRIPS = {"in": ("AB", 420, "k", "8"), "on": ("BC", 430, "k", "8"), "back": ("CBA", 500, "", "09")}


def with_demand(tmp_path, text, trips=TRIPS, **options):
    demand = write(tmp_path / "demand.csv", text)
    result = imported(tmp_path, timed(trips), demand=demand, **options)
    return result.column("demand"), [text for text in result.report["warnings"] if "demand.csv" in text]


@pytest.mark.parametrize("heading", ["trip_id", "train_number", "Train number", "Train", "Headcode"])
def test_a_number_covers_every_leg(tmp_path, heading):
    demand, warnings = with_demand(tmp_path, f"{heading},demand\n8,400\n09,100\n", split_at="B")
    assert (demand, warnings) == ({"in": 400, "on": 400, "back/1": 100, "back/2": 100}, [])


def test_an_id_is_closer_than_a_number(tmp_path):
    demand, warnings = with_demand(tmp_path, "trip_id,demand\n8,400\non,50\n09,100\n")
    assert (demand, warnings) == ({"in": 400, "on": 50, "back": 100}, [])


def test_ids_decide_where_a_table_has_both_columns(tmp_path):
    demand, _ = with_demand(tmp_path, "trip_id,train_number,demand\nin,8,400\non,8,50\n")
    assert demand == {"in": 400, "on": 50, "back": 0}


def test_a_number_of_several_trains(tmp_path):
    trips = TRIPS | {"evening": ("AB", 1200, "", "8")}
    demand, (warning,) = with_demand(tmp_path, "train_number,demand\n09,1\n8,400\n", trips)
    assert demand == {"in": 400, "on": 400, "back": 1, "evening": 400}
    assert "row 3, column train_number, value '8': is the number of several trains: in, evening" in warning


def test_one_trips_id_that_is_anothers_number(tmp_path):
    trips = {"1": ("AB", 420, "", "2"), "2": ("BA", 500, "", "7")}
    demand, (warning,) = with_demand(tmp_path, "trip_id,demand\n2,400\n", trips)
    assert demand == {"1": 0, "2": 400}
    assert "value '2': is one trip's id and the number of 1" in warning
    assert with_demand(tmp_path, "train_number,demand\n2,400\n", trips) == ({"1": 400, "2": 0}, [])


def test_unknown_numbers(tmp_path):
    _, (warning,) = with_demand(tmp_path, "train_number,demand\n8,400\n77,100\n")
    assert (
        "row 3, column train_number, value '77': is not a trip of the day, nor the number of one" in warning
    )
    with pytest.raises(InputError, match="their train numbers are like '8'"):
        with_demand(tmp_path, "train_number,demand\n77,100\n")
