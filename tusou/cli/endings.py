"""How a command ends when it cannot finish: its message, its exit status, and cleaning up."""

import ctypes
import errno
import os
import platform
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from tusou.cli.terminal import flush_output
from tusou.errors import InputError
from tusou.failures import FAILED, is_out_of_memory, report_failure
from tusou.search import ranks

BAD_INPUT = 2
_BY_SIGNAL = 128
"""A shell's status for a program that a signal ended is this plus the signal's number."""
_REQUESTS_TO_STOP = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]

_received: list[int] = []


@contextmanager
def ending_plainly() -> Iterator[None]:
    """Whatever stops the block ends the program with a message and a status, and no traceback."""
    threading.excepthook = _fail_in_thread
    for number in _REQUESTS_TO_STOP:
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, _unwind)
    try:
        try:
            with _catching_native_exits():
                yield
        finally:
            flush_output()
    except BaseException as error:
        _exit(_BY_SIGNAL + _received[0] if _received else _conclude(error))


def _exit(status: str | int | None) -> NoReturn:
    """Python's own exit would wait for a search that was left inside HiGHS."""
    # Looked up, not imported: most commands never load the solver.
    watchdog = sys.modules.get("tusou.search.watchdog")
    if isinstance(status, int) and watchdog and watchdog.has_stragglers():
        os._exit(status)
    sys.exit(status)


def _conclude(error: BaseException) -> str | int | None:
    """Say what went wrong, and give the exit status."""
    if isinstance(error, SystemExit):
        return error.code
    # DuckDB puts an error of its own in place of whatever a signal raised during a query.
    if isinstance(error, KeyboardInterrupt) or str(error) == "Query interrupted":
        return _BY_SIGNAL + signal.SIGINT
    if is_out_of_memory(error) or not isinstance(error, InputError | OSError):
        _fail(error)
    for line in _refusal(error).splitlines():
        print(f"error: {line}", file=sys.stderr)
    return BAD_INPUT


def _refusal(error: InputError | OSError) -> str:
    if isinstance(error, InputError):
        return str(error)
    # A file that could not be written is always named.
    file = error.filename or ("standard output" if error.errno == errno.ENOSPC else None)
    where = f"{file}: " if file else ""
    return f"{where}{error.strerror or error}"


def _unwind(number: int, _: object) -> NoReturn:
    """Leave by an exception, which stops workers and removes half-written output on its way."""
    # A second request must not break that off.
    signal.signal(number, signal.SIG_IGN)
    _received.append(number)
    raise SystemExit


def _fail_in_thread(failure: threading.ExceptHookArgs) -> None:
    """No one will get this thread's result, and the command might wait for it for ever."""
    if failure.exc_value and not isinstance(failure.exc_value, SystemExit):
        _fail(failure.exc_value)


def _fail(error: BaseException) -> NoReturn:
    """At once, as an interpreter that is short of memory may crash or hang while it shuts down."""
    try:
        report_failure(error)
        ranks.abort(FAILED)
    finally:
        os._exit(FAILED)


@contextmanager
def _catching_native_exits() -> Iterator[None]:
    """OpenBLAS answers a lack of memory with a line and C's `exit(1)`, which would read as "no plan"."""
    if platform.libc_ver()[0] != "glibc":
        yield
        return
    armed = True

    def on_exit(_: object) -> None:
        if armed:
            os._exit(FAILED)

    # This is the C++ ABI's `atexit`, whose handlers can be run and withdrawn by their owner's address.
    libc = ctypes.CDLL(None)
    handler = owner = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(on_exit)
    libc["__cxa_atexit"](handler, None, owner)
    try:
        yield
    finally:
        armed = False
        libc["__cxa_finalize"](owner)
