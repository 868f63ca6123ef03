"""Turns SIGTERM, Ctrl-C and a closed terminal into a request that the daemon stop."""

import signal
from collections.abc import Callable
from types import FrameType
from typing import Any, Self


class _Interrupted(BaseException):
    """Raised by a signal, to cut a long step short.

    Not an Exception, which the interrupted library might catch.
    """


class Stop:
    """The request to stop the daemon, which a signal makes.

    Within its `with` block a signal only sets `requested`, so no scan is cut in half.
    """

    def __init__(self) -> None:
        self.requested = False
        self._interrupting = False
        self._former: dict[int, Any] = {}

    def __enter__(self) -> Self:
        numbers = [signal.SIGTERM, signal.SIGINT]
        if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
            numbers.append(signal.SIGHUP)
        self._former = {number: signal.signal(number, self._on_signal) for number in numbers}
        return self

    def __exit__(self, *exception: object) -> None:
        # A supervisor may repeat its signal, and that must not spoil the exit that is under way.
        for number, handler in self._former.items():
            signal.signal(number, signal.SIG_IGN if self.requested else handler)

    def cut_short(self, task: Callable[[], object]) -> None:
        """Run a long task that is safe to abandon, and abandon it when a stop is requested."""
        try:
            self._interrupting = True
            if not self.requested:
                task()
            self._interrupting = False
        except BaseException:
            self._interrupting = False
            # An extension module may have turned the interruption into an error of its own.
            if not self.requested:
                raise

    def _on_signal(self, number: int, frame: FrameType | None) -> None:
        self.requested = True
        if number == signal.SIGINT:  # A second Ctrl-C is from someone who will not wait.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
        if self._interrupting:
            self._interrupting = False
            raise _Interrupted
