"""How hard each way to repair a schedule tries."""

from dataclasses import dataclass, field

from tusou.circulation.unblocking import SwapTuning
from tusou.ordering.order_tuning import OrderTuning
from tusou.rostering.roster_tuning import RosterTuning


@dataclass(frozen=True)
class RepairTuning:
    renamings: int = 60
    """Sequences of exchanges within its trains that are tried on one blocked group, the shortest first."""
    order: OrderTuning = field(default_factory=OrderTuning)
    """For judging those exchanges, and for choosing shunts."""
    swaps: SwapTuning = field(default_factory=SwapTuning)
    most_swaps: int = 500
    """In all, before the model takes over, which mends many blockages at once."""
    rosters: RosterTuning = field(default_factory=RosterTuning)
    roster_searches: int = 2
    """Under maintenance, exchanges get so many times the steps that they do in a solve's first search."""
    whole_day_columns: int = 12_000
    """A model up to this size is solved whole, which can prove a repair impossible. A larger one stalls."""
    reaches: tuple[int, ...] = (3, 12)
    """In a larger one: the arrivals and departures beside each conflict that are open, in each attempt."""
    seconds: float = 20.0
    """For the model. A batch may hold thousands of blocked schedules."""
    rounds: int = 1_000
    """The model is solved so often at most, as blockages bring in rows on order. The seconds end it first."""
    nodes: int = 1_000_000
    """HiGHS's limit in each round, likewise."""
