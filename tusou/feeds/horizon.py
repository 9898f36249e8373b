"""The successive service days that are imported as one long day, and the ids that tell them apart."""

from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

_DAY = pl.col("day")


@dataclass(frozen=True)
class Horizon:
    """A `day` is counted from `first`, which is 0."""

    first: date
    days: int = 1

    @property
    def own(self) -> range:
        return range(self.days)

    @property
    def read(self) -> range:
        """With the day before and the day after, whose trains may be tied to these or be in their way."""
        return range(-1, self.days + 1)

    @property
    def in_words(self) -> str:
        return f"on {self.first}" if self.days == 1 else f"from {self.first} to {self.date_of(self.days - 1)}"

    def date_of(self, day: int) -> date:
        return self.first + timedelta(day)

    def holds(self, day: pl.Expr = _DAY) -> pl.Expr:
        return day.is_between(0, self.days - 1)

    def nearest(self, day: pl.Expr = _DAY) -> pl.Expr:
        """The imported day with which a train of the day before or after is counted."""
        return day.clip(0, self.days - 1)

    def among(self, days: pl.Expr) -> pl.Expr:
        """Those of a list of days that are imported."""
        return days.list.eval(pl.element().filter(self.holds(pl.element())))

    def holds_any(self, days: pl.Expr) -> pl.Expr:
        return (self.among(days).list.len() > 0).fill_null(False)

    def dated(self, name: pl.Expr, day: pl.Expr = _DAY) -> pl.Expr:
        """Of several days, the second's `T1` is `T1@2`."""
        return name if self.days == 1 else name + "@" + (day + 1).cast(pl.String)

    def undated(self, name: pl.Expr) -> pl.Expr:
        return name if self.days == 1 else name.str.replace(r"@[0-9]+$", "")

    def clock_change_remark(self, day: int, *, forward: bool) -> str:
        """For a change in the night before `day`, between two imported days."""
        way, length = ("forward", "shorter") if forward else ("back", "longer")
        return (
            f"the clocks go {way} in the night before {self.date_of(day)}. Each day keeps its own clock "
            f"times, so a wait over that night is really {length} than it looks, by the change. "
            "Check that night's turn-rounds, links and closures"
        )
