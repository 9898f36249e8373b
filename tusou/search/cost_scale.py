"""The unit of cost inside a search.

HiGHS's tolerances are absolute, so it cannot tell tiny costs apart and fails on huge ones. A search therefore
sees every weight multiplied by one power of two, which is exact both ways. Ordinary weights are left alone.
"""

import math
from dataclasses import dataclass, replace

import polars as pl

from tusou.instance import Instance
from tusou.search.log import SearchLog
from tusou.search.monitor import noise

CHEAPEST, DEAREST, LEAST_PLAN, LIMIT = -7, 20, 0, 40
"""Powers of two: the range wanted for single costs, the least for a plan, and the most that HiGHS bears.

Where they conflict, a later one wins.
"""
ROUNDING = 2.0**-46
"""The share of the dearest cost that an LP's arithmetic may lose, even where no plan pays that cost."""


@dataclass(frozen=True)
class CostScale:
    """Inside, a cost is 2**`exponent` times the user's."""

    exponent: int = 0
    cheapest: float = math.inf
    """The least positive cost inside, as `dearest` is the greatest."""
    dearest: float = 0.0
    trip_count: int = 0

    @classmethod
    def of(cls, instance: Instance) -> "CostScale":
        costs = _single_costs(instance)
        if not costs:
            return cls()
        cheapest, dearest = min(costs), max(costs)
        exponent = max(0, CHEAPEST - math.floor(math.log2(cheapest)))
        exponent = min(exponent, DEAREST - math.ceil(math.log2(dearest)))
        # A plan that costs anything costs at least the cheapest item.
        least_plan = max(cheapest, _least_plan(instance))
        exponent = max(exponent, LEAST_PLAN - math.floor(math.log2(least_plan)))
        exponent = min(exponent, LIMIT - math.ceil(math.log2(dearest)))
        return cls(
            exponent, math.ldexp(cheapest, exponent), math.ldexp(dearest, exponent), len(instance.trips)
        )

    def inside(self, instance: Instance) -> Instance:
        """The instance as a search sees it."""
        if not self.exponent:
            return instance
        weights = {
            name: math.ldexp(value, self.exponent)
            for name, value in vars(instance.settings).items()
            if name.endswith("_weight") and value is not None
        }
        settings = replace(instance.settings, **weights)  # type: ignore[arg-type]
        stations = instance.stations.with_columns(pl.col("^.*_weight$") * math.ldexp(1, self.exponent))
        return replace(instance, settings=settings, stations=stations)

    def cost(self, inside: float) -> float:
        return math.ldexp(inside, -self.exponent)

    def bound(self, inside: float, objective: float = math.inf) -> float:
        """The user's bound, given the best plan's cost inside.

        Within the solver's error a bound meets the plan. But where the weights are so far apart that a whole
        cost could hide in that error, the error is taken off, so that the bound stays proven.
        """
        if not math.isfinite(inside):
            return inside
        error = noise(inside) + ROUNDING * self.dearest
        if self.cheapest < 2 * error or self.cheapest < 2.0**CHEAPEST:
            # Each trip may also have lost a cost that is below the tolerances.
            return self.cost(max(0.0, min(inside, objective) - error - noise(0) * self.trip_count))
        met = math.isfinite(objective) and inside >= objective - noise(objective)
        return self.cost(objective if met else inside)

    def log(self, inside: SearchLog) -> SearchLog:
        def bound(value: float | None) -> float | None:
            return None if value is None else self.bound(value)

        return replace(
            inside,
            candidates=[row._replace(cost=self.cost(row.cost)) for row in inside.candidates],
            nodes=[row._replace(bound=bound(row.bound)) for row in inside.nodes],
            marks=[
                row._replace(objective=row.objective and self.cost(row.objective), bound=bound(row.bound))
                for row in inside.marks
            ],
        )


def _single_costs(instance: Instance) -> list[float]:
    """The least and the greatest positive cost of each kind of thing that a plan pays for."""
    settings, types = instance.settings, instance.unit_types
    distances = _ends(
        instance.trips["distance"], instance.trip_types["distance"], instance.empty_runs["distance"]
    )
    seats = _ends(instance.trips["demand"], instance.trips["demand_first"])
    buffers = _ends(instance.stations["buffer"], pl.Series([settings.buffer]))
    costs = [
        *(settings.unit_weight * factor for factor in _ends(types["unit_factor"])),
        *(
            settings.distance_weight * distance * factor
            for distance in distances
            for factor in _ends(types["distance_factor"])
        ),
        settings.empty_run_weight if len(instance.empty_runs) or len(instance.connections) else 0.0,
        *((settings.shortage_weight or 0.0) * count for count in (1.0, *seats) if seats),
        settings.replatform_weight,
        settings.operation_weight,
        *_ends(instance.stations["operation_weight"]),
        # A buffer may be missed by as little as a second.
        *(settings.buffer_weight * minutes for minutes in (1 / 60, *buffers) if buffers),
        settings.slot_weight if len(instance.slots) else 0.0,
        settings.change_weight if len(instance.baseline) else 0.0,
    ]
    return [cost for cost in costs if cost > 0]


def _ends(*columns: pl.Series) -> list[float]:
    values = pl.concat([column.cast(pl.Float64) for column in columns])
    positive = values.filter(values > 0).to_numpy()
    return [float(positive.min()), float(positive.max())] if len(positive) else []


def _least_plan(instance: Instance) -> float:
    """No plan is cheaper than one unit that runs every trip."""
    types = instance.unit_types.filter(pl.col("fleet_size") > 0)
    unit_factor, distance_factor = (
        min(types[name], default=0.0) for name in ("unit_factor", "distance_factor")
    )
    distance = float(instance.trips.join(instance.trip_types, on="trip_id", how="anti")["distance"].sum())
    settings = instance.settings
    return settings.unit_weight * unit_factor + settings.distance_weight * distance * distance_factor
