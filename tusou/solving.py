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
from tusou.auto.search.stages import run as run_auto
from tusou.auto.starting.following import keep_connections, refit
from tusou.auto.starting.guide import Guide
from tusou.auto.starting.kept_names import keep_names
from tusou.auto.tidying.tidy import tidy_plan
from tusou.certifying.one_schedule import judge_one
from tusou.instance import Instance, load_instance
from tusou.network import build_network
from tusou.paper import Parameters
from tusou.paper.supported_rules import refuse_other_rules
from tusou.runs.certification import Certification
from tusou.runs.result import Result
from tusou.search import ranks
from tusou.search.cost_scale import CostScale
from tusou.search.monitor import Monitor, Plan, StopReason
from tusou.search.options import Method, Options
from tusou.search.outcome import Outcome, StartReport, Status, relative_gap
from tusou.search.watchdog import GRACE, watch

ROUNDING = 1e-5
"""A gap this much above the one asked for is still the solver's rounding."""
DIAGNOSIS_SECONDS = 30.0
"""The longest that explaining an infeasible instance may take."""
TIDY_SECONDS_PER_TRIP = 0.003
"""Kept back from a time limit for tidying, up to a tenth of it."""
SAVE_SECONDS_PER_TRIP = 0.0002
"""Kept back likewise for writing the run and its report, up to a fifth."""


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
    if that certifies, and keeps its connections and its units' names wherever that costs nothing.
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
) -> Result:
    """`solve`, on a clock that began at `started` and that must also cover saving, if `will_save`."""
    parameters = parameters or Parameters()
    search = _load_search(instance, options, parameters)
    building = time.monotonic()
    scale = CostScale.of(instance)
    network = build_network(scale.inside(instance))
    seconds, size = options.seconds, len(network.trips)
    deadline = seconds - will_save * min(0.2 * seconds, SAVE_SECONDS_PER_TRIP * size)
    tidying = min(0.1 * seconds, TIDY_SECONDS_PER_TRIP * size)
    reserve = sum([tidying] * (options.tidy + (start is not None)))
    monitor = Monitor(network, gap=options.gap, time_limit=deadline - reserve, started=started)
    monitor.log.phases |= {"startup": building - started, "network": time.monotonic() - building}
    tick = _ticker(monitor, scale, on_progress)

    judged = None if start is None else judge_one(network, start, instance)
    guide = report = None
    if judged:
        guide = Guide.of(network, judged.rows if judged.moves is None else judged.moves)
        report = StartReport(judged.verdict, judged.cost and scale.cost(judged.cost), tuple(judged.reasons))
        if judged.assignment and judged.orders is not None:
            monitor.offer(judged.assignment, "start", orders=judged.orders)
    given = monitor.plan

    def work() -> None:
        if is_plainly_infeasible(network):
            monitor.raise_bound(math.inf)
            return
        if guide and not given and not monitor.done:
            with monitor.phase("start"):
                refit(monitor, guide, options.seed)
        search(monitor)

    watch(work, monitor, tick, ranks.patience() if ranks.share(options.method) else GRACE)
    # A search that was left behind may still report, so everything is read once, here.
    plan, bound, closed, log = monitor.snapshot()
    stop_reason: StopReason = (
        "finished" if closed or monitor.remaining > 0 else monitor.halted or "time_limit"
    )

    reasons: list[str] = []
    if closed and not plan and ranks.rank() == 0:
        reasons = _explain(monitor, deadline, tick)
    if plan and plan is not given and (options.tidy or guide) and ranks.rank() == 0:
        searched = monitor.seconds
        plan = _finish(plan, guide, monitor, deadline, options, tick)
        log.phases["tidying"] = monitor.seconds - searched
    unit_ids = None
    if plan and judged and guide:
        unit_ids = tuple(judged.unit_ids) if plan is given else keep_names(plan.assignment, guide)
    bound = scale.bound(bound, plan.cost if plan else math.inf)
    plan = plan and replace(plan, cost=scale.cost(plan.cost))
    return Result(
        Outcome(
            instance=instance,
            network=build_network(instance) if scale.exponent else network,
            options=options,
            parameters={} if options.method == "auto" else asdict(parameters),
            status=_status(plan, bound, closed, options.gap),
            stop_reason=stop_reason,
            plan=plan,
            bound=bound if math.isfinite(bound) else None,
            seconds=monitor.seconds,
            reasons=tuple(reasons),
            log=scale.log(log),
            start=report,
            unit_ids=unit_ids,
        )
    )


def _status(plan: Plan | None, bound: float, closed: bool, gap: float) -> Status:
    if plan is None:
        return "infeasible" if closed else "unknown"
    # Where weights lie too far apart for floating point, the bound is lower than the search took it to be.
    return "optimal" if closed and bound >= plan.cost * (1 - gap - ROUNDING) else "feasible"


def _load_search(instance: Instance, options: Options, parameters: Parameters) -> Callable[[Monitor], None]:
    if options.method == "auto":
        return lambda monitor: run_auto(monitor, options.seed, options.workers, shared=ranks.share("auto"))
    refuse_other_rules(instance, f"the method {options.method}")
    search = paper.load(options.method)
    return lambda monitor: search(monitor, options, parameters)


def _ticker(
    monitor: Monitor, scale: CostScale, on_progress: Callable[[Progress], object] | None
) -> Callable[[], None]:
    """Calls `on_progress` until that asks to stop."""

    def tick() -> None:
        nonlocal on_progress
        figures = scale.cost(monitor.objective), scale.bound(monitor.bound, monitor.objective)
        objective, bound = (x if math.isfinite(x) else None for x in figures)
        try:
            if on_progress:
                on_progress(Progress(monitor.seconds, objective, bound, relative_gap(objective, bound)))
        except StopIteration:
            on_progress = None
            raise KeyboardInterrupt from None

    return tick


def _clock(monitor: Monitor, deadline: float, seconds: float) -> Monitor:
    """For work after the search: it gets at most so long, and stays within the time limit."""
    limit = min(deadline, monitor.seconds + seconds)
    return Monitor(monitor.network, time_limit=limit, started=monitor.started)


def _finish(
    plan: Plan,
    guide: Guide | None,
    monitor: Monitor,
    deadline: float,
    options: Options,
    tick: Callable[[], None],
) -> Plan:
    """Tidy the plan, and then bring back what it can have of the start."""
    clock = _clock(monitor, deadline, 1.0 if monitor.halted == "interrupted" else math.inf)
    kept_back = clock.remaining / 2 if guide and math.isfinite(clock.remaining) else 0.0
    plans = [plan]

    def work() -> None:
        if options.tidy:
            plans.append(tidy_plan(monitor.network, plan, lambda: clock.remaining - kept_back, options.seed))
        if guide and not clock.done:
            plans.append(keep_connections(plans[-1], guide, clock, options.seed))

    watch(work, clock, tick)
    return plans[-1]


def _explain(monitor: Monitor, deadline: float, tick: Callable[[], None]) -> list[str]:
    clock = _clock(monitor, deadline, DIAGNOSIS_SECONDS)
    reasons: list[str] = []
    watch(lambda: reasons.extend(diagnose(clock, bool(monitor.log.candidates))), clock, tick)
    return reasons[:] or ["No plan exists; the cause was not found within the limits."]
