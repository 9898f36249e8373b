"""Runs a search in a thread, so that a time limit and Ctrl-C hold even while HiGHS does not look up."""

import atexit
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait

from tusou.search.monitor import Monitor

TICK = 0.1
GRACE = 0.5
"""Seconds that a search gets to stop by itself before it is left behind."""

_stragglers: list[threading.Thread] = []


def watch(
    work: Callable[[], None], monitor: Monitor, on_tick: Callable[[], None], grace: float = GRACE
) -> None:
    """Return when `work` does, or soon after the monitor's time is up. Ctrl-C halts the monitor."""
    outcome: Future[None] = Future()

    def run() -> None:
        try:
            work()
        except BaseException as error:
            outcome.set_exception(error)
        else:
            outcome.set_result(None)

    thread = threading.Thread(target=run, name="tusou-search", daemon=True)
    thread.start()
    try:
        while True:
            # The whole wait is inside, as a Ctrl-C that fell between two ticks would lose the plan.
            try:
                _wait_for(outcome, monitor, on_tick, grace)
                break
            except KeyboardInterrupt:
                monitor.halt("interrupted")
    finally:
        if not outcome.done():
            monitor.halt("time_limit")
            leave_behind(thread)
    if outcome.done():
        outcome.result()


def _wait_for(outcome: Future[None], monitor: Monitor, on_tick: Callable[[], None], grace: float) -> None:
    """Until the work is done, or for `grace` seconds after the monitor's time is up."""
    last_moment = None
    while not outcome.done() and (last_moment is None or monitor.seconds < last_moment):
        wait([outcome], TICK)
        on_tick()
        if last_moment is None and monitor.remaining <= 0:
            last_moment = monitor.seconds + grace


def leave_behind(thread: threading.Thread) -> None:
    """Note a daemon thread that may still be inside HiGHS, and that only Python's exit waits for."""
    _stragglers.append(thread)


def has_stragglers() -> bool:
    """Whether a search that was left behind is still inside a solver."""
    return any(thread.is_alive() for thread in _stragglers)


@atexit.register
def _wait_for_stragglers() -> None:
    """A thread that came back from HiGHS to a finalised interpreter would abort the process."""
    for thread in _stragglers:
        thread.join()
