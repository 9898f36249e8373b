"""Failures that are no fault of the input, and the one line that a command says of them."""

import errno
import os
import sys
import traceback

FAILED = 3
"""The exit status, apart from those that mean "no plan" and "bad input"."""
TRACEBACK_VARIABLE = "TUSOU_TRACEBACK"
_NO_MEMORY = (
    "out of memory error",
    "bad_alloc",
    "cannot allocate memory",
    "can't start new thread",
    "could not spawn thread",
    "can't spawn worker thread",
    "failed to spawn thread",
    "os { code: 11, kind: wouldblock",
    "failed to launch worker thread",
    "failed to map segment",
)
"""How libraries say so in errors of any class. A thread or a library that cannot start lacks memory too."""
_LONGEST_DETAIL = 200


class WorkerError(RuntimeError):
    """A worker process ended before it had answered."""


def is_out_of_memory(error: BaseException) -> bool:
    """Whether the error, or one that caused it, says that memory ran out."""
    if error.__cause__ and is_out_of_memory(error.__cause__):
        return True
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    # An error about a value, a key or a file may quote any words of the user's.
    if isinstance(error, ValueError | LookupError) or getattr(error, "filename", None):
        return False
    return any(words in str(error).lower() for words in _NO_MEMORY)


def raise_if_out_of_memory(error: BaseException) -> None:
    """For a reader that takes a library's every error for damage in the file."""
    if is_out_of_memory(error):
        raise MemoryError(str(error)) from error


def report_failure(error: BaseException) -> None:
    """One line on standard error, after the traceback if that is asked for."""
    if os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0"):
        traceback.print_exception(error)
    print(f"error: {_describe(error)}", file=sys.stderr, flush=True)


def _describe(error: BaseException) -> str:
    if is_out_of_memory(error):
        return "out of memory; try a smaller input, fewer workers or a larger machine"
    if isinstance(error, WorkerError):
        return str(error)
    detail = " ".join(str(error).split())[:_LONGEST_DETAIL]
    what = f"{type(error).__name__}: {detail}" if detail else type(error).__name__
    return f"TUSOU failed unexpectedly ({what}); set {TRACEBACK_VARIABLE}=1 to see where"
