"""The tuning of the heuristics, which find plans and prove nothing."""

from dataclasses import dataclass, field

from tusou.milp.first_order import FirstOrderTuning


@dataclass(frozen=True)
class DraftTuning:
    running_multiple: float = 4
    """Where units are nearly free, the unit cost is so many times the cost of running a usual trip."""
    penalty: float = 20
    """Unit costs, for a unit beyond the fleet or a column that blocked. No saving outweighs it."""
    dear_move: float = 0.03
    """Unit costs. A subproblem leaves out the priced moves of a higher reduced cost, as they seldom pay."""
    dear_parcel: float = 0.01
    """Unit costs. Likewise any move at an end that divides. HiGHS slows sharply with more of those."""
    most_trips_with_indicators: int = 80
    """A subproblem of more trips holds its indicators. With them open, HiGHS would find nothing."""
    nodes_without_start: int = 50
    """HiGHS's limit in a subproblem that has no solution to start from. One that has gets its root alone."""


@dataclass(frozen=True)
class RegionTuning:
    few_trips: int = 60
    """A region may pass its size by so many trips, and unconnected lines with fewer share one part."""
    overshoot: float = 1.4
    """Times its size. A drawn region with more trips is cut down to a stretch of the day."""
    least_chance: float = 0.05
    """A station's ties to a growing region are weighted by the square of a draw between this and 1."""
    slack: float = 1.2
    """Times the even size up to which clusters of stations merge, as they never divide evenly."""
    branch_slack: float = 2
    """And so many times that for a branch line, which is of little use without its junction."""
    busiest: float = 2.2
    """Times the size with its slack. A cluster with more trips is cut into stretches of the day."""


@dataclass(frozen=True)
class FirstPlanTuning:
    plainest_from_columns: int = 10_000
    """A larger model first gets the plainest formations. In a smaller one a dive is soon enough."""
    pump_from_columns: int = 4_000
    """A smaller subproblem is dived without the pump."""
    region_trips: int = 800
    """Trips in one dive. Its time grows faster than their number."""
    scarce_day_trips: int = 2_500
    """A day of fewer trips is planned at once if its fleet is scarce, sooner than the root LP is solved."""
    first_penalty: float = 0.05
    """Unit costs above the LP's price, for a unit beyond the fleet while regions are first planned."""
    penalty_growth: float = 1.3
    """The factor by which that rises with each job, for as long as the draft lacks units."""
    core_widths: tuple[float, ...] = (1, 3)
    """Of the cores that are dived in turn until one has a plan. The whole subproblem comes last."""
    share_with_plan: float = 0.1
    """Its claim on workers once there is a plan, when neighbourhoods usually save more."""
    pump_effort: float = 1.4e-4
    """Effort for each column, of a pump and its dive."""
    dive_effort: float = 5e-5
    """Likewise of a dive alone."""
    flow_effort: float = 5e-6
    """Likewise of a dive that has only moves to choose."""


@dataclass(frozen=True)
class PumpTuning:
    lp: FirstOrderTuning = field(default_factory=FirstOrderTuning)
    warm_up_rounds: int = 22
    """Rounds of the rough LP before the first pull."""
    warm_up_iterations: int = 100
    """In each of those rounds."""
    warm_up_strictness: tuple[float, float] = (0.25, 0.012)
    """Of the first and the last of them. The rows come first, and then the cost."""
    steps: int = 50
    """The most pulls. Each is followed by one round."""
    iterations: int = 60
    """In the round after a pull, which starts near its answer."""
    strictness: float = 0.03
    """Of that round."""
    rounding_step: int = 12
    """The step at which the total of units is rounded up. Before it, the total still moves too much."""
    first_pull: float = 0.0003
    """Unit costs. It only breaks ties."""
    pull_growth: float = 1.13
    """The factor by which the pull grows with each step."""
    strongest_pull: float = 0.02
    """Unit costs. A stronger pull unsettles what is whole already."""
    turning_pull: float = 0.002
    """Unit costs. From this pull on, a share that is stuck may be pulled the other way."""
    patience: int = 3
    """Steps without movement after which a share is stuck."""
    turning_chance: float = 0.4
    """For a stuck share in each step. Those that are stuck together must not all turn at once."""
    error: float = 0.1
    """What the rough LP may be out by. A share that is further from both 0 and 1 is undecided."""
    pulled_error: float = 1 / 3
    """Times `error`. A share that is further from both 0 and 1 is still pulled."""
    still_error: float = 0.7
    """Times `error`. A share that moves less in a step has not moved."""
    few_undecided: float = 0.02
    """With a smaller part of the trips undecided, the pump has done its work."""
    memory: float = 0.8
    """What is left, after each step, of the record that a column was used or a trip undecided."""
    least_use: float = 0.01
    """A column whose record is lower was not used."""


@dataclass(frozen=True)
class CoreTuning:
    """Of the narrowest core. A wider one multiplies all but `leeway`."""

    open_trips: float = 1.5
    """For each undecided trip, so many keep an open outline, so that the dive has a way out."""
    dear_choice: float = 0.04
    """Unit costs. Options and indicators of a higher reduced cost are left out."""
    dear_move: float = 0.005
    """Unit costs. So are priced moves of a higher reduced cost."""
    dear_parcel: float = 0.06
    """Unit costs. Likewise any move at an end that divides, whose rough reduced cost says less."""
    leeway: float = 40
    """The moves of open trips may be so many times dearer. Without them a full depot is a dead end."""


@dataclass(frozen=True)
class DiveTuning:
    interior_from_rows: int = 4_000
    """With more rows, the interior method solves the first LP sooner than simplex."""
    spare_part: float = 0.1
    """Units. If the LP's total passes a whole number by less, it is not rounded up to the next."""
    batch: float = 0.3
    """The greatest share of the open questions that one step decides."""
    least_batch: float = 0.02
    """A share so small that its step is taken at any cost."""
    batch_growth: float = 1.5
    """The factor by which the share grows after a cheap step."""
    batch_shrinking: float = 3
    """The divisor by which it shrinks after a dear one."""
    dear_step: float = 0.05
    """Unit costs. A step that raises the LP by more is taken back."""
    step_questions: int = 4
    """A step of more questions may cost more in proportion."""
    retreats: tuple[int, ...] = (4, 16, 64)
    """Steps that are taken back at the first dead end, the second and the last."""
    most_steps: int = 1_000
    """A dive that needs more has lost its way."""


@dataclass(frozen=True)
class NeighbourhoodTuning:
    share: float = 0.1
    """Each kind's claim on workers while it gains nothing."""
    small_day_trips: int = 240
    """On a day of fewer trips, the tree has a head start: it often needs no more."""
    head_start: float = 5.0
    """Effort."""
    first_trips: tuple[tuple[str, int], ...] = (
        ("core", 250),
        ("same_family", 300),
        ("everything", 100),
        ("disputed", 200),
        ("two_types", 400),
        ("duties", 200),
    )
    """The kinds that run, each with the trips of its first region. One that opens less can take more."""
    most_first_share: float = 0.5
    """Of the day's trips, in a first region."""
    spread: float = 2.5
    """A region is drawn up to so many times larger than its kind's size."""
    revisit_delay: float = 4
    """The factor by which each recent visit makes a trip less likely to be the next centre."""
    least_excess: float = 0.1
    """Times the mean excess cost, added to each trip's so that none is never drawn."""
    forgetting: float = 0.5
    """The part of the visits that is forgotten while regions cover the day once."""
    dear: tuple[float, float] = (0.02, 0.15)
    """Unit costs. Options of a higher reduced cost than a draw from this range stay closed."""
    nearly_free: tuple[float, float] = (0.002, 0.012)
    """Likewise for the kind `core`."""
    taken_by_lp: float = 0.99
    """An option with less of the LP's solution is `disputed`."""
    duties_share: float = 0.4
    """The kind `duties` opens so many trips for each of its region's."""
    ignored_saving: float = 0.1
    """The part of a region's share of the gap that HiGHS need not save."""
    widest_gap: float = 0.002
    """A wider gap counts as this, as small savings add up."""
    first_option_effort: float = 4e-4
    """Effort for each open option, until it is known."""
    learning_rate: float = 0.3
    """The weight of the last job in that effort."""
    least_effort: float = 0.02
    """Of any job, for making and solving a subproblem."""
    column_effort: float = 3e-7
    """Effort for each column of the day, for cutting the subproblem out."""
    patience: float = 0.7
    """The effort that a job should take while they succeed."""
    patience_after_saving: float = 0.93
    """The factor on it after a job that saved something, as quick jobs are then enough."""
    patience_after_none: float = 1.07
    """And after one that did not."""
    easy: float = 0.25
    """A job that took this part of the patience, or that finished, was easy."""
    growth: float = 1.1
    """The factor on a kind's size after an easy job."""
    shrinking: float = 0.85
    """And after one that outlasted the patience."""


@dataclass(frozen=True)
class MendingTuning:
    """Of `Mending`, which has drafts judged and mends those that block."""

    stall: float = 1.5
    """Penalties for blockages are lifted when the effort has grown so many times without progress."""
    progress: float = 0.25
    """Progress is a saving of this part of the gap that is left."""
    judging_effort: float = 3e-4
    """For each trip."""
    pause: float = 15
    """Between drafts that save little, so many times the effort of judging goes into other work."""
    last_pause: float = 2
    """Likewise, when the time limit is nearer than that."""
    leap: float = 0.97
    """A draft that costs less than this part of the best plan is judged at once."""
    reaches: tuple[int, ...] = (3, 5, 8)
    """Turn-rounds from a blocked trip within which formations are opened, in each attempt."""
    faults_at_once: int = 8
    """The most blocked trips in one subproblem. HiGHS's time grows faster than their number."""
    repeated_blockages: int = 2
    """A trip that has blocked so often loses every mixed formation, and not just the one that it has."""
    ignored_saving: float = 0.25
    """The part of the opened trips' share of the gap that HiGHS need not save."""
    least_ignored_saving: float = 0.01
    """Unit costs."""
    least_effort: float = 0.02
    """Of any job, for making and solving a subproblem."""
    option_effort: float = 2e-4
    """For each open option."""
