"""Worker processes that each have a pipe of their own, so that the death of one is seen at once.

Polars and DuckDB do not survive a fork, and the standard library's spawn runs the user's script again in
each worker. loky starts fresh interpreters that do neither. Its own pool is not used, as that cannot stop
its workers without psutil or pgrep.
"""

import gc
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import Connection, wait
from typing import Any, TypeVar

from loky.backend import get_context

from tusou.failures import WorkerError, is_out_of_memory

Task = TypeVar("Task")
Answer = TypeVar("Answer")

_ONE_THREAD = dict.fromkeys(("POLARS_MAX_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
_TICK = 0.2
"""Once Polars is imported, Ctrl-C no longer breaks a wait that has no timeout."""


class _Worker:
    def __init__(self) -> None:
        self.pipe, far_end = Pipe()
        self._process = get_context("loky").Process(
            target=_serve, args=(far_end, os.getpid()), env=_ONE_THREAD
        )
        with far_end, _deaf_children():
            self._process.start()

    def send(self, message: bytes) -> None:
        with self._noticing_death():
            self.pipe.send_bytes(message)

    def receive(self) -> Any:
        with self._noticing_death():
            answer = self.pipe.recv()
        if isinstance(answer, BaseException):
            raise answer
        return answer

    def stop(self) -> None:
        self._process.terminate()
        self.pipe.close()
        self._process.join()

    @contextmanager
    def _noticing_death(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError) as error:
            self.stop()
            status = self._process.exitcode
            how = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
            raise WorkerError(f"a worker process {how}; if memory ran out, try fewer workers") from error


def map_in_processes(
    work: Callable[[Task], Answer], tasks: Sequence[Task], count: int
) -> Generator[Answer, None, None]:
    """The answer to each task, in order. However the generator ends, no worker outlives it."""
    workers: list[_Worker] = []
    try:
        for _ in range(count):
            workers.append(_Worker())
        # Sent once all have begun, as it would fill a pipe and make them start one after another.
        packed = pickle.dumps(work)
        for worker in workers:
            worker.send(packed)
        yield from _share_out(tasks, workers)
    finally:
        for worker in workers:
            worker.stop()


def _share_out(tasks: Sequence[Task], workers: list[_Worker]) -> Iterator[Any]:
    waiting = iter(enumerate(tasks))
    busy: dict[Any, tuple[_Worker, int]] = {}
    answers: dict[int, Any] = {}

    def give_next(worker: _Worker) -> None:
        if following := next(waiting, None):
            number, task = following
            worker.send(pickle.dumps(task))
            busy[worker.pipe] = worker, number

    for worker in workers:
        give_next(worker)
    for due in range(len(tasks)):
        while due not in answers:
            for pipe in wait(list(busy), _TICK):
                worker, number = busy.pop(pipe)
                answers[number] = worker.receive()
                give_next(worker)
        yield answers.pop(due)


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


def _serve(pipe: Connection, parent: int) -> None:
    """A worker's life. It prints nothing: what goes wrong is for the parent to tell."""
    # A job makes millions of small tuples and no cycles; collecting as usual takes a tenth of its time.
    gc.set_threshold(100_000)
    # Ctrl-C reaches the whole process group, and is for the parent to answer.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    with suppress(EOFError, OSError):
        packed, task = pipe.recv_bytes(), pipe.recv_bytes()
        try:
            threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
            work = pickle.loads(packed)
            while True:
                pipe.send(work(pickle.loads(task)))
                task = pipe.recv_bytes()
        except BaseException as error:
            pipe.send(_portable(error))


def _portable(error: BaseException) -> Exception:
    """The error in a form that can be pickled, with its traceback as a note."""
    told: Exception = MemoryError() if is_out_of_memory(error) else RuntimeError(repr(error))
    if isinstance(error, Exception):
        with suppress(Exception):
            told = pickle.loads(pickle.dumps(error))
    told.add_note("In a worker process:\n" + "".join(traceback.format_exception(error)))
    return told


def _leave_with(parent: int) -> None:
    """A parent that is killed cannot stop its workers."""
    while os.getppid() == parent:
        time.sleep(1)
    os._exit(1)
