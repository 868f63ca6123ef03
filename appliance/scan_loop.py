"""The scan loop: take a frame, decode it, and for each new item store, beep and print."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

from appliance.errors import HistoryError, StationError
from appliance.faults import Faults
from web.station import View

if TYPE_CHECKING:
    from appliance.feed import Feed, Numbered
    from appliance.frame_reader import FrameReader
    from appliance.history import Recorder
    from appliance.monitor import Monitor
    from appliance.notify import Notifier
    from decoder import Barcode
    from hw.signals import Signals

log = logging.getLogger(__name__)

# Seconds to wait for a frame before looking round for a stop, a fault or a hungry watchdog.
_FRAME_PATIENCE = 0.1


class ScanLoop:
    """Waits only for a frame and for the disk. `publish` is given each scan's JSON line."""

    def __init__(
        self,
        *,
        feed: Feed,
        reader: FrameReader,
        recorder: Recorder,
        signals: Signals,
        monitor: Monitor,
        notifier: Notifier,
        publish: Callable[[str], None],
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        self._feed = feed
        self._reader = reader
        self._recorder = recorder
        self._signals = signals
        self._monitor = monitor
        self._notifier = notifier
        self._publish = publish
        self._clock = clock
        self._faults = Faults(signals, notifier)
        self.frames = self.stored = self.not_stored = 0

    def turn(self) -> None:
        """Deal with one frame, or with the lack of one."""
        self._notifier.alive()
        numbered = self._feed.take(_FRAME_PATIENCE)
        if cause := self._feed.fault:
            self._faults.report("camera", cause)
        elif numbered is not None:
            self._faults.clear("camera")
        if numbered is not None:
            self._decode(numbered)
        self._monitor.post_turn(self._faults.standing)
        if self._feed.stuck:
            raise StationError("the camera's driver hangs, which only a restart can cure")

    def _decode(self, numbered: Numbered) -> None:
        if self.frames == 0:
            self._signals.ready()  # Only now: with no picture the station is not ready to scan.
        self.frames += 1
        frame, began = numbered.frame, self._clock()
        reading = self._reader.read(frame.luma, frame.time)
        seconds = self._clock() - began
        for code in reading.scans:
            self._accept(code, numbered.number)
        self._monitor.post_view(View(frame.luma, reading.sightings), seconds)

    def _accept(self, code: Barcode, frame: int) -> None:
        """The beep and the line both promise that the scan is on the disk."""
        try:
            scan = self._recorder.add(code, frame)
        except HistoryError as error:
            self.not_stored += 1
            self._faults.report("storage", str(error), insist=True)
            log.error("not stored: %s %s", code.symbology, code.text)
            self._notifier.alive()  # Each item in the frame may wait a second for a lock.
            return
        self.stored += 1
        self._signals.good_read()
        self._publish(scan.as_json())
        self._monitor.post_scan(scan.id)
        self._faults.clear("storage")
