"""Which train goes on as which, by the feed's links and blocks.

A link between trains has: from_train and to_train (their numbers in `train`), from_place and to_place (the
visits at which it is made), rule, and whether it was `stated` or comes from a block.
"""

import polars as pl

from tusou.feeds.horizon import Horizon
from tusou.feeds.suspects import with_daily_blocks
from tusou.feeds.trip_notes import Notes
from tusou.feeds.vehicles.block_links import block_links, through_links
from tusou.feeds.vehicles.link_ends import APART, GAP, ONE_TERMINUS_KM, paired, stays_of, train_events
from tusou.feeds.vehicles.night_ties import trains_of_the_days
from tusou.instance import Settings
from tusou.tables.times import DAY

_LINK = ("from_train", "to_train", "from_place", "to_place", "rule", "stated")


def link_trains(
    trains: pl.DataFrame, stated: pl.DataFrame, visits: pl.DataFrame, horizon: Horizon, notes: Notes
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The horizon's trains, with any taken from the next day's timetable, and the links between them."""
    trains = trains.sort("day", "departure", "trip_id").with_row_index("train")
    stated = stated.unique().sort(pl.all()).with_row_index("link")
    stays = stays_of(visits)
    made = _made(stated, trains, stays)
    through = _unless_overruled(through_links(trains, stays), made)
    required = pl.concat([made.filter(rule="require"), through], how="diagonal")
    kept = trains_of_the_days(trains, required, horizon, notes)
    inside = pl.all_horizontal(pl.col("from_train", "to_train").is_in(kept["train"].implode()))
    links, through = made.filter(inside), through.filter(inside)
    _note_broken(_unmade(stated, made.filter(inside | (pl.col("from_day") < 0)), horizon), kept, notes)
    _note_portions(links.filter(rule="require"), notes)
    notes.add("same_train", through.rename({"from_id": "trip_id"}), "as " + pl.col("to_id"))
    links = pl.concat([links.select(_LINK), through.select(_LINK)])
    blocks = _unless_overruled(block_links(with_daily_blocks(kept.filter(horizon.holds())), stays), links)
    links = pl.concat([links, _within_reach(blocks, notes).select(_LINK)])
    return kept, links.sort("rule", descending=True).unique(_LINK[:4], keep="first")


def all_links(trains: pl.DataFrame, stated: pl.DataFrame, stays: pl.DataFrame) -> pl.DataFrame:
    """Every link that the feed makes between these numbered trains, imported or not, with its two ends."""
    made = _made(stated.with_row_index("link"), trains, stays)
    blocks = block_links(with_daily_blocks(trains), stays).filter(GAP >= 0)
    return pl.concat([made, _unless_overruled(blocks, made)], how="diagonal")


def _unless_overruled(implied: pl.DataFrame, links: pl.DataFrame) -> pl.DataFrame:
    """The GTFS reference lets a stated link overrule a block."""
    for end in "from", "to":
        implied = implied.join(links, on=[f"{end}_train", f"{end}_place"], how="anti")
    return implied


def _within_reach(blocks: pl.DataFrame, notes: Notes) -> pl.DataFrame:
    possible = (APART <= ONE_TERMINUS_KM) | (APART + 2 * Settings().min_turnround <= GAP / 60)
    possible = (possible & (GAP >= 0)).fill_null(False)
    broken = blocks.filter(~possible, GAP >= 0).rename({"from_id": "trip_id"})
    detail = pl.format("its block goes on as {} from {}", "to_id", "to_station")
    notes.add("broken_link", broken, detail, other="to_id")
    return blocks.filter(possible)


def _made(stated: pl.DataFrame, trains: pl.DataFrame, stays: pl.DataFrame) -> pl.DataFrame:
    """Where each link is made, and by which trains, since a run may repeat at a headway or the next day."""
    sides = []
    for end, is_end, other_end in (("from", "is_last", "is_first"), ("to", "is_first", "is_last")):
        named = pl.col("named") == pl.col("station")
        ends = stated.select("link", "rule", run=f"{end}_run", named=f"{end}_station", call=f"{end}_call")
        spots = ends.join(stays, on="run")
        # Of two calls at one station, the link may say which it means.
        is_meant = pl.col("call_names").list.contains(pl.col("call")) & pl.col("call").is_not_null()
        spots = spots.filter(is_meant | ~is_meant.any().over("link"))
        on_the_way = ~pl.col(other_end) & named.fill_null(pl.col("rule") == "require")
        spots = spots.filter((pl.col(is_end) & named.fill_null(True)) | on_the_way)
        sides.append(spots.with_columns(meant=pl.col(is_end) | named.fill_null(False)))
    arriving, leaving = (side.select("link", "station", "meant", "place") for side in sides)
    # Where the feed names no stop, a portion meets the other train at the station where it starts or ends.
    spots = pl.concat(
        pairs.select("link", from_place="place", to_place="place_right")
        for pairs in (
            arriving.join(leaving, on=["link", "station"]).filter(pl.col("meant") | pl.col("meant_right")),
            arriving.filter("meant").join(leaving.filter("meant"), on="link"),
        )
    )
    spots = spots.unique().with_row_index("spot")
    arrivals, departures = (
        train_events(end, spots.select("spot", place=f"{end}_place").join(stays, on="place"), trains, "spot")
        for end in ("from", "to")
    )
    # No train covers more than 3 km in a minute.
    in_reach = (APART <= ONE_TERMINUS_KM + GAP / 20).fill_null(True)
    return (
        paired(arrivals, departures, ["spot"], stack=False)
        .filter(GAP < DAY // 2, in_reach, pl.col("from_train") != pl.col("to_train"))
        .join(spots.select("spot", "link"), on="spot")
        .join(stated.select("link", "rule"), on="link")
        .sort(
            APART.fill_null(2 * ONE_TERMINUS_KM) > ONE_TERMINUS_KM,
            ~(pl.col("from_end") & pl.col("to_end")),
            GAP,
            "from_place",
            "to_place",
        )
        .unique(["link", "from_train"], keep="first", maintain_order=True)
        .with_columns(stated=True)
    )


def _unmade(stated: pl.DataFrame, made: pl.DataFrame, horizon: Horizon) -> pl.DataFrame:
    """Each link with each `day` on which it is due, and no train makes it."""
    kept = pl.concat(
        made.select("link", day=horizon.nearest(pl.col(day)).cast(pl.Int64)) for day in ("from_day", "to_day")
    )
    due = stated.explode("due").drop_nulls("due").with_columns(day=pl.col("due").cast(pl.Int64))
    return due.join(kept, on=["link", "day"], how="anti", maintain_order="left")


def _note_broken(unmade: pl.DataFrame, trains: pl.DataFrame, notes: Notes) -> None:
    """A next working outside the import does no harm, but a lost portion does."""
    for end, other, verb in (("from", "to_run", "goes on as"), ("to", "from_run", "comes from")):
        present = pl.col(other).is_in(trains["run"].implode()).fill_null(False)
        broken = unmade.filter(present | (pl.col("rule") == "require")).with_columns(present=present)
        cause = (
            pl.when("present").then(pl.lit("the two do not meet")).otherwise(pl.lit("that is not imported"))
        )
        detail = pl.format(f"{verb} {{}}, but {{}}", pl.col(other).fill_null("no named trip"), cause)
        broken = broken.join(
            trains.cast({"day": pl.Int64}),
            left_on=[f"{end}_run", "day"],
            right_on=["run", "day"],
            maintain_order="left",
        )
        notes.add("broken_link", broken, detail, other=other)


def _note_portions(required: pl.DataFrame, notes: Notes) -> None:
    for own, other, verb in (("from", "to", "joins"), ("to", "from", "leaves")):
        shared = ~pl.col(f"{other}_end") | (pl.len().over(f"{other}_train", f"{other}_place") > 1)
        portions = required.filter(pl.col(f"{own}_end"), shared).with_columns(trip_id=f"{own}_id")
        notes.add("portion", portions, pl.format(f"{verb} {{}} at {{}}", f"{other}_id", f"{other}_station"))
