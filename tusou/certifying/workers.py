"""Does jobs on all cores.

Polars and DuckDB do not survive a fork, and the standard library's spawn runs the user's script again in
each worker. loky starts fresh interpreters that do neither.
"""

import gc
import os
import pickle
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import wait
from contextlib import contextmanager
from multiprocessing import resource_tracker
from pathlib import Path

from tusou.certifying.jobs import Brief, Job, Sheet, do_job

ROWS_PER_WORKER = 250_000
"""Fewer rows are checked sooner than a worker starts."""
_REPAIR_WEIGHT = 5
_ONE_THREAD = dict.fromkeys(("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")

_brief: Brief


def do_jobs(brief: Brief, jobs: Sequence[Job], workers: int | None) -> Generator[Sheet, None, None]:
    """Each job's results, in order. By default the number of workers follows the cores and the work."""
    if workers is None:
        worthwhile = sum(job.work for job in jobs) * (_REPAIR_WEIGHT if brief.mending else 1) // ROWS_PER_WORKER
        workers = min(worthwhile, _cores()) if worthwhile > 1 else 1
    if min(workers, len(jobs)) == 1:
        yield from (do_job(brief, job) for job in jobs)
        return
    from loky import ProcessPoolExecutor

    with tempfile.TemporaryDirectory(prefix="tusou-") as scratch:
        # The network would fill a worker's pipe, and so make the workers start one after another.
        stored = Path(scratch, "brief")
        stored.write_bytes(pickle.dumps(brief))
        pool = ProcessPoolExecutor(
            min(workers, len(jobs)), initializer=_start, initargs=(stored, os.getpid()), env=_ONE_THREAD
        )
        try:
            with _deaf_children():
                futures = [pool.submit(_work, job) for job in jobs]
            for future in futures:
                # Once Polars is imported, Ctrl-C no longer breaks a wait that has no timeout.
                while not wait([future], timeout=0.2).done:
                    pass
                yield future.result()
        finally:
            pool.shutdown(kill_workers=True)


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A process started here does not hear Ctrl-C, even while it is still importing."""
    if sys.platform == "win32":
        yield
        return
    # Started first, because starting it lets the signal through again.
    resource_tracker.ensure_running()
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _cores() -> int:
    from loky import cpu_count

    return int(cpu_count())


def _start(stored: Path, parent: int) -> None:
    global _brief
    _brief = pickle.loads(stored.read_bytes())
    # A job makes millions of small tuples and no cycles; collecting as usual takes a tenth of its time.
    gc.set_threshold(100_000)
    # Ctrl-C reaches the whole process group, and is for the parent to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()


def _leave_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)


def _work(job: Job) -> Sheet:
    return do_job(_brief, job)
