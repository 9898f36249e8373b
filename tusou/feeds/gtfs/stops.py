"""GTFS stops become stations: by `parent_station`, and otherwise by name and nearness."""

import polars as pl

from tusou.feeds.feed_limits import check_count
from tusou.feeds.geometry import kilometres
from tusou.feeds.gtfs.gtfs_files import GtfsFiles, coordinates
from tusou.feeds.published_day import after
from tusou.feeds.signed_groups import SignedGroups
from tusou.feeds.station_names import distinct_names, folded
from tusou.instance.look_alikes import PLATFORM_WORD

_NEAR_KM = 0.4
_BESIDE_KM = 0.12
_WIDEST_STATION_KM = 1.0
_NO_PARENT = r"(?i)^(?:0|-1?|null|none|nan|n/?a|\\N)$"
_MOST_OF_ONE_NAME = 2_000
_LONGEST_CODE = 6
_WAY = r"(?:north|south|east|west|in|out)[ -]?bound|[nsew]/?b"
_LABEL = (
    rf"(?:{_WAY})(?: platform)?|"
    rf"(?:{PLATFORM_WORD})\.? ?(?:[0-9]+[a-z]?(?:[-/+][0-9]+)?)|"
    rf"(?:{PLATFORM_WORD})\.? [a-z]"
)
# What tells one platform of a station from another: "(Northbound)", "- Platform 2", "to Airport".
_PLATFORM_WORDS = (
    rf"(?i)[\s,:/(\[–-]+(?:{_LABEL})\b[)\]]?",
    rf"(?i)^(?:{_WAY})[\s,:–-]+",
    r"(?i)\s*[(\[](?:[nsew]|[0-9]{1,2}|up|down|(?:to|towards?|dir\.?|direction|richtung|ri\.) [^)\]]*)[)\]]$",
    r"(?i)\s*[(\[][^)\]]+[ -]bound[)\]]$",
    r"(?i)[\s,–-]+(?:towards?|direction|richtung|[,–-] to) .*$",
)

# These may instead name another station ("Oak North", "Terminal 2"), so they need more evidence.
_SHORT_TAG = (
    r"(?i)[\s,:/(–-]+(?:north|south|east|west|up|down|arrivals?|departures?|[a-z]|[0-9]{1,2}|to .+)\)?$"
)
_STATION_WORD = r"(?i)\s(?:station|stn\.?)$"


def read_stops(files: GtfsFiles) -> pl.DataFrame:
    """Each stop, with the `top` of its chain of parents. It takes that one's coordinates if it has none."""
    optional = ["stop_name", "stop_lat", "stop_lon", "parent_station", "stop_code", "platform_code"]
    stops = files.read("stops", ["stop_id"], optional).drop_nulls("stop_id")
    stops = files.first_of_each("stops", stops, "stop_id")
    stops = stops.with_columns(*coordinates("stop_lat", "stop_lon"), top="stop_id")
    stops = _without_false_parents(stops)
    parents = stops.select(top="stop_id", above="parent_station")
    for _ in range(2):  # A boarding area belongs to a platform, and that to a station.
        stops = stops.join(parents, on="top", how="left").with_columns(top=pl.coalesce("above", "top"))
        stops = stops.drop("above")
    tops = stops.select(top="stop_id", top_name="stop_name", code="stop_code", top_lat="lat", top_lon="lon")
    return stops.join(tops, on="top", how="left").select(
        "stop_id",
        "stop_name",
        "top",
        "top_name",
        "platform_code",
        "code",
        lat=pl.coalesce("lat", "top_lat"),
        lon=pl.coalesce("lon", "top_lon"),
        has_parent=pl.col("stop_id").is_in(stops["parent_station"].implode())
        | (pl.col("top") != pl.col("stop_id")),
    )


def _without_false_parents(stops: pl.DataFrame) -> pl.DataFrame:
    """A parent that is no stop is a filler if it reads like `0` or `NULL`, or its children lie far apart."""
    lat, lon, parent = pl.col("lat"), pl.col("lon"), pl.col("parent_station")
    spread = kilometres(lat.min(), lon.min(), lat.max(), lon.max()).over(parent)
    is_filler = (spread > _WIDEST_STATION_KM).fill_null(False) | parent.str.contains(_NO_PARENT)
    is_stop = parent.is_in(stops["stop_id"].implode())
    return stops.with_columns(parent_station=pl.when(is_stop | ~is_filler).then(parent))


def name_stations(stops: pl.DataFrame, calls: pl.DataFrame, file: str) -> pl.DataFrame:
    """`stops` with each one's `station`, and how it was `merged_by` if it shares that with another."""
    places = (
        stops.sort("stop_id")
        .with_columns(name=pl.coalesce("top_name", _bare(pl.col("stop_name")), "top"))
        .group_by("top")
        .agg(pl.first("name"), pl.col("lat", "lon").drop_nulls().first(), pl.col("has_parent").any())
        .with_columns(bare=_bare(pl.col("name")))
        .with_columns(stem=pl.col("bare").str.replace(_SHORT_TAG, ""))
        .with_columns(
            key=folded(pl.col("bare")), stem_key=folded(pl.col("stem").str.replace(_STATION_WORD, ""))
        )
        .sort(~pl.col("has_parent"), "top")
    )
    visited = calls.join(stops.select("stop_id", "top"), on="stop_id", maintain_order="left")
    hops = visited.select("top", top_right=after("top")).unique()
    places = places.with_columns(group=_group_places(places, hops, file))
    shared = pl.when(pl.col("key").n_unique() > 1).then(pl.first("stem")).otherwise(pl.first("bare"))
    stations = places.group_by("group", maintain_order=True).agg(
        name=pl.when(pl.len() > 1, ~pl.first("has_parent")).then(shared).otherwise(pl.first("name")),
        code=pl.first("top"),
    )
    named = places.select("top", "group").join(distinct_names(stations), on="group")
    merged_by = (
        pl.when("has_parent")
        .then(pl.lit("parent_station"))
        .when(pl.len().over("station") > 1)
        .then(pl.lit("name and nearness"))
    )
    # A code that is long, or differs from stop to stop, is no short name for the station.
    is_code = (pl.col("code").n_unique().over("station") == 1) & (
        pl.col("code").str.len_chars() <= _LONGEST_CODE
    )
    return stops.join(named.select("top", "station"), on="top").with_columns(
        merged_by=merged_by, code=pl.when(is_code).then("code")
    )


def _bare(name: pl.Expr) -> pl.Expr:
    bare = name
    for pattern in _PLATFORM_WORDS:
        bare = bare.str.replace_all(pattern, " ")
    bare = bare.str.replace_all(r"\s+", " ").str.strip_chars(" ,:-–")
    return pl.when(bare != "").then(bare).otherwise(name)


def _group_places(places: pl.DataFrame, hops: pl.DataFrame, file: str) -> pl.Series:
    """Links near places of one name, nearest first. Two that the feed itself calls stations stay apart."""
    most = places.select(pl.len().over("stem_key").max()).item() or 0
    check_count(file, most, _MOST_OF_ONE_NAME, "stops of one name")
    apart = kilometres(pl.col("lat"), pl.col("lon"), pl.col("lat_right"), pl.col("lon_right"))
    slim = places.select("key", "stem_key", "top", "lat", "lon", "has_parent")
    linked = pl.concat([hops, hops.select(top="top_right", top_right="top")]).with_columns(linked=True)
    same_name = (pl.col("key") == pl.col("key_right")) & (pl.col("apart") <= _NEAR_KM)
    beside = (pl.col("apart") <= _BESIDE_KM) & pl.col("linked").is_null()
    pairs = (
        slim.filter(~pl.col("has_parent"))
        .join(slim, on="stem_key")
        .with_columns(apart=apart.fill_null(_NEAR_KM))
        .join(linked, on=["top", "top_right"], how="left")
        .filter(pl.col("top") != pl.col("top_right"), same_name | beside)
        .sort("apart", "top", "top_right")
    )
    groups = SignedGroups[str]()
    stations = set(places.filter("has_parent")["top"])
    for pair in pairs.select("top", "top_right").iter_rows():
        # A station of the feed stays the root of its group, so that it can be recognised.
        root, other = sorted((groups.find(top)[0] for top in pair), key=lambda top: top not in stations)
        if other not in stations:
            groups.link(root, other)
    return pl.Series([groups.find(top)[0] for top in places["top"]], dtype=pl.String)
