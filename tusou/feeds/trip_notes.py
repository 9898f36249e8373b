"""What an import dropped, guessed and doubts, trip by trip."""

from typing import Literal, NamedTuple

import polars as pl

from tusou.feeds.published_day import some_of

Group = Literal["dropped", "guessed", "suspect"]


class Kind(NamedTuple):
    """`label` follows a count of trips. A kind that has `advice` gives a warning."""

    group: Group
    label: str
    advice: str | None = None


KINDS = {
    "not_rail": Kind("dropped", "of other modes or categories"),
    "filtered": Kind("dropped", "outside the filters"),
    "cancelled": Kind("dropped", "cancelled on the day"),
    "as_required": Kind("dropped", "running only as required"),
    "coach_dropped": Kind("dropped", "looking like coaches"),
    "duplicate_dropped": Kind("dropped", "listed twice"),
    "repeated_row": Kind("dropped", "with a second row in trips.txt"),
    "day_before": Kind("dropped", "belonging to a train of the night before"),
    "unusable": Kind("dropped", "with faults in the feed", "The plan will not cover them"),
    "repeated": Kind("guessed", "made from headways"),
    "through": Kind("guessed", "running on, as the feed says, in less than a turn-round"),
    "same_train": Kind("guessed", "running on under their number, and so keeping their unit"),
    "partly_empty": Kind("guessed", "cut to the part that carries passengers"),
    "legs": Kind("guessed", "cut into legs"),
    "day_after": Kind("guessed", "taken from the next day, as part of a train of this one"),
    "runs_empty": Kind(
        "guessed",
        "followed in the feed by a trip from another station",
        "An empty run between them is allowed",
    ),
    "mixed_stock": Kind(
        "guessed", "linked by the feed to trips of other stock", "That stock may run them too"
    ),
    "clock_change": Kind("guessed", "timed before the clocks go forward", "They were put into summer time"),
    "numbered": Kind("guessed", "with no train number, and given one from their start and ends"),
    "reverses": Kind("guessed", "reversing on the way"),
    "midnight": Kind("guessed", "with times that fall back past midnight", "Those were read as the next day"),
    "no_duration": Kind("guessed", "arriving as they depart", "They were given one minute"),
    "no_distance": Kind("guessed", "with no distance or coordinates", "Their distance is 0"),
    "skipped_call": Kind("guessed", "with a faulty call on the way", "They were kept"),
    "repeated_sequence": Kind(
        "guessed", "with a repeated stop_sequence", "Their calls were put in order of time; check them"
    ),
    "no_demand": Kind("guessed", "missing from the demand table", "Their demand is 0"),
    "coach": Kind(
        "suspect", "looking like coaches on rail routes", "They inflate the fleet; see --drop-coaches"
    ),
    "duplicate": Kind("suspect", "listed twice", "They inflate the fleet; see --drop-duplicates"),
    "overlap": Kind(
        "suspect", "sharing a train with another trip for part of the way", "Each gets its own units"
    ),
    "portion": Kind("suspect", "joining or leaving another train, with a length that the feed does not give"),
    "broken_link": Kind(
        "suspect", "with a link in the feed that cannot be made", "The plan may be too small or too large"
    ),
    "overnight": Kind(
        "suspect", "linked to a train of the night before", "They were kept, and get units of their own"
    ),
    "uncut": Kind(
        "suspect", "with no running time for a leg", "They were not cut there, so no portion joins or leaves"
    ),
    "crossing": Kind(
        "suspect",
        "bound to cross another train on their platform",
        "That platform was left empty; check it and the sides",
    ),
    "unplaced": Kind("suspect", "outside the import, with faults in the feed", "They close no platform"),
    "doubtful_reversal": Kind("suspect", "with a reversal in doubt", "Check `reverses` and the sides there"),
    "bank_holiday": Kind(
        "suspect", "not running on bank holidays", "They were kept; check whether the day is one"
    ),
}
_COLUMNS = pl.Schema(dict.fromkeys(("kind", "trip_id", "detail", "spoken"), pl.String()))
"""`spoken` is the detail as a warning gives it, with train numbers."""


class Notes:
    def __init__(self) -> None:
        self._frames = [pl.DataFrame(schema=_COLUMNS)]
        self._labels: dict[str, str] = {}
        self.remarks: list[str] = []
        """Warnings that concern no one trip."""
        self.in_feed = self.other_days = 0
        """How many trips the feed has, and how many of them run on no day that is imported."""

    def learn_numbers(self, trips: pl.DataFrame) -> None:
        """From now on, messages give each `trip_id` with its `train_number`."""
        numbered = trips.filter(pl.col("train_number") != pl.col("trip_id"))
        labels = numbered.select("trip_id", label=pl.format("train {} [{}]", "train_number", "trip_id"))
        self._labels.update(labels.iter_rows())

    def label(self, trip_id: str) -> str:
        return self._labels.get(trip_id, trip_id)

    def add(
        self, kind: str, trips: pl.DataFrame, detail: pl.Expr | None = None, other: str | None = None
    ) -> None:
        """Notes each `trip_id` in `trips`. `other` is the column of a second trip that `detail` names."""
        said = (pl.lit(None) if detail is None else detail).cast(pl.String)
        noted = trips.with_columns(kind=pl.lit(kind), detail=said)
        if other:
            noted = noted.with_columns(pl.Series(other, list(map(self.label, noted[other])), pl.String))
        self._frames.append(noted.with_columns(spoken=said).select(_COLUMNS.names()))

    def adopt(self, other: "Notes", trip_ids: pl.Series) -> None:
        """Takes over the remarks of `other`, and what it says of these trips."""
        self._frames.append(other._noted().filter(pl.col("trip_id").is_in(trip_ids.implode())))
        self.remarks += other.remarks

    def spread(self, runnings: pl.DataFrame) -> None:
        """What was noted of a feed's `trip_id` now stands under each `dated` id that it runs as."""
        noted = self._noted().join(runnings, on="trip_id", how="left", maintain_order="left")
        self._frames = [noted.with_columns(trip_id=pl.coalesce("dated", "trip_id")).drop("dated")]
        for trip_id, dated in runnings.select("trip_id", "dated").iter_rows():
            if trip_id in self._labels:
                self._labels[dated] = self._labels[trip_id].removesuffix(f"[{trip_id}]") + f"[{dated}]"

    def table(self) -> pl.DataFrame:
        return self._noted().drop("spoken")

    def counts(self, group: Group) -> dict[str, int]:
        counted = self._noted().group_by("kind", maintain_order=True).len().rows()
        return {kind: count for kind, count in counted if KINDS[kind].group == group}

    def warnings(self) -> list[str]:
        messages = []
        for (kind,), noted in self._noted().group_by("kind", maintain_order=True):
            _, label, advice = KINDS[kind]
            if advice:
                examples = [
                    f"{self.label(trip)} ({detail})" if detail else self.label(trip)
                    for trip, detail in noted.select("trip_id", "spoken").iter_rows()
                ]
                trips = "trip" if noted.height == 1 else "trips"
                messages.append(f"{noted.height:,} {trips} {label}: {some_of(examples, 2)}. {advice}")
        return messages + self.remarks

    def _noted(self) -> pl.DataFrame:
        noted = pl.concat(self._frames).unique(["kind", "trip_id"], keep="first", maintain_order=True)
        place = pl.col("kind").replace_strict({kind: place for place, kind in enumerate(KINDS)}, default=None)
        return noted.sort(place, "trip_id")
