"""The tuned numbers of the search on rosters. None can make a result wrong.

*Excess* is the share of a limit by which a unit passes it. A *price* is about what one remedy costs: see
`balancing.price_of_remedy`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RosterTuning:
    least_steps: int = 80
    """Of a first search."""
    steps_per_unit_day: float = 0.4
    """And so many more for each unit and day."""
    patience: int = 3
    """A search that has found no plan goes on for so many times its steps."""
    most_growth: int = 64
    """Later searches of the same plan have up to so many times those steps."""
    share: float = 0.5
    """Their claim on workers."""
    step_effort: float = 1.5e-4
    """Of one step, in seconds, for each unit."""
    links_per_step: int = 3
    """The links whose changes a step compares."""
    far_partners: int = 12
    """Of the links at other places, so many are looked at for an exchange, which would need empty runs."""
    trials: int = 3
    """The best few changes of a step are tried, as the rules may refuse one."""
    saving_share: float = 0.15
    """Of the steps while some limit is passed, so many look for a saving instead."""
    first_weight: float = 2
    """Prices, for an excess of 1. At this weight a visit pays only if it is more than half needed."""
    least_weight: float = 0.5
    """Lower still, every visit would be dropped."""
    weight_growth: float = 1.02
    """For each step while some limit is passed. The slower, the longer exchanges are tried before a visit."""
    weight_decay: float = 0.8
    """For each step while none is, so that the search gives up a visit and tries to do without."""
    most_weight: float = 1_000
    """Unit costs. A search that gets no further at this weight begins again from the first."""
    urging: float = 1.05
    """A stint's overrun counts so many times more with each step that is spent on it."""
    temperature: float = 0.005
    """Excess. A step may make things worse by about so much."""
    breach: float = 0.02
    """Excess that is added for passing a limit at all, so that the last few metres are worth an exchange."""
    fuss: float = 0.3
    """Prices, for a link that the plan to be followed lacks, or a coupling. It keeps like days alike."""
    night_fuss: float = 0.4
    """Such a link from one day to the next counts for less, as it changes no day's diagram."""
    visit_fuss: float = 0.5
    """A visit counts as so many of those, so that one which is needless goes even if it is free."""
    spare_units: int = 3
    """Of each type that is not listed: the units that may be added to a plan, if the fleet has them."""
