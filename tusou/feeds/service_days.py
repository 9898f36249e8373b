"""Which services run on a day, and what to say when none does."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

import polars as pl

from tusou.errors import Fault, InputError
from tusou.feeds.feed_queries import run_query
from tusou.feeds.horizon import Horizon

_NO_EXCEPTIONS = pl.DataFrame(schema={"service_id": pl.String, "day": pl.Date, "added": pl.Boolean})
_REACH = 21
_MOST_TRIED = 100


@dataclass(frozen=True, eq=False)
class Calendar:
    """The tables of `sql/feeds/service_days.sql`."""

    weeks: pl.DataFrame
    exceptions: pl.DataFrame = field(default_factory=_NO_EXCEPTIONS.clone)

    def services_on(self, day: date) -> pl.DataFrame:
        weekly = self.weeks.filter(
            pl.lit(day).is_between("start_date", "end_date"),
            pl.col("weekdays").str.slice(day.weekday(), 1) == "1",
        )
        added, removed = (self.exceptions.filter(day=day, added=added) for added in (True, False))
        usual = weekly.join(removed, on="service_id", how="anti")
        return pl.concat([usual["service_id"], added["service_id"]]).unique().to_frame()

    def no_service(
        self,
        file: str,
        horizon: Horizon,
        services: pl.DataFrame,
        runs_on: Callable[[date], bool] = lambda _: True,
    ) -> InputError:
        """Names dates on which some of `services` run. `runs_on` has the last word on each date."""
        day = horizon.first
        parameters = {"day": day, "reach": _REACH}
        nearby = run_query("service_days", parameters, weeks=self.weeks, exceptions=self.exceptions)
        days = nearby.join(services, on="service_id", how="semi")["day"].unique().to_list()

        def first(order: list[date], count: int) -> list[date]:
            return sorted(islice(filter(runs_on, order[:_MOST_TRIED]), count))

        nearest = first(sorted(days, key=lambda other: (abs(other - day), other)), 5)
        if not nearest:
            return InputError(Fault(f"no chosen train runs {horizon.in_words}, or on any other date", file))
        known = nearest + first(sorted(days), 1) + first(sorted(days, reverse=True), 1)
        cause = (
            f"no chosen train runs {horizon.in_words}. Service runs from {min(known)} to {max(known)}; "
            f"the nearest dates that have some are {', '.join(map(str, nearest))}"
        )
        return InputError(Fault(cause, file))
