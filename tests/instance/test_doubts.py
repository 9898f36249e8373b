"""Input that could be read in more than one way is named, and the instance keeps the warning."""

import warnings

import polars as pl
import pytest

from tests.expected_warnings import expecting
from tests.tables.samples import ONE_TRIP, TRIPS, only_fault, write
from tusou.instance import load_instance, save_instance
from tusou.tables import write_parquet

pytestmark = expecting(
    "is very like the",
    "is not UTF-8",
    "looks like a row of totals",
    "is read as the start of the day",
    "a departure after midnight is read as",
    "its times are whole numbers",
)
FLEET = "type_id,fleet_size,capacity,cars\nShort,4,100,2\nLong,3,180,3\n"
HEADER = "trip_id,origin,destination,departure,arrival,direction\n"


def doubts(folder, **tables):
    return load_instance(write(folder, **tables)).warnings


def shuttle(*stations):
    """Out from a hub to each station in turn, and back."""
    legs = [leg for station in stations for leg in (f"Hub,{station}", f"{station},Hub")]
    return HEADER + "".join(f"t{n},{leg},{6 + n}:00,{6 + n}:30,1\n" for n, leg in enumerate(legs))


def test_warnings_are_raised_and_kept(tmp_path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        (kept,) = doubts(tmp_path, trips=TRIPS.replace("demand", "Passengers"))
    assert [str(warning.message) for warning in caught] == [kept]
    assert "'Passengers'; no column is named 'demand', so no trip needs any seats" in kept


@pytest.mark.parametrize(
    "row",
    [
        "Total,7,280,",
        "Gesamt,7,,",
        "Fleet total,1,1,1",
        "Σ,7,,",
        "Whole fleet,7,280,5",
        "All,7,940,",
        "Alles,7,140,",
    ],
)
def test_a_total_among_the_types_is_refused(tmp_path, row):
    fault = only_fault(write(tmp_path, unit_types=f"{FLEET}{row}\n"))
    assert (fault.row, fault.value) == (4, row.split(",")[0])
    assert "row of totals" in fault.cause


@pytest.mark.parametrize(
    ("table", "text", "row"),
    [
        ("unit_types", FLEET + "Subtotal,7,280,5\nTram,1,50,1\n", 4),
        ("families", "family_id,max_units\nE4,3\nTOTAL,3\n", 3),
        ("stations", "station_id,min_turnround\nChâteau,1\nNord End,2\nSüd,3\nSum,6\n", 5),
        ("depots", "station_id,max_cars,min_stay\nEverywhere,30,\nSüd,10,5\nChâteau,20,5\n", 2),
        ("empty_runs", "origin,destination,duration\nSüd,Château,5\nTotal,,5\n", 3),
        ("platforms", "station_id,platform_id,max_cars\nSüd,1,5\nTotal,,5\n", 3),
    ],
)
def test_a_total_in_any_table(tmp_path, table, text, row):
    fault = only_fault(write(tmp_path, **{table: text}))
    assert fault.row == row
    assert "total" in fault.cause


def test_rows_that_add_up_by_chance_are_read(tmp_path):
    assert doubts(tmp_path, unit_types="type_id,fleet_size,capacity\nA,1,100\nB,1,100\nC,2,200\n") == ()
    assert doubts(tmp_path, unit_types=FLEET + "Double,7,300,4\n") == ()
    (doubt,) = doubts(tmp_path, unit_types=FLEET + "Double,7,280,4\n")
    assert "read like the others" in doubt
    assert (
        doubts(tmp_path, unit_types=FLEET + "Double,7,280,5\n", trip_types="trip_id,type_id\nNA,Double\n")
        == ()
    )


@pytest.mark.parametrize(
    "row", ["Fleet,7,180,3", "Fleet 2026,7,280,5", "=,7,280,5", "Everything,7,0,1", "Alle,7,134,2"]
)
def test_a_type_as_numerous_as_all_the_others_may_be_their_total(tmp_path, row):
    (doubt,) = doubts(tmp_path, unit_types=f"{FLEET}{row}\n")
    assert "row 4" in doubt
    assert "row of totals, as it has the other rows' sum of fleet_size" in doubt


def test_a_stored_instance_with_a_total_still_opens(tmp_path):
    fleet = pl.read_csv((FLEET + "Total,7,280,\n").encode())
    write_parquet(fleet, write(tmp_path / "in", unit_types=None) / "unit_types.parquet", "unit_types")
    for format, name in (("csv", "out"), ("xlsx", "out.xlsx")):
        save_instance(load_instance(tmp_path / "in"), tmp_path / name, format)
        instance = load_instance(tmp_path / name)
        assert (len(instance.unit_types), "row of totals" in instance.warnings[0]) == (3, True)


@pytest.mark.parametrize(
    ("usual", "rare"),
    [
        ("Harbour", "Harbor"),
        ("Moor", "Mor"),
        ("Market", "Makret"),
        ("Zürich", "Zurich"),
        ("St. Ann", "St Ann"),
        ("High Street", "High St"),
        ("HARBOUR", "HARBUOR"),
    ],
)
def test_a_station_that_is_nearly_another(tmp_path, usual, rare):
    trips = shuttle(usual, usual, rare)
    (doubt,) = doubts(tmp_path, trips=trips)
    assert f"row 6, column destination, value {rare!r}: is very like the station {usual!r}" in doubt
    assert doubts(tmp_path, trips=trips, stations=f"station_id\n{usual}\n{rare}\n") == ()


def test_stations_that_are_meant_to_be_alike(tmp_path):
    assert (
        doubts(tmp_path, trips=shuttle("Yard 1", "Yard 2", "Pier A", "Pier B", "KGX", "KGL", "East", "West"))
        == ()
    )
    assert doubts(tmp_path, trips=shuttle("Aston", "Acton") + "x,Aston,Acton,20:00,21:00,1\n") == ()


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("Short,1,1,\nShrot,2,2,\n", "'Shrot': is very like the type 'Short'"),
        ("AB,1,1,\nab,2,2,\n", "'ab': is very like the type 'AB'"),
        ("A,1,1,Coastal\nB,2,2,Costal\nC,4,4,Coastal\n", "'Costal': is very like the family 'Coastal'"),
        ("Desiro,1,1,\nB,2,2,Desiros\n", "'Desiros': is very like the family 'Desiro'"),
        ("Class 158,1,1,EMU\nClass 159,2,2,DMU\nTypeA,5,5,\nTypeB,6,6,\n", None),
    ],
)
def test_types_and_families_that_are_nearly_one(tmp_path, rows, words):
    found = doubts(tmp_path, unit_types="type_id,fleet_size,capacity,family_id\n" + rows)
    assert [words in doubt for doubt in found] == ([True] if words else [])


@pytest.mark.parametrize(
    ("evening", "night", "advice"),
    [
        ("23:00,23:50", "00:10,00:50", "write 24:10"),
        ("23:00,24:05", "1:15,2:00", "write 25:15"),
        ("23:00,0:05", "0:20,1:00", "write 24:20"),
        ("17:00,18:00", "00:10,00:50", None),
        ("23:00,23:50", "04:30,05:00", None),
        ("24:05,24:30", "00:10,00:50", None),
    ],
)
def test_a_departure_just_after_midnight(tmp_path, evening, night, advice):
    found = doubts(tmp_path, trips=f"{HEADER}a,P,Q,{evening},1\nb,Q,P,{night},-1\n")
    assert [advice in doubt for doubt in found if "start of the day" in doubt] == ([True] if advice else [])


@pytest.mark.parametrize("kind", [int, float])
def test_whole_numbers_as_times(kind):
    def day(*times):
        trips = [ONE_TRIP | {"trip_id": str(t), "departure": kind(t), "arrival": kind(t + 30)} for t in times]
        return {"trips": pl.DataFrame(trips), "unit_types": pl.read_csv(FLEET.encode())}

    (doubt,) = load_instance(day(510, 600)).warnings
    assert "510 is read as 05:10, not as minutes after midnight" in doubt
    assert "likewise 3 more" in only_fault(day(360, 450, 480)).cause


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1250", ["Łódź", "Plzeň"]),
        ("cp1251", ["Москва", "Тверь"]),
        ("cp1252", ["Málaga", "A Coruña"]),
        ("cp1252", ["Tromsø", "King’s Cross"]),
        ("cp1253", ["Αθήνα", "Λάρισα"]),
        ("cp932", ["東京", "新宿", "品川"]),
        ("gb18030", ["北京南", "上海虹桥"]),
        ("cp949", ["서울", "부산"]),
        ("cp850", ["Zürich", "Genève", "Köln"]),
    ],
)
def test_one_code_page_is_guessed_for_a_folder(tmp_path, page, names):
    stations = f"station_id\n{names[-1]}\n"
    instance = load_instance(
        write(tmp_path, trips=shuttle(*names).encode(page), stations=stations.encode(page))
    )
    assert instance.trips["origin"].to_list()[1::2] == names
    assert instance.stations["station_id"].to_list() == names[-1:]
    assert ["a guess that gives" in doubt for doubt in instance.warnings] == [True, True]
