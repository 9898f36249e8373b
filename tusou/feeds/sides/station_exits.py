"""The ways out of each station, and the evidence that two of them share an end of the platform or do not.

A way is the track towards one neighbour: the next call of some trip, or the one before.
"""

import polars as pl

from tusou.feeds.feed_queries import run_query
from tusou.feeds.geometry import angle_between, bearing, kilometres
from tusou.feeds.published_day import CALL_DETAILS, after, before

WAY = ("station", "neighbour", "track")
"""`track` is 1, or 2 where shapes show that trains also reach that neighbour from the other end."""
_QUICK_STOP = 120
"""Seconds in which a driver cannot change ends..."""
LONG_STOP = 240
"""...and in which one can."""


def visits_of(calls: pl.DataFrame) -> pl.DataFrame:
    """`calls` with one row for each stay at a station, numbered by `place`, with its neighbours on the run.

    `time` is its departure, estimated where it has none, and `share` the part of the run's length behind it.
    """
    absent = (
        pl.lit(None, kind).alias(name) for name, kind in CALL_DETAILS.items() if name not in calls.columns
    )
    is_new = before("station").ne_missing(pl.col("station"))
    visits = (
        calls.with_columns(absent, is_last=after("station").is_null())
        .group_by("run", is_new.cum_sum().alias("place"), maintain_order=True)
        .agg(
            pl.first("station", "arrival", "bearing_in", "lat", "lon", "along"),
            pl.last("departure", "bearing_out"),
            pl.sum("cusps", "spurs").cast(pl.Int64),
            pl.col("stops").any(),
            call_names=pl.col("call_name"),
            platform=pl.when(pl.last("is_last"))
            .then(pl.last("platform"))
            .otherwise(pl.col("platform").drop_nulls().first()),
            reverses=pl.when(~pl.col("reverses").has_nulls()).then(pl.sum("reverses") % 2 == 1),
        )
        .with_columns(
            pl.col("place").cast(pl.Int64), time=pl.col("departure").interpolate().round().cast(pl.Int64)
        )
    )
    # Junctions have no coordinates, so the sight is taken on the nearest call that has some.
    lat, lon = pl.col("lat"), pl.col("lon")
    behind = [column.shift().forward_fill().over("run") for column in (lat, lon)]
    ahead = (column.shift(-1).backward_fill().over("run") for column in (lat, lon))
    visits = visits.with_columns(hop=kilometres(lat, lon, *behind).fill_null(0))
    visits = visits.with_columns(straight=pl.col("hop").cum_sum().over("run"))
    return visits.with_columns(
        share=pl.coalesce(_share(pl.col(name)) for name in ("along", "straight", "time")),
        span=after("arrival") - before("departure"),
        neighbour_in=before("station"),
        neighbour_out=after("station"),
        sight_in=bearing(lat, lon, *behind),
        sight_out=bearing(lat, lon, *ahead),
    )


def _share(measure: pl.Expr) -> pl.Expr:
    rises = ~measure.has_nulls() & (measure.diff() >= 0).all() & (measure.last() > measure.first())
    return pl.when(rises).then((measure - measure.first()) / (measure.last() - measure.first())).over("run")


def find_ways(visits: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The numbered ways, and `visits` with `way_in` and `way_out`."""
    uses = pl.concat(
        visits.select(
            "place",
            "station",
            end=pl.lit(end),
            neighbour=f"neighbour_{end}",
            bearing=f"bearing_{end}",
            sight=f"sight_{end}",
        )
        for end in ("in", "out")
    ).drop_nulls("neighbour")
    far_off = angle_between(pl.col("bearing"), _usual("bearing").over("station", "neighbour")) > 90
    uses = uses.with_columns(track=far_off.fill_null(False).cast(pl.Int64) + 1)
    ways = (
        uses.group_by(WAY)
        .agg(
            drawn=pl.col("bearing").is_not_null().any(),
            bearing=pl.coalesce(_usual("bearing"), _usual("sight")),
        )
        .sort(WAY)
        .with_row_index("way")
    )
    uses = uses.join(ways, on=WAY)
    for end in ("in", "out"):
        taken = uses.filter(end=end).select("place", pl.col("way").alias(f"way_{end}"))
        visits = visits.join(taken, on="place", how="left", maintain_order="left")
    return ways, visits


def _usual(column: str) -> pl.Expr:
    return pl.col(column).drop_nulls().round().mode().min()


def pair_of(first: str, second: str) -> list[pl.Expr]:
    return [
        pl.min_horizontal(first, second).alias("way"),
        pl.max_horizontal(first, second).alias("way_right"),
    ]


def weigh_pairs(ways: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """For each two ways of a station, their `angle`, a `score` (positive for one end) and its `basis`.

    `seen` is true where the track is drawn, or a train shows how the two ways connect. `hasty` is true where
    trains go from one to the other with no time to reverse.
    """
    pairs = (
        ways.join(ways, on="station")
        .filter(pl.col("way") < pl.col("way_right"))
        .join(_movements(visits), on=["way", "way_right"], how="left")
        .join(_same_line(ways, visits), on=["way", "way_right"], how="left")
        .with_columns(pl.col("moved", "quick", "slow", "hasty", "aligned").fill_null(False))
        .with_columns(
            angle=angle_between(pl.col("bearing"), pl.col("bearing_right")),
            drawn=pl.col("drawn") & pl.col("drawn_right"),
        )
    )
    # Ways less than `level` degrees apart seem to share an end. Few trains reverse, so it is lower if any
    # train uses both ways, and lower still if that train hardly stops.
    moved, quick, drawn, angle = pl.col("moved"), pl.col("quick"), pl.col("drawn"), pl.col("angle")
    level = (
        pl.when(drawn).then(pl.when(moved).then(60).otherwise(90))
        .when(quick).then(25)
        .when("slow").then(80)
        .when(moved).then(45)
        .otherwise(110)
    )  # fmt: skip
    lean = (level - angle) / pl.when(angle < level).then(level).otherwise(180 - level)
    lean = lean.fill_null(pl.when(moved).then(-0.5).otherwise(0.01))
    lean = pl.when("hasty").then(lean.clip(None, -0.01)).otherwise(lean)
    weight = pl.when(drawn).then(6).when(quick).then(4).when(moved).then(2).otherwise(1)
    stated = pl.col("stated").fill_null(0)
    basis = (
        pl.when(stated != 0).then(pl.lit("timing points"))
        .when(drawn).then(pl.lit("shapes"))
        .when(moved, lean < 0).then(pl.lit("through trains"))
        .when("aligned").then(pl.lit("same line"))
        .when(angle.is_not_null()).then(pl.lit("coordinates"))
        .otherwise(pl.lit("assumed"))
    )  # fmt: skip
    score = lean * weight + 1.5 * pl.col("aligned") + stated
    seen = drawn | (stated != 0) | (moved & ~pl.col("slow"))
    return pairs.select(
        "station", "way", "way_right", "angle", "hasty", "drawn", score=score, basis=basis, seen=seen
    )


def _movements(visits: pl.DataFrame) -> pl.DataFrame:
    """The pairs of ways that one train takes in turn, and what its stop says about reversing."""
    through = visits.drop_nulls(["way_in", "way_out"]).with_columns(
        dwell=pl.col("departure") - pl.col("arrival")
    )
    dwell = pl.col("dwell")
    # Many feeds give every call one time, and then a short stop shows nothing.
    has_dwells = (through.select((dwell > 0).mean()).item() or 0) > 0.05
    reversing, passing = pl.sum("reverses"), (~pl.col("reverses") & (dwell < _QUICK_STOP)).sum()
    moves = through.group_by(pair_of("way_in", "way_out")).agg(
        moved=pl.lit(True),
        quick=(dwell.median() < _QUICK_STOP) & has_dwells,
        slow=dwell.min() >= LONG_STOP,
        hasty=(pl.col("span").median() < LONG_STOP) | ((dwell.median() < _QUICK_STOP / 2) & has_dwells),
        stated=pl.when(reversing > passing)
        .then(20)
        .when(passing > 0)
        .then(-20)
        .when(pl.col("reverses").count() > 0)
        .then(-4),
    )
    # A trip that ends where it began most likely goes round a ring, and in by the other end.
    rings = (
        visits.group_by("run")
        .agg(pl.first("way_out"), pl.last("way_in"), closed=pl.first("station") == pl.last("station"))
        .filter("closed")
        .select(*pair_of("way_in", "way_out"), moved=True)
    )
    return pl.concat([moves, rings], how="diagonal").unique(["way", "way_right"], keep="first")


def _same_line(ways: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    samples = visits.group_by("run").agg("station").group_by("station").agg(pl.min("run"))
    patterns = visits.join(samples, on="run", how="semi", maintain_order="left").select(
        "run", "place", "station", "time"
    )
    lines = run_query("same_line", {}, patterns=patterns)
    main = ways.filter(track=1)
    for end in ("near", "far"):
        numbered = main.select("station", pl.col("neighbour").alias(end), pl.col("way").alias(f"way_{end}"))
        lines = lines.join(numbered, on=["station", end])
    return lines.select(*pair_of("way_near", "way_far"), aligned=True).unique()
