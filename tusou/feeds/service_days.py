"""Which services run on a day, and what to say when none does."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds.queries import run_query

_NO_EXCEPTIONS = pl.DataFrame(schema={"service_id": pl.String, "day": pl.Date, "added": pl.Boolean})
_REACH = 21
_MOST_TRIED = 100


@dataclass(frozen=True, eq=False)
class Calendar:
    """The tables of `sql/feeds/service_days.sql`."""

    weeks: pl.DataFrame
    exceptions: pl.DataFrame = field(default_factory=_NO_EXCEPTIONS.clone)

    def services_on(self, day: date) -> pl.DataFrame:
        return self._days(day, 0).filter(day=day).select("service_id")

    def no_service(
        self, file: str, day: date, services: pl.DataFrame, runs_on: Callable[[date], bool] = lambda _: True
    ) -> InputError:
        """Names dates on which some of `services` run. `runs_on` has the last word on each date."""
        days = self._days(day, _REACH).join(services, on="service_id", how="semi")["day"].unique().to_list()

        def first(order: list[date], count: int) -> list[date]:
            return sorted(islice(filter(runs_on, order[:_MOST_TRIED]), count))

        nearest = first(sorted(days, key=lambda other: (abs(other - day), other)), 5)
        if not nearest:
            return InputError(Fault(f"no chosen train runs on {day}, or on any other date", file))
        known = nearest + first(sorted(days), 1) + first(sorted(days, reverse=True), 1)
        cause = (
            f"no chosen train runs on {day}. Service runs from {min(known)} to {max(known)}; "
            f"the nearest dates that have some are {', '.join(map(str, nearest))}"
        )
        return InputError(Fault(cause, file))

    def _days(self, day: date, reach: int) -> pl.DataFrame:
        parameters = {"day": day, "reach": reach}
        return run_query("service_days", parameters, weeks=self.weeks, exceptions=self.exceptions)
