"""Brings frames from a source to the scan loop: the newest of a camera, all of a recording."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from appliance.capture.freeze import FreezeWatch
from hw.sources.source import Frame, Source, SourceError

log = logging.getLogger(__name__)

# Seconds before a failed camera is opened again. The pause doubles with each failure in a row;
# the longest is what someone who has just pushed the plug back in will put up with.
FIRST_PAUSE, LONGEST_PAUSE = 0.5, 8.0
# Seconds for which a camera must have worked for its next failure to count as the first.
STEADY_AFTER = 10.0
# Seconds inside one call to the driver until that is a fault. A Pi camera opens in one or two.
SILENT_AFTER = 8.0
# Seconds until the call is taken never to return. Only a new process can cure that.
STUCK_AFTER = 30.0
# Seconds that a stop waits for the capture thread to release the camera.
_RELEASE_TIMEOUT = 3.0


class Numbered(NamedTuple):
    """A frame and its place, from 0, among all that the source gave, dropped ones included."""

    number: int
    frame: Frame


class RecordedFeed:
    """Every frame of a recording, at the loop's pace. A SourceError is final, and is raised."""

    fault = None
    stuck = False

    def __init__(self, source: Source) -> None:
        self._source = source
        self._count = 0
        self.ended = False
        source.open()  # Now, so that a bad file is reported before the decoder is compiled.

    def start(self) -> None:
        """A recording moves only when it is read."""

    def take(self, timeout: float) -> Numbered | None:
        frame = self._source.read()
        if frame is None:
            self.ended = True
            return None
        self._count += 1
        return Numbered(self._count - 1, frame)

    def wake(self) -> None:
        """A recording keeps nobody waiting."""

    def close(self) -> None:
        self._source.close()


class LiveFeed:
    """The newest frame of a camera.

    Captures on a thread into a slot of one frame, and reopens a source that fails.
    """

    ended = False

    def __init__(
        self,
        source: Source,
        clock: Callable[[], float] = time.monotonic,
        pause: Callable[[float], object] | None = None,
    ) -> None:
        self._source = source
        self._clock = clock
        self._closing = threading.Event()
        self._pause = pause or self._closing.wait
        self._filled = threading.Condition()
        self._slot: Numbered | None = None
        self._is_woken = False
        self._count = 0
        self._freeze = FreezeWatch(source.name)
        self._failure: str | None = None
        self._in_driver_since: float | None = None
        self._thread = threading.Thread(target=self._run, name="capture", daemon=True)

    @property
    def fault(self) -> str | None:
        """Why no frames are coming, while that is so."""
        if self._failure is None and self._time_in_driver() > SILENT_AFTER:
            return f"{self._source.name} has stopped giving pictures"
        return self._failure

    @property
    def stuck(self) -> bool:
        """True if the source is beyond recovery within this process."""
        return self._time_in_driver() > STUCK_AFTER

    def start(self) -> None:
        self._thread.start()

    def take(self, timeout: float) -> Numbered | None:
        with self._filled:
            self._filled.wait_for(lambda: self._slot or self._is_woken, timeout)
            newest, self._slot, self._is_woken = self._slot, None, False
        return newest

    def wake(self) -> None:
        with self._filled:
            self._is_woken = True
            self._filled.notify()

    def close(self) -> None:
        self._closing.set()
        if self._thread.is_alive():
            self._thread.join(_RELEASE_TIMEOUT)
        if self._thread.is_alive():
            log.warning("%s does not answer; leaving it as it is", self._source.name)

    def _time_in_driver(self) -> float:
        since = self._in_driver_since
        return 0.0 if since is None else self._clock() - since

    def _run(self) -> None:
        pause = FIRST_PAUSE
        while not self._closing.is_set():
            began = self._clock()
            self._attempt()
            if self._closing.is_set():
                return
            if self._clock() - began >= STEADY_AFTER:
                pause = FIRST_PAUSE
            self._pause(pause)
            pause = min(2 * pause, LONGEST_PAUSE)

    def _attempt(self) -> None:
        """Open the source, capture until it fails or we are closing, and release it."""
        try:
            self._capture()
        except SourceError as error:
            self._failure = str(error)
        except Exception as error:  # Drivers raise what they like; the thread must live on.
            if self._failure is None:
                log.exception("unexpected failure of %s", self._source.name)
            self._failure = f"{self._source.name} failed: {error!r}"
        self._in_driver_since = self._clock()
        with suppress(Exception):  # What failed to capture often fails to close as well.
            self._source.close()
        self._in_driver_since = None

    def _capture(self) -> None:
        self._in_driver_since = self._clock()
        self._source.open()
        self._freeze.restart()
        while not self._closing.is_set():
            self._in_driver_since = self._clock()
            frame = self._source.read()
            if frame is None:
                raise SourceError(f"{self._source.name} has stopped giving pictures")
            if not self._freeze.is_live(frame.luma, self._clock()):
                continue
            with self._filled:
                self._failure = self._in_driver_since = None
                self._slot = Numbered(self._count, frame)
                self._count += 1
                self._filled.notify()


Feed = RecordedFeed | LiveFeed
