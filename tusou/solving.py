"""`solve`: from an instance to a result."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, replace
from os import PathLike
from typing import Any, NamedTuple

import polars as pl

from tusou import paper
from tusou.auto.infeasibility.diagnosis import diagnose, is_plainly_infeasible
from tusou.auto.infeasibility.inquiry import Inquiry
from tusou.auto.search.main_loop import run as run_auto
from tusou.auto.starting.earlier_plan import EarlierPlan
from tusou.auto.starting.fleet_floor import least_fleet_costs
from tusou.auto.starting.following import keep_connections, refit
from tusou.auto.starting.kept_days import keep_days
from tusou.auto.starting.kept_names import keep_names
from tusou.auto.starting.repeated_days import repeat_days
from tusou.auto.starting.unpriced import plan_without_price
from tusou.auto.tidying.tidy import tidy_plan
from tusou.auto.tuning import Tuning
from tusou.certifying.one_schedule import Judged, judge_rows, read_one
from tusou.instance import Instance, load_instance
from tusou.instance.plan_in_force import (
    check_baseline,
    check_start,
    known_rows,
    lacks_baseline,
    with_baseline,
)
from tusou.network import build_network
from tusou.network.like_days import repeats_days
from tusou.paper import Parameters
from tusou.paper.supported_rules import refuse_other_rules
from tusou.plans.overnight import warn_of_overnight_overlap
from tusou.runs.certification import Certification
from tusou.runs.result import Result
from tusou.search import ranks
from tusou.search.cost_scale import CostScale
from tusou.search.monitor import Monitor, Plan, StopReason
from tusou.search.options import Method, Options
from tusou.search.outcome import Outcome, StartReport, Status, relative_gap
from tusou.search.watchdog import GRACE, watch
from tusou.search.worker_pool import cores

ROUNDING = 1e-5
"""A gap this much above the one asked for is still the solver's rounding."""


class Progress(NamedTuple):
    """The state of a running solve. Each figure is None until it is known."""

    seconds: float
    objective: float | None
    bound: float | None
    gap: float | None


def solve(
    instance: Instance | str | PathLike[str] | Mapping[str, Any],
    *,
    method: Method = "auto",
    plain: bool = False,
    time_limit: float | None = None,
    gap: float = 0.001,
    seed: int = 0,
    tidy: bool = True,
    workers: int | None = None,
    parameters: Parameters | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    start: str | PathLike[str] | pl.DataFrame | Result | Certification | None = None,
) -> Result:
    """Find the cheapest blockage-free plan, and prove it within `gap`.

    `instance` is anything that `load_instance` takes. At `time_limit` seconds, or on Ctrl-C, the result
    holds the best certified plan so far. `plain` and `parameters` apply to the paper's methods.
    `on_progress` is called about ten times a second, in the caller's thread. It may raise `StopIteration`,
    which acts as Ctrl-C does. `start` is a schedule, a run's folder or a result: the plan is never dearer
    if that certifies, and keeps its connections and its units' names wherever that costs nothing. It is
    also the baseline, if a setting needs one and the instance has none. Without it, the baseline is
    the start.
    """
    started = time.monotonic()
    options = Options(method, plain, time_limit, gap, seed, tidy and not plain, workers)
    return solve_since(started, load_instance(instance), options, parameters, on_progress, start=start)


def solve_since(
    started: float,
    instance: Instance,
    options: Options,
    parameters: Parameters | None = None,
    on_progress: Callable[[Progress], object] | None = None,
    *,
    will_save: bool = False,
    start: object = None,
    tuning: Tuning | None = None,
) -> Result:
    """`solve`, on a clock that began at `started` and that must also cover saving, if `will_save`."""
    if options.method != "auto":
        refuse_other_rules(instance, f"the method {options.method}")
    instance, first_rows, warnings = _settle_start(instance, start)
    run = _Solve(started, instance, options, parameters or Parameters(), tuning or Tuning(), on_progress)
    run.begin(first_rows, will_save=will_save)
    outcome = run.outcome()
    result = Result(outcome)
    result.warnings += warnings
    if outcome.plan and not instance.settings.period_days and instance.settings.overnight_balance:
        result.warnings += warn_of_overnight_overlap(outcome.network, outcome.plan.assignment)
    return result


def _settle_start(instance: Instance, start: object) -> tuple[Instance, pl.DataFrame | None, list[str]]:
    """The instance to solve, the schedule to start from, and any warnings. Each stands in for the other."""
    if start is None:
        warnings = check_baseline(instance, "add the table baseline, or give it with --start")
        rows = known_rows(instance)
        return instance, rows if len(rows) else None, warnings
    rows = read_one(start, instance)
    if lacks_baseline(instance):
        return with_baseline(instance, rows), rows, []
    return instance, rows, check_start(instance, rows)


class _Solve:
    """One solve, from its start through the search to tidying. Inside, costs are those of `CostScale`."""

    def __init__(
        self,
        started: float,
        instance: Instance,
        options: Options,
        parameters: Parameters,
        tuning: Tuning,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self._instance = instance
        self._options = options
        self._parameters = parameters
        self._tuning = tuning
        self._on_progress = on_progress
        self._paper_search = None if options.method == "auto" else paper.load(options.method)
        building = time.monotonic()
        self._scale = CostScale.of(instance)
        self._network = build_network(self._scale.inside(instance))
        self._monitor = Monitor(self._network, gap=options.gap, started=started)
        self._monitor.log.phases |= {"startup": building - started, "network": time.monotonic() - building}
        self._deadline = options.seconds
        """For all but saving, in the monitor's seconds."""
        self._start: Judged | None = None
        self._earlier: EarlierPlan | None = None

    def begin(self, start: pl.DataFrame | None, *, will_save: bool) -> None:
        """Keep back time for what follows the search, and take the start as a first plan if it certifies."""
        tuning, limit, trips = self._tuning.time, self._options.seconds, len(self._network.trips)
        if will_save:
            self._deadline -= min(tuning.most_saving * limit, tuning.saving_per_trip * trips)
        finishing_steps = self._options.tidy + (start is not None)
        step_seconds = min(tuning.most_tidying * limit, tuning.tidying * math.sqrt(trips))
        self._monitor.time_limit = self._deadline - finishing_steps * step_seconds
        if start is None:
            return
        judged = self._start = judge_rows(self._network, start)
        self._earlier = EarlierPlan.of(self._network, judged.rows if judged.moves is None else judged.moves)
        if judged.assignment and judged.orders is not None:
            self._monitor.offer(judged.assignment, "start", orders=judged.orders)

    def outcome(self) -> Outcome:
        monitor, options, scale = self._monitor, self._options, self._scale
        given = monitor.plan
        watch(self._search, monitor, self._tick, ranks.patience() if ranks.share(options.method) else GRACE)
        # A search that was left behind may still report, so everything is read once, here.
        plan, bound, is_closed, log = monitor.snapshot()
        has_finished = is_closed or monitor.remaining > 0
        stop_reason: StopReason = "finished" if has_finished else monitor.halted or "time_limit"

        is_first_rank = ranks.rank() == 0
        reasons = self._explain() if is_closed and not plan and is_first_rank else []
        if plan and plan is not given and (options.tidy or self._earlier) and is_first_rank:
            searched = monitor.seconds
            plan = self._finish(plan)
            log.phases["tidying"] = monitor.seconds - searched
        unit_ids = self._unit_ids(plan, is_start=plan is given) if plan else None

        bound = scale.bound(bound, plan.cost if plan else math.inf)
        plan = plan and replace(plan, cost=scale.cost(plan.cost))
        return Outcome(
            instance=self._instance,
            network=build_network(self._instance) if scale.exponent else self._network,
            options=options,
            parameters={} if options.method == "auto" else asdict(self._parameters),
            status=_status(plan, bound, is_closed, options.gap),
            stop_reason=stop_reason,
            plan=plan,
            bound=bound if math.isfinite(bound) else None,
            seconds=monitor.seconds,
            reasons=tuple(reasons),
            log=scale.log(log),
            start=self._start_report(),
            unit_ids=unit_ids,
        )

    def _search(self) -> None:
        monitor, options = self._monitor, self._options
        if is_plainly_infeasible(self._network, self._tuning):
            monitor.raise_bound(math.inf)
            return
        floor = 0.0
        if self._network.calendar.has_several_days and not (self._network.is_simple or self._paper_search):
            with monitor.phase("days"):
                floor = self._learn_from_single_days()
        if not monitor.plan and not monitor.done and (self._earlier or self._network.prices_operations):
            with monitor.phase("start"):
                self._find_first_plan()
        if self._paper_search:
            self._paper_search(monitor, options, self._parameters)
        else:
            run_auto(
                monitor,
                options.seed,
                options.workers,
                self._tuning,
                shared=ranks.share("auto"),
                least_fleet_cost=floor,
            )

    def _learn_from_single_days(self) -> float:
        """Offer a first plan if days repeat or are too many to plan at once. Returns the fleet's floor."""
        monitor, options, tuning = self._monitor, self._options, self._tuning
        instance, workers = self._scale.inside(self._instance), options.workers or cores()
        floors = least_fleet_costs(monitor, instance, workers, tuning)
        is_long = len(self._network.trips) >= tuning.days.long_trips
        if not self._earlier and (is_long or repeats_days(self._network)):
            repeat_days(monitor, instance, floors, options.seed, workers, tuning)
        return max(floors.values(), default=0.0)

    def _find_first_plan(self) -> None:
        """Where there is a quicker way to one than the search's own."""
        monitor, options, tuning = self._monitor, self._options, self._tuning

        def near_the_start(own: Monitor) -> None:
            if self._earlier:
                refit(own, self._earlier, options.seed, tuning)

        def anywhere(own: Monitor) -> None:
            near_the_start(own)
            if not own.plan:
                run_auto(own, options.seed, options.workers, tuning)

        if not self._network.prices_operations:
            near_the_start(monitor)
        elif len(self._network.trips) >= tuning.start.unpriced_from_trips:
            plan_without_price(monitor, anywhere, options.seed, options.workers or cores(), tuning)

    def _finish(self, plan: Plan) -> Plan:
        """Tidy the plan, and then bring back what it can have of the start."""
        options, earlier, tuning = self._options, self._earlier, self._tuning
        is_interrupted = self._monitor.halted == "interrupted"
        clock = self._clock_for(tuning.time.after_interrupt if is_interrupted else math.inf)
        for_the_start = clock.remaining / 2 if earlier and math.isfinite(clock.remaining) else 0.0
        # Work that is left behind has no result, so each step's is kept as it comes.
        plans = [plan]

        def for_tidying() -> float:
            return clock.remaining - for_the_start

        def work() -> None:
            if options.tidy:
                workers = options.workers or cores()
                plans.append(tidy_plan(self._network, plan, for_tidying, options.seed, workers, tuning))
            if earlier and not clock.done:
                plans.append(keep_connections(plans[-1], earlier, clock, options.seed, tuning))
            if earlier:
                plans.append(keep_days(plans[-1], earlier, tuning.start.exchange_trials, lambda: clock.done))

        watch(work, clock, self._tick)
        return plans[-1]

    def _explain(self) -> list[str]:
        tuning = self._tuning.diagnosis
        seconds = tuning.seconds
        if self._network.has_maintenance:
            seconds = min(seconds, tuning.least_seconds + tuning.search_multiple * self._monitor.seconds)
        clock = self._clock_for(seconds)
        inquiry = Inquiry(clock, self._options.workers, self._tuning)
        reasons: list[str] = []

        def work() -> None:
            reasons.extend(diagnose(inquiry, seen_blocked=bool(self._monitor.log.candidates)))

        watch(work, clock, self._tick)
        return reasons[:] or ["No plan exists; the cause was not found within the limits."]

    def _clock_for(self, seconds: float) -> Monitor:
        """For work after the search: it gets at most so long, and stays within the time limit."""
        limit = min(self._deadline, self._monitor.seconds + seconds)
        return Monitor(self._network, time_limit=limit, started=self._monitor.started)

    def _tick(self) -> None:
        """Call `on_progress`, until that asks to stop."""
        if self._on_progress is None:
            return
        monitor = self._monitor
        objective = _if_finite(self._scale.cost(monitor.objective))
        bound = _if_finite(self._scale.bound(monitor.bound, monitor.objective))
        try:
            self._on_progress(Progress(monitor.seconds, objective, bound, relative_gap(objective, bound)))
        except StopIteration:
            self._on_progress = None
            raise KeyboardInterrupt from None

    def _unit_ids(self, plan: Plan, *, is_start: bool) -> tuple[str, ...] | None:
        """The names that a start gives the plan's units."""
        if self._start is None or self._earlier is None:
            return None
        return tuple(self._start.unit_ids) if is_start else keep_names(plan.assignment, self._earlier)

    def _start_report(self) -> StartReport | None:
        start = self._start
        if start is None:
            return None
        cost = None if start.cost is None else self._scale.cost(start.cost)
        return StartReport(start.verdict, cost, tuple(start.reasons))


def _status(plan: Plan | None, bound: float, is_closed: bool, gap: float) -> Status:
    if plan is None:
        return "infeasible" if is_closed else "unknown"
    # Where weights lie too far apart for floating point, the bound is lower than the search took it to be.
    return "optimal" if is_closed and bound >= plan.cost * (1 - gap - ROUNDING) else "feasible"


def _if_finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
