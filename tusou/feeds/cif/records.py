"""The fixed-width records of a CIF file. Columns are counted from 1, as the specification counts them."""

import polars as pl

from tusou.feeds.archives import Member
from tusou.feeds.feed_text import read_text

ASSOCIATION_KEY = ("main", "uid", "main_call", "call")
_LINE = pl.col("line")


def field(first: int, last: int | None = None) -> pl.Expr:
    """Columns `first` to `last` without padding; null if blank."""
    text = _LINE.str.slice(first - 1, (last or first) - first + 1).str.strip_chars()
    return pl.when(text != "").then(text)


def read_records(member: Member) -> pl.DataFrame:
    """`row`, `line` and `record` (its two-letter type)."""
    lines = pl.read_csv(
        b"line\n" + read_text(member), separator="\0", quote_char=None, schema={"line": pl.String}
    )
    return lines.with_row_index("row", 1).with_columns(record=_LINE.str.head(2)).drop_nulls()


def _day(first: int) -> pl.Expr:
    digits = field(first, first + 5).str.extract(r"^([0-9]{6})$")
    century = pl.when(digits >= "60").then(pl.lit("19")).otherwise(pl.lit("20"))
    full = pl.when(digits == "999999").then(pl.lit("20591231")).otherwise(century + digits)
    return full.str.to_date("%Y%m%d", strict=False)


def _period(first: int) -> list[pl.Expr]:
    """A first day, a last day and the days of the week, which schedules and associations write alike."""
    return [
        _day(first).alias("start_date"),
        pl.when(field(first + 6, first + 11).is_null())
        .then(_day(first))
        .otherwise(_day(first + 6))
        .alias("end_date"),
        field(first + 12, first + 18).str.extract(r"^([01]{7})$").alias("weekdays"),
    ]


def _standing(records: pl.DataFrame, *key: str) -> pl.DataFrame:
    """What is left once each revision or deletion has replaced the record before it."""
    latest = records.unique([*key, "start_date", "stp"], keep="last", maintain_order=True)
    return latest.filter(pl.col("action").ne_missing("D")).with_columns(
        service_id=pl.col("row").cast(pl.String)
    )


def with_schedules(records: pl.DataFrame) -> pl.DataFrame:
    """Adds `schedule`: the row of the BS record above. Records before the first BS have none."""
    return records.with_columns(schedule=pl.when(record="BS").then("row").forward_fill())


def schedules(records: pl.DataFrame) -> pl.DataFrame:
    operators = records.filter(record="BX").select("schedule", operator=field(12, 13))
    found = records.filter(record="BS").select(
        "row",
        "schedule",
        *_period(10),
        action=field(3),
        uid=field(4, 9),
        bank_holiday=field(29),
        status=field(30),
        category=field(31, 32),
        headcode=field(33, 36),
        service_code=field(42, 49),
        power=field(51, 53),
        # Q, among the operating characteristics. An overlay without it says that the train does run.
        as_required=_LINE.str.slice(60, 6).str.contains("Q"),
        stp=field(80),
    )
    operators = operators.unique("schedule", keep="first")
    return _standing(found, "uid").join(operators, on="schedule", how="left", maintain_order="left")


def changes_en_route(records: pl.DataFrame) -> pl.DataFrame:
    """Each CR record holds from the location below it, so one above the last location changes nothing."""
    on_the_way = records.filter(pl.col("record").is_in(["CR", "LO", "LI", "LT"]))
    return on_the_way.filter(pl.col("record").shift(-1) == "LI", record="CR").select(
        "row",
        "schedule",
        category=field(11, 12),
        headcode=field(13, 16),
        service_code=field(22, 29),
        power=field(31, 33),
    )


def _call_name(first: int, suffix: int) -> pl.Expr:
    """A timing point with the suffix that counts a train's calls there. The first call has none."""
    return pl.format("{} {}", field(first, first + 6), field(suffix).fill_null("1"))


def associations(records: pl.DataFrame) -> pl.DataFrame:
    found = records.filter(record="AA").select(
        "row",
        *_period(16),
        action=field(3),
        main=field(4, 9),
        uid=field(10, 15),
        category=field(35, 36),
        days_apart=field(37),
        tiploc=field(38, 44),
        main_call=_call_name(38, 45),
        call=_call_name(38, 46),
        stp=field(80),
    )
    return _standing(found, *ASSOCIATION_KEY)


def _time(first: int, *, public: bool = False) -> pl.Expr:
    """`HHMM`, with `H` for a further half minute. A public time of 0000 means that there is none."""
    text = field(first, first + (3 if public else 4))
    parts = text.str.extract_groups(r"^([01][0-9]|2[0-3])([0-5][0-9])(H)?$").struct
    total = parts[0].cast(pl.Int64) * 3600 + parts[1].cast(pl.Int64) * 60 + parts[2].is_not_null() * 30
    return pl.when(total > 0).then(total) if public else total


def locations(records: pl.DataFrame) -> pl.DataFrame:
    """The LO, LI and LT records, with working times, or public times where those are blank."""
    is_via = pl.col("record") == "LI"
    at_end = pl.coalesce(_time(11), _time(16, public=True))
    arrival = pl.coalesce(_time(11), _time(21), _time(26, public=True))
    departure = pl.coalesce(_time(16), _time(21), _time(30, public=True))
    return records.filter(pl.col("record").is_in(["LO", "LI", "LT"])).select(
        "row",
        "schedule",
        "record",
        tiploc=field(3, 9),
        call_name=_call_name(3, 10),
        arrival=pl.when(is_via).then(pl.coalesce(arrival, departure)).otherwise(at_end),
        departure=pl.when(is_via).then(pl.coalesce(departure, arrival)).otherwise(at_end),
        platform=pl.when(is_via).then(field(34, 36)).otherwise(field(20, 22)),
        stops=~is_via | field(21, 25).is_null(),
        # Among six two-letter activities: RM, a reversal, or RR, the locomotive running round.
        reverses=is_via & _LINE.str.slice(42, 12).str.contains(r"^(?:..)*R[MR]"),
    )


def timing_points(records: pl.DataFrame) -> pl.DataFrame:
    """From the TI and TA records: tiploc, description, stanox and crs."""
    points = records.filter(pl.col("record").is_in(["TI", "TA"])).select(
        tiploc=pl.coalesce(pl.when(record="TA").then(field(73, 79)), field(3, 9)),
        description=field(19, 44),
        stanox=pl.when(field(45, 49) != "00000").then(field(45, 49)),
        crs=field(54, 56),
    )
    return points.unique("tiploc", keep="last", maintain_order=True)


def master_stations(member: Member | None) -> pl.DataFrame:
    """From a `.msn` file: tiploc, name, main_crs, and east and north in km on the national grid."""
    records = (
        read_records(member) if member else pl.DataFrame(schema={"line": pl.String, "record": pl.String})
    )
    east, north = (field(first, first + 4).cast(pl.Int64, strict=False) for first in (53, 59))
    on_grid = east.is_between(10_001, 17_000) & north.is_between(60_001, 73_000)
    stations = records.filter(pl.col("record") == "A ", field(6, 30).is_not_null()).select(
        tiploc=field(37, 43),
        name=field(6, 31),
        main_crs=field(50, 52),
        subsidiary=field(36) == "9",
        east=pl.when(on_grid).then((east - 10_000) / 10),
        north=pl.when(on_grid).then((north - 60_000) / 10),
    )
    return stations.sort("subsidiary", maintain_order=True).unique(
        "tiploc", keep="first", maintain_order=True
    )
