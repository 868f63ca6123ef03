"""Has frames looked at for the other symbologies: those it has time for, or all of a recording."""

import logging
import math
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Protocol

from decoder._station import Sighting

log = logging.getLogger(__name__)

# When they want the same core, the scan loop gets nine tenths of it. With the lowest priority of
# all, the thread could be left waiting while it holds Python's lock.
_NICENESS = 10

Look = Callable[[], list[Sighting]]


class DecodeWorker(Protocol):
    """A reader of one frame at a time. Only the scan loop calls it."""

    @property
    def is_free(self) -> bool: ...

    def begin(self, look: Look) -> None: ...

    def result(self) -> list[Sighting] | None:
        """What the look found, once, or None while it goes on."""


class InlineWorker:
    """The worker for a recording, which waits: the scans do not depend on the machine's speed."""

    is_free = True

    def __init__(self) -> None:
        self._found: list[Sighting] | None = None

    def begin(self, look: Look) -> None:
        self._found = look()

    def result(self) -> list[Sighting] | None:
        found, self._found = self._found, None
        return found


class ThreadWorker:
    """The worker for a camera. Its readers release the GIL, and no frame is ever overwritten.

    It calls `wake` once a look that has read a code has its result ready.
    """

    def __init__(
        self,
        cpu_percent: int,
        wake: Callable[[], None],
        clock: Callable[[], float] = time.monotonic,
        cpu_clock: Callable[[], float] = time.thread_time,
    ) -> None:
        self._share, self._wake = cpu_percent / 100, wake
        self._clock, self._cpu_clock = clock, cpu_clock
        self._worker = ThreadPoolExecutor(1, "symbologies", _give_way)
        self._job: Future[list[Sighting]] | None = None
        self._rested_at = -math.inf
        self._has_failed = False
        self._worker.submit(lambda: None).result()  # Or the first frame would start the thread.

    @property
    def is_free(self) -> bool:
        return self._job is None and self._clock() >= self._rested_at

    def begin(self, look: Look) -> None:
        self._job = self._worker.submit(self._timed, look)
        self._job.add_done_callback(self._tell)

    def result(self) -> list[Sighting] | None:
        if self._job is None or not self._job.done():
            return None
        job, self._job = self._job, None
        return job.result()

    def close(self) -> None:
        self._worker.shutdown()

    def _tell(self, job: Future[list[Sighting]]) -> None:
        if any(seen.code for seen in job.result()):
            self._wake()

    def _timed(self, look: Look) -> list[Sighting]:
        began, used = self._clock(), self._cpu_clock()
        try:
            return look()
        except Exception:  # Whatever a picture does to the library, EANs must go on scanning.
            if not self._has_failed:
                log.exception("a frame could not be read for the other symbologies")
            self._has_failed = True
            return []
        finally:
            self._rested_at = began + (self._cpu_clock() - used) / self._share


def _give_way() -> None:
    if sys.platform == "linux":  # Elsewhere a priority is the whole process's.
        with suppress(OSError):
            thread = threading.get_native_id()
            niceness = os.getpriority(os.PRIO_PROCESS, thread) + _NICENESS
            os.setpriority(os.PRIO_PROCESS, thread, niceness)
