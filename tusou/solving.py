"""`solve`: from an instance to a result."""

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict
from os import PathLike
from typing import Any, NamedTuple

from tusou.instance import Instance, load_instance
from tusou.network import build_network
from tusou.runs.result import Result
from tusou.search import tree
from tusou.search.monitor import Monitor, StopReason, noise
from tusou.search.options import Method, Options
from tusou.search.outcome import Outcome, Status
from tusou.search.tree import Parameters, ranks
from tusou.search.watchdog import GRACE, watch

DIAGNOSIS_SECONDS = 30.0
"""The longest that explaining an infeasible instance may take."""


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
    parameters: Parameters | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Find the cheapest blockage-free plan, and prove it within `gap`.

    `instance` is anything that `load_instance` takes. At `time_limit` seconds, or on Ctrl-C, the result
    holds the best certified plan so far. `plain` and `parameters` apply to the paper's methods.
    `on_progress` is called about ten times a second, in the caller's thread.
    """
    started = time.monotonic()
    options = Options(method, plain, time_limit, gap, seed, tidy and not plain)
    return solve_since(started, load_instance(instance), options, parameters, on_progress)


def solve_since(
    started: float,
    instance: Instance,
    options: Options,
    parameters: Parameters | None = None,
    on_progress: Callable[[Progress], None] | None = None,
) -> Result:
    """`solve`, on a clock that began at `started`."""
    tree_parameters = parameters or Parameters()
    building = time.monotonic()
    network = build_network(instance)
    monitor = Monitor(network, gap=options.gap, time_limit=options.seconds, started=started)
    monitor.log.phases["startup"] = building - started
    monitor.log.phases["network"] = time.monotonic() - building

    def search() -> None:
        if options.method == "auto":
            from tusou.search.auto.search import run

            run(monitor, options.seed)
        else:
            tree.run(monitor, options, tree_parameters)

    def tick() -> None:
        if on_progress:
            on_progress(_progress(monitor))

    watch(search, monitor, tick, ranks.patience() if ranks.share(options.method) else GRACE)
    # A search that was left behind may still report, so everything is read once, here.
    plan, bound, closed, log = monitor.snapshot()
    status: Status = ("optimal" if closed else "feasible") if plan else ("infeasible" if closed else "unknown")
    stop_reason: StopReason = "finished" if closed else monitor.halted or "time_limit"
    reasons = _explain(monitor, options, tick) if status == "infeasible" else ()
    if plan and bound >= plan.cost - noise(plan.cost):
        bound = plan.cost
    return Result(
        Outcome(
            instance=instance,
            network=network,
            options=options,
            parameters={} if options.method == "auto" else asdict(tree_parameters),
            status=status,
            stop_reason=stop_reason,
            plan=plan,
            bound=bound if math.isfinite(bound) else None,
            seconds=monitor.seconds,
            reasons=reasons,
            log=log,
        )
    )


def _progress(monitor: Monitor) -> Progress:
    objective, bound = (value if math.isfinite(value) else None for value in (monitor.objective, monitor.bound))
    gap = None if objective is None or bound is None else (objective - bound) / objective if objective else 0.0
    return Progress(monitor.seconds, objective, bound, gap)


def _explain(monitor: Monitor, options: Options, tick: Callable[[], None]) -> tuple[str, ...]:
    from tusou.search.diagnosis import diagnose

    limit = min(options.seconds, monitor.seconds + DIAGNOSIS_SECONDS)
    clock = Monitor(monitor.network, time_limit=limit, started=monitor.started)
    reasons: list[str] = []
    watch(lambda: reasons.extend(diagnose(monitor.network, lambda: clock.remaining)), clock, tick)
    return tuple(reasons) or ("No plan exists with this fleet; time ran out before the cause was found.",)
