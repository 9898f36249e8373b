"""The speed that `auto` is held to, on two cores and for the whole process."""

from typing import NamedTuple

from benchmarks.generators.corridors import SIZES


class Goal(NamedTuple):
    """Prove `gap` in so many `seconds` and `megabytes`, on each of so many demand draws."""

    group: str
    gap: float
    seconds: float
    megabytes: float | None = None
    draws: int = 5
    early_gap: float | None = None
    """To be proven after `EARLY` seconds."""
    plan_seconds: float | None = None
    """For the first plan."""


EARLY = 10
REAL_DEMAND = 1
"""The draws of an instance whose demand or optimum is published."""

GOALS: dict[str, Goal] = {
    **dict.fromkeys(
        ("intercity-1", "intercity-2", "septa-rival", "metro-north-rival"),
        Goal("fleets", 0.01, 60, early_gap=0.1),
    ),
    "ter-rival": Goal("national", 0.02, 120, 2000, 3),
    "ter-mixed": Goal("national", 0.005, 45, 4000, 3),
    "ter-single": Goal("national", 0, 4, 2000, 3),
    "regions-1000": Goal("regions", 0.007, 60),
    "regions-3000": Goal("regions", 0.015, 60),
    "regions-10000": Goal("regions", 0.03, 180, draws=3),
    "shuttle-20000": Goal("shuttle", 0, 15, 1000, 3),
    "caltrain-mixed": Goal("mixed", 0.001, 5, 1000),
    "septa-mixed": Goal("mixed", 0.001, 10, 2000, 10),
    "metro-north-mixed": Goal("mixed", 0.001, 10, 2000, 10),
    "schrijver-mixed": Goal("mixed", 0, 5, draws=REAL_DEMAND),
    "schrijver": Goal("single", 0, 3, draws=REAL_DEMAND),
    **dict.fromkeys(("caltrain-single", "septa-single", "metro-north-single"), Goal("single", 0, 3)),
    **dict.fromkeys(SIZES, Goal("corridors", 0.001, 60, 1000)),
    **dict.fromkeys((f"{name}-tight" for name in SIZES), Goal("tight", 0.001, 60, 1000)),
    "operations/caltrain-single": Goal("operations", 0, 10),
    "operations/caltrain-mixed": Goal("operations", 0, 10),
    "operations/schrijver-classes": Goal("operations", 0, 10, draws=REAL_DEMAND),
    "operations/n50m2s0": Goal("operations", 0, 30, draws=REAL_DEMAND),
    "operations/n100m3s0": Goal("operations", 0, 30, draws=REAL_DEMAND),
    "operations/septa-single": Goal("operations", 0.005, 60, 2000),
    "operations/metro-north-single": Goal("operations", 0.005, 60, 2000),
    "operations/septa-mixed": Goal("operations", 0.01, 30, 2000),
    "operations/metro-north-mixed": Goal("operations", 0.01, 120, 2000),
    "platforms/metro-north-single": Goal("platforms", 0.005, 60, 2000),
    "platforms/metro-north-mixed": Goal("platforms", 0.01, 30, 2000),
    "platform-shuttle-2000": Goal("platforms", 0.01, 60, 1500),
    "operations/intercity-1-through": Goal("through", 0.015, 60, plan_seconds=15),
    "operations/intercity-2-through": Goal("through", 0.015, 60, plan_seconds=15),
    "operations/intercity-1-operated": Goal("through", 0.03, 180, 2000, plan_seconds=45),
    "prices/caltrain-depots": Goal("prices", 0.005, 30, 2000),
    "prices/septa-mixed": Goal("prices", 0.005, 30, 2000),
    "prices/septa-depots": Goal("prices", 0.01, 120, 2000),
    "prices/metro-north-buffers": Goal("prices", 0.02, 180, 2000),
    "prices/septa-late": Goal("prices", 0.001, 20, plan_seconds=5),
    "maintenance/caltrain-day": Goal("maintenance", 0.01, 15, 3000),
    "maintenance/caltrain-yard": Goal("maintenance", 0.01, 60, 3000),
    "maintenance/septa-day": Goal("maintenance", 0.01, 60, 3000),
    "maintenance/caltrain-week": Goal("maintenance", 0.01, 60, 3000),
    "maintenance/caltrain-units": Goal("maintenance", 0.01, 60, 3000),
    "maintenance/septa-week": Goal("maintenance", 0.01, 180, 3000, draws=3),
}
GROUPS = {
    "single": "A day, one type",
    "mixed": "A day, two types that couple",
    "fleets": "A day, four or more types in several families",
    "national": "A national day, up to four types",
    "operations": "Depots and coupling times",
    "platforms": "Depots, coupling times and platforms",
    "through": "Through trains and seven scarce types, made up",
    "prices": "Prices on couplings and buffers, or re-planning",
    "maintenance": "Workshops, for a day or a week",
    "regions": "Regions with four types, made up",
    "shuttle": "A shuttle with one type, made up",
    "corridors": "Five corridors of the paper's sizes in all, made up",
    "tight": "The same, with demand in whole units",
}
"""What each is called in the README."""
SUMMED = ("corridors", "tight")
"""The five runs of such a group share its time, and the paper's methods run beside them."""
