"""The tuning of the operators that prove bounds. It changes how soon they do, and never what is true."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RootTuning:
    """Of `RootLp`, which solves the day's LP by an interior method."""

    from_columns: int = 5_000
    """In a smaller model, the tree's own root is quick and gives the LP's solution."""
    effort: float = 4e-7
    """Times the columns to the power `effort_exponent`."""
    depot_effort: float = 1.2e-6
    """In its place where there are depots, whose stocks tie every station to every other."""
    effort_exponent: float = 1.45
    """Fitted to the benchmark's days."""
    tolerance: float = 1e-7
    """On the LP's relative gap. A loose one cannot make a bound false, but makes it weak."""
    refuting_tolerance: float = 1e-3
    """Likewise for the LP that shows a day to be infeasible, which need only pass zero."""


@dataclass(frozen=True)
class TreeTuning:
    small_columns: int = 12_000
    """Up to so many columns, the tree does better than neighbourhoods and HiGHS's own search."""
    small_share: float = 4
    """Its claim on workers in such a model."""
    share: float = 0.1
    """And in a larger one."""
    root_effort: float = 3e-7
    """Times the columns to the power `root_effort_exponent`."""
    hard_root_effort: float = 9e-7
    """In its place with rival families or side rows, which slow simplex."""
    root_effort_exponent: float = 1.5
    """Fitted to the benchmark's days."""
    late_root_columns: int = 50_000
    """In a larger model the root takes long, and adds little to the interior method's bound."""
    root_delay: float = 5
    """There, it waits until so many times its own effort has been spent."""
    tailing_off: float = 1e-5
    """A round of cuts at the root that raises the bound by a smaller part is the last."""
    solves: int = 60
    """LPs in one job."""
    first_nodes: int = 4
    """The most open nodes that a job starts with."""
    solve_effort: float = 1.2e-6
    """For each column. In a model that is not small, it grows with the columns."""
    delay: float = 4
    """In such a model, a job waits until so many times its own effort has been spent."""
    aims: tuple[str, ...] = ("bound", "near", "bound", "near", "wide", "bound", "near")
    """Of successive jobs: to raise the bound, or to seek a plan near the bound or halfway to the best."""
    nearest: float = 0.0005
    """The aim `near` looks at least this part above the bound."""
    probes: int = 15
    """Untried splits whose children a node estimates before it chooses."""
    probe_iterations: int = 25
    """Simplex iterations for such an estimate."""
    greatest_rise: float = 1.05
    """A child that costs more than this times its parent counts as that, lest it swamp the pseudo-costs."""
    stale_rise: float = 1_000
    """Times a cost's noise. A node whose bound rises more when it is solved again goes back in the queue."""
    cut_batch: int = 60
    """New cuts mean a new model, so they wait until there are so many."""
    rows_per_cut: int = 3
    """With fewer rows for each cut, cuts slow each LP more than they shorten the search."""


@dataclass(frozen=True)
class ClosingTuning:
    delay: float = 4
    """The effort that goes first to the tree, which closes small days sooner."""
    first_effort: float = 1e-6
    """Of the first pass, times the columns to the power `effort_exponent`."""
    effort_exponent: float = 1.5
    """Fitted to the benchmark's days."""
    parcel_effort: float = 1e-5
    """In place of `first_effort` where operations have a price, as nearly every column is then an integer."""
    least_effort: float = 0.05
    """Of any later pass, beside that of its iterations."""
    node_growth: int = 10
    """Each pass may explore so many times more nodes than the last."""
    effort_growth: float = 4
    """And then takes about so many times its effort."""
    growth_after_brief: float = 12
    """In its place after a pass that stopped at its first cuts. All work waits for a pass that overruns."""
    quick_effort: float = 1
    """Passes that take less deserve many turns."""
    quick_share: float = 2
    """Their claim on workers."""
    share: float = 0.3
    """That of the others."""
    first_bounds: int = 10
    """From a start, a first pass stops after so many rises of its bound. Later rounds of cuts add little."""
    lopsided: float = 0.9
    """A day whose largest independent part has a greater share of the columns is solved as one."""
    gap_margin: float = 0.999
    """Times the gap that is asked for, so that rounding leaves HiGHS's within it."""


@dataclass(frozen=True)
class FewerUnitsTuning:
    column_effort: float = 2e-4
    """Of its job."""
    delay: float = 1
    """It waits for so many times that effort, as the tree often settles the matter sooner."""
    most_columns: int = 12_000
    """In a larger model HiGHS's cuts take too long, and a unit is a small part of the cost."""
    nodes: int = 10
    """HiGHS's limit."""


@dataclass(frozen=True)
class UnitClosingTuning:
    most_steps: int = 400_000
    """A day with more steps is left without this model, which would take gigabytes."""
    effort: float = 1e-5
    """Of the first pass, times the steps to the power `effort_exponent`."""
    delay: float = 0.2
    """A pass waits until this part of its own effort has been spent."""
    effort_exponent: float = 1.5
    """As for the other closing passes."""
    first_pass: int = 2
    """It has the nodes of that closing pass. Fewer would seldom do, and each pass starts afresh."""
    share: float = 2
    """The claim on workers."""
    tolerance: float = 1e-8
    """HiGHS's, as a share of a limit. The usual one lets through far more than the audit does."""


@dataclass(frozen=True)
class PartsTuning:
    trips: int = 700
    """In one part: about the most for which HiGHS's cuts still raise the bound soon."""
    share: float = 0.6
    """The claim on workers."""
    column_effort: float = 2e-4
    """Of a part's first pass. Later ones grow as the closing passes do."""
    delay: float = 0.7
    """A round of passes waits until this part of its own effort has been spent."""
    gap_share: float = 0.25
    """Each part is closed to this part of the gap that is asked for."""
