import pytest

from tests.feeds.making import LINE, cif, gtfs, imported, lat_lon, schedule, timed
from tusou.instance import load_instance

PLATFORMS = ("origin_platform", "destination_platform")


def closures(result):
    return result.instance.platform_closures.select("station_id", "platform_id", "start", "end").rows()


@pytest.mark.parametrize(("codes", "platform"), [(("1", "2"), "1"), (("", ""), "N")], ids=["codes", "stops"])
def test_platforms_from_a_stations_stops(tmp_path, codes, platform):
    stops = "stop_id,stop_name,stop_lat,stop_lon,parent_station,platform_code,stop_code\n"
    stops += "".join(f"{name},{name},{lat_lon(*place)},,,{name * 3}\n" for name, place in LINE.items())
    stops += f"N,,,,B,{codes[0]},\nS,,,,B,{codes[1]},\n"
    feed = timed(
        {"in": ("AN", 420), "through": ("ANC", 440), "back": ("CSA", 440), "other": ("ANC", 500)},
        dwell=2,
        stops=stops,
        routes="route_id,route_type\nr,2\nq,2\n",
    )
    feed["trips.txt"] = feed["trips.txt"].replace("r,s,other", "q,s,other")
    result = imported(tmp_path, feed, platforms=True, routes="r")
    assert result.column("destination_platform") == {"in": platform, "through": None, "back": None}
    assert closures(result) == [("B", platform, "07:30", "07:32"), ("B", platform, "08:30", "08:32")]
    assert result.instance.stations["code"].to_list() == ["AAA", "BBB", "CCC"]
    plain = imported(tmp_path, feed)
    assert (set(plain.column(*PLATFORMS).values()), closures(plain)) == ({(None, None)}, [])
    assert any("--platforms" in warning for warning in plain.report["warnings"])


def test_a_track_column_and_buses_under_a_rail_route(tmp_path):
    feed = gtfs({"up": "AB", "road": "AB", "typed": "AB"})
    tracks = ["track", "07", "", "BUS", "BUS", "1", "1"]
    lines = feed["stop_times.txt"].splitlines()
    feed["stop_times.txt"] = "".join(f"{line},{track}\n" for line, track in zip(lines, tracks, strict=True))
    feed["trips.txt"] = "route_id,service_id,trip_id,trip_route_type\nr,s,up,\nr,s,road,\nr,s,typed,3\n"
    result = imported(tmp_path, feed, platforms=True)
    assert result.column(*PLATFORMS) == {"up": ("07", None), "road": (None, None), "typed": ("1", "1")}
    assert result.notes("coach") == {"road": "starts at the track BUS", "typed": "trip_route_type 3"}


def test_any_train_that_passes_closes_a_cif_platform_unless_it_is_cut_there(tmp_path):
    feed = cif(
        schedule("ENDS01", ["A:1 0700", "B:2A 0730"]),
        schedule("CALLS1", ["A 0800", "B:2A 0810 0812", "C 0820"]),
        schedule("GOODS1", ["A 0900", "B:2A /0910H", "C 0920"], kind="FB4", operator="ZZ"),
    )
    result = imported(tmp_path, feed, platforms=True, agencies="AA")
    assert result.column(*PLATFORMS)["ENDS01"] == ("1", "2A")
    passing = ("B", "2A", "09:10:30", "09:10:30")
    assert closures(result) == [("B", "2A", "08:10", "08:12"), passing]
    assert closures(imported(tmp_path, feed, platforms=True, split_at="B")) == [passing]


def test_trains_that_must_cross_lose_their_platform(tmp_path):
    feed = cif(
        schedule("EAST01", ["A 0800", "B:1 0810 0815", "C 0825"]),
        schedule("WEST01", ["C 0800", "B:1 0812 0816", "A 0825"]),
        schedule("EAST02", ["A 0900", "B:1 0910 0915", "C 0925"]),
        schedule("EAST03", ["A 0902", "B:1 0912 0917", "C 0927"]),
    )
    result = imported(tmp_path, feed, platforms=True, split_at="B")
    assert set(result.notes("crossing")) == {"EAST01/1", "WEST01/1"}
    assert {trip for trip, platform in result.column("origin_platform").items() if platform} == {
        "EAST02/2",
        "EAST03/2",
    }


def test_metro_north_has_its_published_tracks(shared, tmp_path):
    feed = shared / "feeds/metro_north_2026.zip"
    result = imported(tmp_path, feed, "2026-08-25", platforms=True, drop_coaches=True)
    expected = load_instance(shared / "platforms/real/metro-north-single")
    assert result.report["dropped"] == {"coach_dropped": 46}
    assert result.column(*PLATFORMS) == {
        row[0]: row[1:] for row in expected.trips["trip_id", *PLATFORMS].rows()
    }
    by_the_days_trains = set(expected.platform_closures["station_id", "platform_id", "start", "end"].rows())
    assert by_the_days_trains <= set(closures(result))
    # The rest are last night's and tomorrow's trains.
    assert all(not "04:00" < start < "20:00" for _, _, start, _ in set(closures(result)) - by_the_days_trains)
