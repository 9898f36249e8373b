"""`peer.py INSTANCE GAP SECONDS` is what an expert would write: HiGHS's MIP on the model by type.

It ignores order, names no units and saves nothing, so its bound is valid but its solutions may be blocked.
"""

import time
from dataclasses import replace

STARTED = time.monotonic()


def main(path: str, gap: float, seconds: float) -> None:
    import json
    import math

    from tusou.arrays import Floats
    from tusou.auto.model.flows import FlowModel
    from tusou.auto.model.scope import whole_day
    from tusou.auto.tuning import ModelTuning
    from tusou.instance import load_instance
    from tusou.milp import Highs
    from tusou.network import build_network
    from tusou.network.formations import list_formations
    from tusou.search.log import Mark
    from tusou.search.monitor import Monitor
    from tusou.search.outcome import relative_gap
    from tusou.search.watchdog import watch

    instance = load_instance(path)
    startup = time.monotonic() - STARTED
    network = build_network(instance)
    clock = Monitor(network, time_limit=seconds, started=STARTED)
    marks, summary = [Mark(startup, None, None)], {"stop_reason": "time_limit", "status": "unknown"}

    def note(objective: float | None = None, bound: float | None = None) -> bool:
        _, cost, proven = marks[-1]
        cost = cost if objective is None or not math.isfinite(objective) else objective
        proven = proven if bound is None or not math.isfinite(bound) else bound
        if (cost, proven) != marks[-1][1:]:
            marks.append(Mark(clock.seconds, cost, proven))
        return clock.remaining <= 0

    def work() -> None:
        scope = replace(whole_day(network, list_formations(network), ModelTuning()), for_cuts=False)
        program = FlowModel(network, scope).builder.build()

        def found(values: Floats) -> None:
            note(objective=float(program.cost @ values))

        answer = Highs(program).solve(
            clock.remaining, gap=gap, on_solution=found, on_progress=lambda bound: note(bound=bound)
        )
        note(answer.objective, answer.bound)
        if answer.finished:
            summary.update(stop_reason="finished", status="infeasible" if answer.infeasible else "optimal")

    watch(work, clock, lambda: None)
    _, objective, bound = marks[-1]
    if objective is not None and summary["status"] == "unknown":
        summary["status"] = "feasible"
    figures = {"objective": objective, "bound": bound, "gap": relative_gap(objective, bound)}
    print(
        json.dumps({**summary, **figures, "seconds": clock.seconds, "startup": startup, "marks": marks[1:]})
    )


if __name__ == "__main__":
    import os
    import sys

    main(sys.argv[1], float(sys.argv[2]), float(sys.argv[3]))
    # As the command does, end without waiting for a HiGHS that has overrun.
    sys.stdout.flush()
    os._exit(0)
