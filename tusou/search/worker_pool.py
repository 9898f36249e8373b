"""Runs jobs on threads and MPI ranks, and hands back their results in an order that timing cannot change.

Each job states its effort beforehand. Results are taken in the order in which the jobs would end if those
efforts were exact, so what the search does next never depends on which worker was quicker.
"""

import heapq
import os
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass
from queue import SimpleQueue
from typing import Any, NamedTuple

from tusou.search.monitor import Monitor
from tusou.search.watchdog import leave_behind

NAP = 0.002
"""Seconds between looks for a message. MPI's own waiting would hold a core."""


@dataclass
class Clock:
    """The time that jobs have: the monitor's, less a `margin` in which their results are taken."""

    monitor: Monitor
    margin: float = 0.0
    is_over: Callable[[], bool] = lambda: False

    @property
    def remaining(self) -> float:
        return 0.0 if self.is_over() else max(0.0, self.monitor.remaining - self.margin)


class Job(NamedTuple):
    """`work` may run in another process, so it can be pickled and shares nothing that changes.

    Its result goes to `then`, in the search's own thread, unless time was up before it began.
    """

    phase: str
    effort: float
    """A guess in seconds, from sizes alone."""
    work: Callable[[Clock], Any]
    then: Callable[[Any], None]


class _Report(NamedTuple):
    result: Any
    seconds: float
    rank: int


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class WorkerPool:
    """So many threads here, and each other rank of `comm`, which must be in `serve`."""

    def __init__(self, monitor: Monitor, threads: int, comm: Any = None, margin: float = 0.0) -> None:
        self._monitor = monitor
        self._comm = comm
        self._over = False
        self.clock = Clock(monitor, margin, lambda: self._over)
        self.now = 0.0
        """The time that would have passed if efforts were exact."""
        self._waiting: SimpleQueue[tuple[Job, Future[_Report | None]] | None] = SimpleQueue()
        self._due: list[tuple[float, int, Job, Future[_Report | None]]] = []
        self._started = 0
        self._dismissed: set[int] = set()
        ranks = [0] * threads + list(range(1, comm.size if comm else 1))
        self.size = len(ranks)
        self._threads = [
            (rank, threading.Thread(target=self._take_jobs, args=[rank], daemon=True)) for rank in ranks
        ]

    def __enter__(self) -> "WorkerPool":
        for _, thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over = True
        for _ in self._threads:
            self._waiting.put(None)
        for rank, thread in self._threads:
            # A rank must have been told to end. A thread need not be waited for.
            thread.join(None if rank else 0.02)
            if thread.is_alive():
                leave_behind(thread)

    @property
    def has_room(self) -> bool:
        """A few jobs wait in line, so that workers seldom idle while a slow result is due."""
        return len(self._due) < self.size + self.size // 2

    @property
    def is_busy(self) -> bool:
        return bool(self._due)

    def start(self, job: Job) -> None:
        future: Future[_Report | None] = Future()
        heapq.heappush(self._due, (self.now + job.effort, self._started, job, future))
        self._started += 1
        self._waiting.put((job, future))

    def collect(self) -> Job:
        """Wait for the job that is due next, and act on its result."""
        self.now, _, job, future = heapq.heappop(self._due)
        if report := future.result():
            phases = self._monitor.log.phases
            for name in [job.phase, f"rank {report.rank}"] if self._comm else [job.phase]:
                phases[name] = phases.get(name, 0.0) + report.seconds
            job.then(report.result)
        return job

    def _take_jobs(self, rank: int) -> None:
        """A thread's life. It does the jobs itself, or else has the MPI rank that it stands for do them."""
        while task := self._waiting.get():
            job, future = task
            try:
                if self.clock.remaining <= 0:
                    future.set_result(None)
                elif rank:
                    future.set_result(self._do_on_rank(job, rank))
                else:
                    future.set_result(_do(job.work, self.clock, rank))
            except BaseException as error:
                future.set_exception(error)
        if rank:
            self._dismiss(rank)

    def _do_on_rank(self, job: Job, rank: int) -> _Report:
        self._comm.send((job.work, self.clock.remaining), rank)
        while not self._comm.Iprobe(rank):
            if self.clock.remaining <= 0:
                self._dismiss(rank)
            time.sleep(NAP)
        report: _Report = self._comm.recv(source=rank)
        return report

    def _dismiss(self, rank: int) -> None:
        """Tell a rank to end, once."""
        if rank not in self._dismissed:
            self._dismissed.add(rank)
            self._comm.send(None, rank)


def serve(monitor: Monitor, comm: Any) -> None:
    """Do rank 0's jobs until it sends None. Its clock counts, and a message in mid-job can only mean stop."""
    while True:
        while not comm.Iprobe(0):
            time.sleep(NAP)
        if (task := comm.recv(source=0)) is None:
            return
        work, seconds = task
        clock = Clock(Monitor(monitor.network, time_limit=seconds), is_over=lambda: bool(comm.Iprobe(0)))
        comm.send(_do(work, clock, comm.rank), 0)


def _do(work: Callable[[Clock], Any], clock: Clock, rank: int) -> _Report:
    started = time.monotonic()
    return _Report(work(clock), time.monotonic() - started, rank)
