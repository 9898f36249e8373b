"""Jobs on threads: the order of their results, their errors, and their clock."""

import threading

import pytest

from tusou.search.monitor import Monitor
from tusou.search.worker_pool import Job, WorkerPool


def test_results_come_by_stated_effort_whichever_ends_first():
    taken, long_one_ended = [], threading.Event()

    def short(clock):
        assert long_one_ended.wait(60)
        return "short"

    with WorkerPool(Monitor(None), 2) as pool:
        pool.start(Job("long", 5.0, lambda clock: long_one_ended.set() or "long", taken.append))
        pool.start(Job("short", 1.0, short, taken.append))
        while pool.is_busy:
            pool.collect()
    assert (taken, pool.now) == (["short", "long"], 5.0)


def test_an_error_in_a_job_reaches_the_search():
    with WorkerPool(Monitor(None), 1) as pool:
        pool.start(Job("bad", 1.0, lambda clock: 1 / 0, print))
        with pytest.raises(ZeroDivisionError):
            pool.collect()


def test_no_job_begins_once_time_is_up_and_none_has_time_once_the_search_ends():
    monitor, taken = Monitor(None), []
    with WorkerPool(monitor, 1) as pool:
        assert pool.clock.remaining > 0
    assert pool.clock.remaining == 0 < monitor.remaining
    monitor.halt("interrupted")
    with WorkerPool(monitor, 1) as pool:
        pool.start(Job("late", 1.0, lambda clock: "result", taken.append))
        pool.collect()
    assert not taken
