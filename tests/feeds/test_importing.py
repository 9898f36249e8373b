"""What is written, whatever the feed's format."""

import gzip
import json

import pytest

from tests.feeds.making import LINE, TUESDAY, calls, gtfs, imported, timed, write
from tests.feeds.test_gtfs import HEADWAYS, TIMES
from tests.tables.samples import claim_size
from tusou.errors import InputError
from tusou.feeds import feed_limits as limits
from tusou.feeds import import_feed
from tusou.instance import load_instance


def test_from_feed_to_plan_in_two_commands(tmp_path, tusou_in_process):
    feed, out = write(tmp_path / "feed.zip", gtfs()), tmp_path / "day"
    done = tusou_in_process("import", feed, "--date", TUESDAY, "--out", out, "--operator", "R", "--json")
    assert json.loads(done.stdout) == json.loads((out / "import/report.json").read_text())
    assert "the fleet is a placeholder" in done.stderr
    assert "2 trips" in tusou_in_process("import", feed, "--date", TUESDAY, "--out", out).stdout
    solved = tusou_in_process("solve", out, "--json")
    assert (json.loads(solved.stdout)["status"], json.loads(solved.stdout)["units"]) == ("optimal", 1)
    with pytest.raises(InputError, match="YYYY-MM-DD"):
        tusou_in_process("import", feed, "--date", "3/3/2026", "--out", out)


def test_edited_tables_are_never_overwritten(tmp_path):
    feed, out = write(tmp_path / "feed", gtfs()), tmp_path / "day"
    import_feed(feed, TUESDAY, out, empty_runs=30)
    import_feed(feed, TUESDAY, out)
    assert not (out / "empty_runs.csv").exists()
    edited = write(out / "unit_types.csv", "type_id,fleet_size,capacity\nmine,3,200\n")
    with pytest.raises(InputError, match=r"unit_types\.csv: has been changed"):
        import_feed(feed, TUESDAY, out)
    assert "mine" in edited.read_text()
    with pytest.raises(InputError, match="holds a GTFS feed"):
        import_feed(feed, TUESDAY, feed)


def test_the_placeholder_covers_any_demand(tmp_path):
    demand = write(tmp_path / "demand.csv", "Trip ID;Demand\nup;2000\nup@06:30;100\nother;5\n")
    result = imported(tmp_path, gtfs(frequencies=HEADWAYS + "up,6:00:00,7:00:00,1800\n"), demand=demand)
    assert result.column("demand") == {"up@06:00": 2000, "up@06:30": 100, "down": 0}
    assert result.instance.unit_types.select("type_id", "fleet_size", "capacity").rows() == [
        ("PLACEHOLDER", 6, 500)
    ]
    assert result.instance.families.rows() == [("PLACEHOLDER", 4)]
    assert result.notes("no_demand") == {"down": None}
    assert any("row 4, column trip_id, value 'other'" in warning for warning in result.report["warnings"])
    with pytest.raises(InputError, match="no row names a trip of the day"):
        imported(tmp_path, gtfs({"x": "AB"}), demand=demand)


def test_own_fleet(tmp_path):
    fleet = write(
        tmp_path / "fleet.csv", "type_id;fleet_size;capacity;family_id;unit_factor\n007;4;210;F;1,1250\n"
    )
    families = write(tmp_path / "coupling.csv", "family_id,max_units\nF,3\n")
    result = imported(tmp_path, gtfs(), fleet=fleet, families=families)
    assert result.instance.unit_types.select("type_id", "fleet_size", "unit_factor").rows() == [
        ("007", 4, 1.125)
    ]
    assert result.instance.families.rows() == [("F", 3)]
    assert (result.report["placeholder_fleet"], result.report["warnings"]) == (False, [])
    with pytest.raises(InputError, match=r"fleet\.csv, row 3, column type_id.*repeats"):
        imported(tmp_path, gtfs(), fleet=write(fleet, "type_id,fleet_size,capacity\na,1,1\na,2,2\n"))


def test_empty_runs_take_the_quickest_timetabled_time(tmp_path):
    times = TIMES + calls("slow", "ABC", hop=20) + calls("fast", "AB", hop=12) + calls("back", "CB", hop=25)
    feed = gtfs(dict.fromkeys(["slow", "fast", "back"], ""), stop_times=times)
    runs = imported(tmp_path, feed, empty_runs=30).instance.empty_runs
    assert runs.select("origin", "destination", "duration").rows() == [("B", "A", 12), ("B", "C", 20)]
    assert imported(tmp_path, feed).instance.empty_runs.is_empty()


def test_what_would_inflate_the_fleet_is_kept_and_reported_or_dropped(tmp_path):
    stops = {"train": "ABC", "twin": "ABC", "part": "AB", "road": ["Car TER-1", "B"]}
    feed = gtfs(
        places=LINE | {"Car TER-1": (0, 5)},
        trips_txt="route_id,service_id,trip_id,trip_short_name\nr,s,train,1\nr,s,twin,2\nr,s,part,1\nr,s,road,3\n",
        stop_times=TIMES + "".join(calls(*trip) for trip in stops.items()),
    )
    result = imported(tmp_path, feed)
    assert set(result.trips) == set(stops)
    assert result.report["suspect"] == {"coach": 1, "duplicate": 1, "overlap": 1}
    assert result.notes("duplicate") == {"twin": "as train"}
    result = imported(tmp_path, feed, drop_coaches=True, drop_duplicates=True)
    assert set(result.trips) == {"train", "part"}
    assert result.report["dropped"] == {"coach_dropped": 1, "duplicate_dropped": 1}


def test_a_train_cut_in_two_runs_on(tmp_path):
    feed = gtfs(
        trips_txt="route_id,service_id,trip_id,block_id\nr,s,in,1\nr,s,on,1\nr,s,back,1\nr,s,other,2\n",
        stop_times=TIMES
        + calls("in", "AB", 480)
        + calls("on", "BC", 491)
        + calls("back", "CB", 520)
        + calls("other", "BA", 491),
    )
    assert imported(tmp_path, feed).instance.connections.rows() == [("in", "on", "allow")]


def too_large_a_file(path):
    with path.open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)  # A hole, which takes no room on disk.
    return path


def too_large_unpacked(path):
    claim_size(write(path, gtfs()), limits.MAX_UNPACKED_BYTES)
    return path


def too_many_rows(_):
    feed = gtfs()
    feed["stop_times.txt"] += "\n" * limits.MAX_ROWS
    return feed


def too_many_trips(_):
    rows = "".join(f"r,s,t{k}\n" for k in range(limits.MAX_TRIPS + 1))
    return gtfs(trips_txt="route_id,service_id,trip_id\n" + rows)


def too_many_calls(_):
    return gtfs({"up": "AB" * (limits.MAX_CALLS // 2) + "C"})


@pytest.mark.parametrize(
    ("make_feed", "message"),
    [
        (too_large_a_file, "the limit for one file is 2,147,483,648"),
        (too_large_unpacked, "bytes when unpacked; the limit is 8,589,934,592"),
        (too_many_rows, "stop_times.txt: has 40,000,007 rows; the limit is 40,000,000"),
        (too_many_trips, "has 100,001 trips on the day; the limit is 100,000"),
        (too_many_calls, "has 2,001 calls in one trip; the limit is 2,000"),
    ],
)
def test_limits(tmp_path, make_feed, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, make_feed(tmp_path / "feed.zip"))


def test_what_would_swell_is_refused_first(tmp_path):
    with pytest.raises(InputError, match="has 3,240,001 trips on the day"):
        imported(tmp_path, gtfs(frequencies=HEADWAYS + "up,0:00:00,900:00:00,1\n"))
    blanks = b" " * (limits.PACKING_CHECKED_FROM + 1)
    for feed in (
        write(tmp_path / "a.zip", gtfs(stops=blanks)),
        write(tmp_path / "b.cif.gz", gzip.compress(blanks, 6)),
    ):
        with pytest.raises(InputError, match="200 times its packed size"):
            imported(tmp_path, feed)


@pytest.mark.parametrize(
    ("name", "date", "operator", "trips", "twin"),
    [
        ("caltrain_2026", "2026-06-16", (), 114, "caltrain"),
        ("septa_rail_2023", "2023-01-10", (), 592, "septa"),
        ("metro_north_2026", "2026-08-25", (), 718, "metro-north"),
        ("sncf_ter_2019", "2019-09-11", (), 7509, "ter"),
        ("atoc_ttis585_2020_sample", "2020-03-21", "TP", 108, None),
    ],
)
def test_published_feeds(shared, tmp_path, name, date, operator, trips, twin):
    from tusou.solving import solve

    result = imported(tmp_path, shared / "feeds" / f"{name}.zip", date, agencies=operator)
    assert len(result.trips) == trips
    assert result.report["suspect"].get("coach") == {"ter": 227, "metro-north": 46}.get(twin)
    if twin:
        columns = ["trip_id", "origin", "destination", "departure", "arrival"]
        expected = load_instance(shared / "instances" / f"{twin}-single").trips
        assert set(result.instance.trips.select(columns).rows()) == set(expected.select(columns).rows())
    assert solve(result.instance, tidy=False).status == "optimal"


def test_empty_runs_have_the_length_and_the_sides_of_their_path(tmp_path):
    feed = gtfs({"round": "ESN", "on": "SE"}, {"S": (0, 0), "E": (10, 0), "N": (8, 1)})
    result = imported(tmp_path, feed, empty_runs=30)
    runs = {(run["origin"], run["destination"]): run for run in result.instance.empty_runs.to_dicts()}
    back, trip = runs["N", "E"], result.trips["round"]
    assert (back["distance"], back["reverses"]) == (trip["distance"], True)
    assert (back["direction"], back["arrival_direction"]) == (-trip["arrival_direction"], -trip["direction"])
    assert (runs["E", "S"]["distance"], runs["E", "S"]["reverses"]) == (10, False)


def test_trains_that_go_round_opposite_ways_are_not_duplicates(tmp_path):
    feed = timed({"cw": ("ABCDA", 420), "ccw": ("ADCBA", 420)}, LINE | {"B": (10, 5), "D": (10, -5)})
    assert set(imported(tmp_path, feed, drop_duplicates=True).trips) == {"cw", "ccw"}


def test_a_station_that_only_gains_units_is_named(tmp_path):
    warnings = imported(tmp_path, gtfs(dict.fromkeys("abcd", "AC"))).report["warnings"]
    assert "C (4 trips end and 0 start)" in warnings[0]


def test_importing_to_a_workbook(tmp_path):
    feed = write(tmp_path / "feed", timed({"up": ("ABC", 420, "k"), "down": ("CBA", 442, "k")}))
    for name in "day", "other", "day":
        import_feed(feed, TUESDAY, tmp_path / f"{name}.xlsx", split_at="B")
    book, folder = load_instance(tmp_path / "day.xlsx"), imported(tmp_path, feed, split_at="B").instance
    assert book.warnings == ()
    for table in "trips", "unit_types", "connections":
        assert getattr(book, table).equals(getattr(folder, table))
    assert (tmp_path / "other-import/workings.csv").exists()
    write(tmp_path / "day.xlsx", b"edited")
    with pytest.raises(InputError, match=r"day\.xlsx: has been changed"):
        import_feed(feed, TUESDAY, tmp_path / "day.xlsx")


def test_the_cif_sample_has_its_joins_and_divides(shared, tmp_path):
    result = imported(tmp_path, shared / "feeds/atoc_ttis585_2020_sample.zip", "2020-03-21", agencies="SN")
    assert result.notes("portion")["L00204"] == "leaves W21096 at HORSHAM"
    assert ("W21096/1", "L00204", "require") in result.instance.connections.rows()


@pytest.mark.filterwarnings("error")
def test_the_placeholder_has_a_family_that_may_outlive_it(tmp_path):
    import_feed(write(tmp_path / "feed", gtfs()), TUESDAY, out := tmp_path / "day")
    assert (out / "families.csv").read_text().split() == ["family_id,max_units", "PLACEHOLDER,2"]
    assert (out / "unit_types.csv").read_text().startswith("type_id,fleet_size,capacity,note")
    write(out / "unit_types.csv", "type_id,fleet_size,capacity\nmine,3,200\n")
    assert load_instance(out).warnings == ()
