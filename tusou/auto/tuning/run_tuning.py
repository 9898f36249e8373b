"""The tuning of the main loop, and of what comes before and after the search."""

from dataclasses import dataclass, field

from tusou.circulation.unblocking import SwapTuning


@dataclass(frozen=True)
class LoopTuning:
    memory: float = 0.8
    """The weight that an operator's record of gain and effort keeps with each new job."""
    greatest_gain: float = 3
    """Unit costs. One job is credited with no more, or a first plan would earn its operator every worker."""
    iteration_effort: float = 2.5e-4
    """Of one simplex iteration in HiGHS's search, with all else that it does."""
    margin_seconds: float = 0.3
    """Jobs stop so long before a time limit, and longer by the time to judge two plans of theirs."""
    most_margin: float = 0.05
    """But by no more than this part of the limit."""


@dataclass(frozen=True)
class StartTuning:
    reward: float = 2.0**-12
    """For each kept move: above HiGHS's tolerances, and below any cost that `CostScale` lets through."""
    second_reward: float = 2.0**-16
    """For a move of the solved plan that is kept where the start's cannot be."""
    rounds: int = 8
    """A subproblem is solved so often at most, as blockages bring in rows on order."""
    nodes: int = 100
    """HiGHS's limit in each."""
    unpriced_from_trips: int = 60
    """From so many trips, a day with a price on operations gets its first plan as if it had none."""
    priced_gap: float = 0.003
    """Where changes have a price: the gap of a first plan near the baseline, which a controller waits for."""
    most_choices: int = 200
    """With more trips whose formation is open, a subproblem is no longer small."""
    exchange_trials: int = 100
    """Exchanges on one train that are certified, so that named units keep their trips. Each is slow."""
    time_share: float = 1 / 3
    """Of a time limit, for a first plan near a start that no longer fits."""
    kept_by_lp: float = 0.999
    """A formation of the start that has so much of the LP's solution is held."""


@dataclass(frozen=True)
class DaysTuning:
    """Of what single days give to a longer timetable: a bound on its fleet, and a first plan."""

    floor_days: int = 6
    """So many of the busiest days, at most, are asked what their units must cost."""
    floor_columns: int = 50_000
    """But none whose model is larger, as HiGHS's cuts would take minutes."""
    floor_nodes: int = 10
    """HiGHS's limit for each."""
    floor_time_share: float = 0.15
    """Of a time limit, for them all."""
    long_trips: int = 1_500
    """From so many trips, the days are first planned one by one even if none are alike."""
    near_gap: float = 0.015
    """With a plan that is proven within this, the search does not plan the days afresh."""
    gap_share: float = 0.4
    """Each day is planned to this part of the gap that is asked for. Joining them needs the rest."""
    least_gap: float = 0.001
    """But no closer: that is for the search of the whole."""
    least_effort: float = 3
    """A day's search gets so much, or three times as much while it has no plan."""
    effort_per_trip: float = 0.01
    """And so much more for each trip."""
    time_share: float = 0.4
    """Of a time limit for planning the days, and then of what is left for joining them."""
    spare_unit_price: float = 0.01
    """Of a unit's price, for one that a busier day needs anyway."""
    reward: float = 0.002
    """Of a unit's price, for each move of a day's plan that is kept. Less is not worth a change."""
    leeway: float = 0.15
    """This part of the gap that is asked for may go on a visit or two that keep like days alike."""
    joining_nodes: int = 20
    """HiGHS's limit in joining the days."""
    joining_gap: float = 0.0005
    """And its gap."""


@dataclass(frozen=True)
class TidyingTuning:
    """The five costs rank the aims of repacking: each outweighs those after it."""

    unit_cost: float = 100.0
    """Of a unit. It takes the place of the fleet's rows, which alone would join the stations."""
    split_cost: float = 1.0
    """Of a split at a trip's end, which is an operation."""
    visit_cost: float = 0.05
    """Of a unit that goes to a depot."""
    platform_change_cost: float = 0.03
    """Of a unit that changes platform."""
    lateness_cost: float = 0.01
    """Of a unit that signs off at the very end of the day. Early sign-offs leave the least waiting."""
    rounds: int = 6
    """Of repacking. Each gives the trips that the last one blocked their old arcs back."""
    swaps: SwapTuning = field(default_factory=lambda: SwapTuning(patience=8))
    """With less patience than in the search, as a blockage that stays costs only a few operations."""
    busiest_station: int = 2_500
    """Departures. A station with more keeps its turn-rounds, as its LP would take longer than the search."""
    batch_columns: int = 3_000
    """Stations are solved apart, in batches of about this size."""
    small_columns: int = 2_500
    """Up to this size HiGHS's own search is quick. A larger batch is rounded from its LP."""
    rounding_stride: int = 3
    """One in so many fractional splits is made in a step: neighbours are rivals, and one should be spared."""
    nodes: int = 20
    """HiGHS's limit in a batch."""


@dataclass(frozen=True)
class DiagnosisTuning:
    seconds: float = 30.0
    """The longest that explaining an infeasible instance may take."""
    least_seconds: float = 10.0
    """Under maintenance, a trial on even a tiny day may use all its time. So there it is only this long."""
    search_multiple: float = 2
    """And so many times as long again as the search took."""
    trial_share: float = 0.7
    """The part of the time left that one search for a plan may take."""
    reserve: float = 0.1
    """The part of the time that is kept for putting the best remedy so far into words."""
    shortest_trial: float = 0.05
    """Seconds. No trial is begun with less."""
    fleet_trial_share: float = 0.5
    """The part of the time left for one search with a larger fleet."""
    exact_columns: int = 3_000
    """Up to this size, the fewest extra units are sought exactly."""
    margins: tuple[int, ...] = (0, 1, 3, 7, 15)
    """In a larger model: the units of each type that are tried in turn, beyond the LP's estimate."""


@dataclass(frozen=True)
class TimeTuning:
    """What a time limit keeps back for the work after the search."""

    tidying: float = 0.08
    """Seconds, times the square root of the trips, which fits the benchmark's slowest days.

    As much again is kept for bringing back a start's connections.
    """
    most_tidying: float = 0.1
    """The greatest part of the limit for each of those."""
    saving_per_trip: float = 0.0002
    """Seconds, for writing the run and its report."""
    most_saving: float = 0.2
    """The greatest part of the limit for that."""
    after_interrupt: float = 1.0
    """Seconds that tidying gets after Ctrl-C."""
