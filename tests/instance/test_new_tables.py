"""A new table or setting gets the checks on times and names from its schema alone."""

from dataclasses import dataclass, replace

import polars as pl
import pytest

from tests.instance.night import DATED_TRIPS, NIGHT_TRIPS
from tusou.errors import InputError
from tusou.instance import Settings, settings, validation
from tusou.tables import Column, Schema, schema
from tusou.tables.any_source import frame_grid

WASH_COLUMNS = (
    Column("station_id", "text", required=True, names="station"),
    Column("start", "clock", required=True),
    Column("end", "clock", required=True, after="start"),
)
CURFEW = {"curfew": Column("curfew", "clock")}
MADE_UP = {
    "washes": Schema("washes", {column.name: column for column in WASH_COLUMNS}, key=["station_id"]),
    "settings": replace(schema("settings"), settings=CURFEW),
}


@dataclass(frozen=True)
class MoreSettings(Settings):
    curfew: str | None = None


@pytest.fixture
def validate(monkeypatch):
    def layout(name):
        return MADE_UP.get(name) or schema(name)

    def run(**texts):
        texts = {"trips": NIGHT_TRIPS, "unit_types": "type_id,fleet_size,capacity\nU,2,100\n"} | texts
        frames = {name: pl.read_csv(text.encode(), infer_schema=False) for name, text in texts.items()}
        return validation.validated({name: frame_grid(frames[name], layout(name)) for name in frames}, [])

    monkeypatch.setattr(validation, "schema", layout)
    monkeypatch.setattr(settings, "Settings", MoreSettings)
    return run


def washes(row):
    return f"station_id,start,end\n{row}\n"


@pytest.mark.filterwarnings("error")
def test_they_share_the_first_date(validate):
    tables, found = validate(
        trips=DATED_TRIPS,
        washes=washes("Shed,2026-06-17 02:00,2026-06-17 03:00"),
        empty_runs="origin,destination,duration\nA,Shed,5\n",
        settings="name,value\nCurfew,2026-06-17 00:15\n",
    )
    assert tables["washes"].frame.row(0) == ("Shed", "26:00", "27:00")
    assert found.curfew == "24:15"


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"washes": washes("A,02:00,03:00")}, "washes, row 1, column start.*write 26:00"),
        ({"washes": washes("A,23:00,01:00")}, "read as 25:00"),
        ({"washes": washes("Shed,12:00,13:00")}, "'Shed': no trip or empty run starts or ends here"),
        ({"settings": "name,value\ncurfew,00.15\n"}, "settings, row 1, column value.*write 24:15"),
    ],
)
def test_they_get_the_warnings(validate, tables, words):
    with pytest.warns(UserWarning, match=words):
        validate(**tables)


def test_their_stations_are_spelt_as_in_trips(validate):
    with pytest.raises(InputError, match="differs from the station 'B' only in case"):
        validate(washes=washes("b,12:00,13:00"))
