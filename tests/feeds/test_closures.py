"""Which trains close a platform, and which platforms are one."""

import pytest

from tests.feeds.making import LINE, association, cif, imported, lat_lon, schedule, timed
from tests.feeds.test_platform_use import PLATFORMS, closures
from tusou import solve

OWN_TURN = (schedule("IN0001", ["A 0800", "B:1 0830"]), schedule("OUT001", ["B:1 0900", "A 0930"]))


def closed(result):
    return [(start, end) for _, _, start, end in closures(result)]


def station(trips, routes="", **codes):
    """The station B has a stop for each of `codes`. A trip named like `q_1` is of the route q."""
    stops = "stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code\n"
    stops += "".join(f"{name},{name},{lat_lon(*place)},,\n" for name, place in LINE.items())
    stops += "".join(f"{stop},,,,B,{code}\n" for stop, code in (codes or {"P": "1"}).items())
    feed = timed(trips, stops=stops, routes="route_id,route_type\nr,2\n" + routes)
    for name in trips:
        if "_" in name:
            feed["trips.txt"] = feed["trips.txt"].replace(f"r,s,{name},", f"{name[0]},s,{name},")
    return feed


TURN = {"in": ("AP", 500), "out": ("PA", 540)}


@pytest.mark.parametrize(
    ("arrives", "leaves", "expected"),
    [
        pytest.param("B:1 0845", "B:1 0915", [("08:45", "09:15")], id="boxes it in"),
        pytest.param("B:1 0820", "B:1 0915", [("08:20", "09:15")], id="stands throughout"),
        pytest.param("B:1 0845", "B:2 0915", [("08:45", "08:45")], id="ends"),
        pytest.param("B:2 0820", "B:1 0850", [("08:50", "08:50")], id="starts"),
        pytest.param("B:1 0820", "B:1 1700", [("08:20", "08:20"), ("17:00", "17:00")], id="hours apart"),
        pytest.param("B:1 2330", "B:1 0845", [("00:00", "08:45"), ("23:30", "32:45")], id="overnight"),
    ],
)
def test_another_operators_train(tmp_path, arrives, leaves, expected):
    feed = cif(
        *OWN_TURN,
        schedule("OTHER1", ["A 0810", arrives], operator="ZZ"),
        schedule("OTHER2", [leaves, "A 1800"], operator="ZZ"),
    )
    assert closed(imported(tmp_path, feed, platforms=True, agencies="AA")) == expected


def test_empty_stock_stands_until_the_train_that_it_forms(tmp_path):
    feed = cif(
        [association("EMPTY1", "LATER1", "NP", "B")],
        *OWN_TURN,
        schedule("EMPTY1", ["A 0810", "B:1 0840"], kind="PEE"),
        schedule("LATER1", ["B:1 1300", "A 1330"]),
        schedule("QPATH1", ["A 0700", "B:1 0835 0836", "C 0850"], traits="Q"),
    )
    assert closed(imported(tmp_path, feed, platforms=True)) == [("08:40", "13:00")]


@pytest.mark.parametrize(
    "feed",
    [
        cif(
            schedule("IN0001", ["A 0000", "B:1 0010"]),
            schedule("OUT001", ["B:1 0040", "A 0050"]),
            schedule("LATE01", ["A 2350", "B:1 0020 0020", "C 0030"], kind="PEE"),
        ),
        station({"in": ("AP", 0), "out": ("PA", 40), "late": ("APC", 1450)}),
    ],
    ids=["CIF", "GTFS"],
)
def test_last_nights_train(tmp_path, feed):
    assert ("00:20", "00:20") in closed(imported(tmp_path, feed, platforms=True))
    # Nothing runs on Sunday.
    assert all(start > "24:00" for start, _ in closed(imported(tmp_path, feed, "2026-03-09", platforms=True)))


def test_tomorrows_trains_count_until_the_day_ends(tmp_path):
    trips = {"in": ("AP", 1440), "out": ("PA", 1480), "early": ("APC", 10), "morning": ("APC", 300)}
    assert closed(imported(tmp_path, station(trips), platforms=True)) == [
        ("00:10", "00:40"),  # Last night's turn-round.
        ("00:20", "00:20"),
        ("05:10", "05:10"),
        ("24:20", "24:20"),
    ]


@pytest.mark.parametrize(("block", "leaves", "until"), [("", 555, "09:15"), ("k", 900, "15:00")])
def test_another_routes_turn_round(tmp_path, block, leaves, until):
    feed = station(TURN | {"q_in": ("CP", 515, block), "q_out": ("PC", leaves, block)}, "q,109\n")
    for choice in {"routes": "r"}, {"route_types": [2]}:
        result = imported(tmp_path, feed, platforms=True, **choice)
        assert closed(result) == [("08:45", until)]
    assert solve(result.instance).units == 2


def test_a_call_without_times_closes_its_platform(tmp_path):
    feed = station(TURN | {"through": ("APC", 515)})
    feed["stop_times.txt"] = feed["stop_times.txt"].replace("08:45:00", "")
    assert closed(imported(tmp_path, feed, platforms=True)) == [("08:45", "08:45")]


def test_a_faulty_train_outside_the_import_is_named(tmp_path):
    feed = station(TURN | {"q_lost": ("APZ", 515)}, "q,2\n")
    assert list(imported(tmp_path, feed, platforms=True, routes="r").notes("unplaced")) == ["q_lost"]


@pytest.mark.parametrize("route_type", [0, 1, 400])
def test_another_railway_closes_only_a_stop_that_it_shares(tmp_path, route_type):
    def closed_by(stop, **choice):
        feed = station(TURN | {"u_1": (f"A{stop}C", 515)}, f"u,{route_type}\n", P="1", U="1")
        return closed(imported(tmp_path, feed, platforms=True, **choice))

    assert closed_by("U", routes="r") == closed_by("U", route_types=[2, route_type]) == []
    assert closed_by("P", routes="r") == [("08:45", "08:45")]


def test_two_imported_railways_keep_their_platforms_apart(tmp_path):
    feed = station(TURN | {"u_1": ("AU", 515)}, "u,1\n", P="1", U="1")
    ends = imported(tmp_path, feed, platforms=True).column("destination_platform")
    assert (ends["in"], ends["u_1"]) == ("1", "metro 1")


@pytest.mark.parametrize(
    "code", ["Gleis 1", "Gl.1", "PLATFORM 1", "Voie n° 1", "Vía 1", "spoor 01", "1. vágány", "1番線", "01"]
)
def test_the_word_for_a_platform_makes_no_second_one(tmp_path, code):
    feed = station({"in": ("AP", 500), "out": ("XA", 540), "through": ("AXC", 515)}, P="1", X=code)
    result = imported(tmp_path, feed, platforms=True)
    assert result.column(*PLATFORMS)["out"] == ("1", None)
    assert closures(result) == [("B", "1", "08:45", "08:45")]


@pytest.mark.parametrize("code", ["Gleis 11", "1a", "Gleis 2"])
def test_other_numbers_stay_other_platforms(tmp_path, code):
    feed = station(TURN | {"through": ("AXC", 515)}, P="Gleis 1", X=code)
    result = imported(tmp_path, feed, platforms=True)
    assert (result.column("origin_platform")["out"], closures(result)) == ("Gleis 1", [])
