"""Keeps the daemon's resident memory low and flat. Without glibc, only the collector is tuned."""

import ctypes
import gc
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

# mallopt's name for the limit on heaps.
_M_ARENA_MAX = -8
# New objects between collections while loading. Python's own 700 would make hundreds of them.
_LOADING_THRESHOLD = 50_000
# Seconds between full collections. With what was loaded left out, one takes a few milliseconds.
_SWEEP_INTERVAL = 60.0


def share_one_heap() -> None:
    """Call before starting threads.

    glibc gives threads up to eight heaps a core, and each keeps the megabytes of the largest
    picture that passed through it. Our threads take turns at Python's lock anyway.
    """
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


@contextmanager
def loading_for_good() -> Iterator[None]:
    """Around the loading of what stays until the end."""
    thresholds = gc.get_threshold()
    gc.set_threshold(_LOADING_THRESHOLD)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
    # Otherwise each full collection walks all of numba's objects, in the middle of some frame.
    gc.unfreeze()  # What has gone since a change of the settings.
    gc.collect()
    gc.freeze()
    with suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)


class Sweeper:
    """Collects old cycles, which Python leaves until tens of thousands of objects have gathered.

    Each closed connection of the web server is one, and holds its buffers.
    """

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._swept = clock, clock()

    def tend(self) -> None:
        """Call between frames."""
        if self._clock() - self._swept >= _SWEEP_INTERVAL:
            gc.collect()
            self._swept = self._clock()
