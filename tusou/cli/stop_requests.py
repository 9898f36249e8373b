"""Ctrl-C in a command of many steps, of which only some may be broken off."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


class StopRequests:
    """From now on Ctrl-C is remembered, and so is a batch system's SIGTERM. Neither interrupts by itself."""

    def __init__(self) -> None:
        self._is_asked = False
        self._may_interrupt = False
        for number in signal.SIGINT, signal.SIGTERM:
            if signal.getsignal(number) is not signal.SIG_IGN:
                signal.signal(number, self._note)

    @contextmanager
    def interrupting(self) -> Iterator[None]:
        """A request raises `KeyboardInterrupt` in the block. After any request, the block is not begun."""
        self._may_interrupt = True
        try:
            if self._is_asked:
                raise KeyboardInterrupt
            yield
        finally:
            self._may_interrupt = False

    def _note(self, *_: object) -> None:
        self._is_asked = True
        if self._may_interrupt:
            raise KeyboardInterrupt
