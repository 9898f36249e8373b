"""Every tuned number of the default method, with its unit and its reason. None can make a result wrong.

Two units recur:

- An *effort* is a guess at a job's seconds, made from sizes alone. Jobs are scheduled by effort and never by
  the clock, so that a seed decides the plan.
- A *unit cost* is about what one more unit costs in this instance: see `Draft.unit_cost`.
"""

from dataclasses import dataclass, field

from tusou.auto.tuning.bound_tuning import (
    ClosingTuning,
    FewerUnitsTuning,
    PartsTuning,
    RootTuning,
    TreeTuning,
    UnitClosingTuning,
)
from tusou.auto.tuning.model_tuning import ModelTuning
from tusou.auto.tuning.plan_tuning import (
    CoreTuning,
    DiveTuning,
    DraftTuning,
    FirstPlanTuning,
    MendingTuning,
    NeighbourhoodTuning,
    PumpTuning,
    RegionTuning,
)
from tusou.auto.tuning.run_tuning import (
    DaysTuning,
    DiagnosisTuning,
    LoopTuning,
    StartTuning,
    TidyingTuning,
    TimeTuning,
)
from tusou.circulation.unblocking import SwapTuning
from tusou.rostering.roster_tuning import RosterTuning

__all__ = [
    "ClosingTuning",
    "CoreTuning",
    "DaysTuning",
    "DiagnosisTuning",
    "DiveTuning",
    "DraftTuning",
    "FewerUnitsTuning",
    "FirstPlanTuning",
    "LoopTuning",
    "MendingTuning",
    "ModelTuning",
    "NeighbourhoodTuning",
    "PartsTuning",
    "PumpTuning",
    "RegionTuning",
    "RootTuning",
    "RosterTuning",
    "StartTuning",
    "SwapTuning",
    "TidyingTuning",
    "TimeTuning",
    "TreeTuning",
    "Tuning",
    "UnitClosingTuning",
]


@dataclass(frozen=True)
class Tuning:
    """A class for each part of the method: `Tuning(parts=PartsTuning(trips=3))` changes one number."""

    model: ModelTuning = field(default_factory=ModelTuning)
    loop: LoopTuning = field(default_factory=LoopTuning)
    draft: DraftTuning = field(default_factory=DraftTuning)
    regions: RegionTuning = field(default_factory=RegionTuning)
    first_plans: FirstPlanTuning = field(default_factory=FirstPlanTuning)
    pump: PumpTuning = field(default_factory=PumpTuning)
    core: CoreTuning = field(default_factory=CoreTuning)
    dive: DiveTuning = field(default_factory=DiveTuning)
    neighbourhoods: NeighbourhoodTuning = field(default_factory=NeighbourhoodTuning)
    swaps: SwapTuning = field(default_factory=SwapTuning)
    rosters: RosterTuning = field(default_factory=RosterTuning)
    mending: MendingTuning = field(default_factory=MendingTuning)
    root: RootTuning = field(default_factory=RootTuning)
    tree: TreeTuning = field(default_factory=TreeTuning)
    closing: ClosingTuning = field(default_factory=ClosingTuning)
    fewer_units: FewerUnitsTuning = field(default_factory=FewerUnitsTuning)
    unit_closing: UnitClosingTuning = field(default_factory=UnitClosingTuning)
    parts: PartsTuning = field(default_factory=PartsTuning)
    start: StartTuning = field(default_factory=StartTuning)
    days: DaysTuning = field(default_factory=DaysTuning)
    tidying: TidyingTuning = field(default_factory=TidyingTuning)
    diagnosis: DiagnosisTuning = field(default_factory=DiagnosisTuning)
    time: TimeTuning = field(default_factory=TimeTuning)
