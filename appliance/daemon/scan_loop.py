"""The scan loop: take a frame, decode it, and for each new item store, beep and pass it on."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

from appliance.core.errors import StationError, StorageError
from appliance.core.scan import Scan
from appliance.status.live import View
from hw.sources.source import Frame

if TYPE_CHECKING:
    from appliance.capture.feed import Feed, Numbered
    from appliance.daemon.intake import Intake
    from appliance.history.store import Store
    from appliance.outputs.output import Output
    from appliance.status.faults import Faults
    from appliance.status.monitor import Monitor
    from appliance.status.notify import Notifier
    from appliance.tracking.frame_reader import FrameReader, Reading
    from appliance.tracking.item import Report
    from decoder import Barcode
    from hw.signals.player import Signals

log = logging.getLogger(__name__)

# Hears of each scan after its beep, on the loop's thread. It must neither wait nor raise.
Listener = Callable[[Scan, Frame], None]

# Seconds to wait for a frame before looking round for a stop, a fault or a hungry watchdog.
_FRAME_TIMEOUT = 0.1


class ScanHandler(Protocol):
    """Answers each stored scan with one signal. Its methods must neither wait nor raise."""

    def take(self, scan: Scan) -> None: ...

    def amend(self, scan: Scan) -> None:
        """A later read has added an add-on, a batch, an expiry or a measure to a scan."""


class Beeper:
    """The handler of a station that is no kiosk.

    Every scan is a good one, unless it is kept back from a till, whose output then sounds that.
    """

    def __init__(
        self, signals: Signals, is_kept_back: Callable[[Scan], bool] = lambda scan: False
    ) -> None:
        self._signals, self._is_kept_back = signals, is_kept_back

    def take(self, scan: Scan) -> None:
        if not self._is_kept_back(scan):
            self._signals.good_read()

    def amend(self, scan: Scan) -> None:
        """The item has had its beep."""


class Observer(Protocol):
    """Reads the list of what is in view, after each frame's beeps."""

    def follow(self, reading: Reading, frame: Frame) -> None: ...

    def rest(self) -> None:
        """The camera has no picture."""


@dataclass(frozen=True, kw_only=True)
class Parts:
    """What the loop works with, all of which is open before the decoder is."""

    feed: Feed
    store: Store
    intake: Intake
    signals: Signals
    faults: Faults
    monitor: Monitor
    notifier: Notifier
    handler: ScanHandler
    listeners: Sequence[Listener] = ()
    outputs: Sequence[Output] = ()
    observers: Sequence[Observer] = ()


class ScanLoop:
    """The loop from frame to beep. It waits only for a frame and for the disk."""

    def __init__(
        self, parts: Parts, reader: FrameReader, clock: Callable[[], float] = time.perf_counter
    ) -> None:
        self._parts, self._reader, self._clock = parts, reader, clock
        self._said_ready, self._is_idle = False, True
        self.frames = self.stored = self.not_stored = 0

    def turn(self) -> None:
        """Deal with one frame, or with the lack of one."""
        self._parts.notifier.alive()
        numbered = self._parts.feed.take(_FRAME_TIMEOUT)
        if (cause := self._parts.feed.fault) or numbered is not None:
            self._parts.faults.update("camera", cause)
        view = None if numbered is None else self._decode(numbered)
        if numbered is None:
            self._record(self._reader.collect(ended=self._parts.feed.ended or bool(cause)))
        for observer in self._parts.observers if cause or self._parts.feed.ended else ():
            observer.rest()
        if view or cause:  # A turn between two frames says nothing of what is in view.
            self._is_idle = not (view and view.sightings)
        # Here, in the gap before the camera's next frame.
        self._parts.store.tend(idle=self._is_idle)
        self._parts.faults.update("storage", self._parts.store.fault)
        self._parts.monitor.post_turn(self._parts.faults.standing)
        if self._parts.feed.stuck:
            raise StationError("the camera's driver hangs, which only a restart can cure")

    def _decode(self, numbered: Numbered) -> View:
        if not (self._said_ready or self._parts.faults.standing):
            self._said_ready = True
            self._parts.signals.ready()  # Only with a picture and a history is it ready to scan.
        self.frames += 1
        frame, began = numbered.frame, self._clock()
        reading = self._reader.read(numbered)
        seconds = self._clock() - began
        self._record(reading.news)
        self._reader.follow_up()
        view = View(frame.luma, reading.sightings, frame.colour, reading.ignored, reading.zone)
        self._parts.monitor.post_view(view, seconds)
        for observer in self._parts.observers:
            observer.follow(reading, frame)
        return view

    def _record(self, news: list[Report]) -> None:
        for item, numbered, _ in news:
            batch, expiry = item.marking.batch, item.marking.expiry
            if item.scan is None:
                item.scan = self._accept(item.code, numbered, batch, expiry)
            else:
                code, before = item.code, item.scan
                item.scan = replace(
                    before,
                    text=code.text,
                    symbology=str(code.symbology),
                    addon=code.addon,
                    batch=batch,
                    expiry=expiry,
                )
                self._amend(item.scan, has_new_code=code.text != before.text)

    def _amend(self, scan: Scan, *, has_new_code: bool) -> None:
        """The handler hears of it whatever the disk does: an expired item must not be sold."""
        try:
            self._parts.store.amend(scan)
        except StorageError as error:
            self._parts.faults.report("storage", str(error))
            log.error("not stored: what a later read has added to scan %d", scan.id)
            self._parts.notifier.alive()
        self._parts.handler.amend(scan)
        for output in self._parts.outputs if has_new_code else ():
            output.amend(scan)

    def _accept(
        self, code: Barcode, numbered: Numbered, batch: str | None = None, expiry: str | None = None
    ) -> Scan | None:
        """The beep promises that the scan is on the disk."""
        try:
            scan = self._parts.intake.add(code, numbered.number, batch, expiry)
        except StorageError as error:
            self.not_stored += 1
            self._parts.faults.report("storage", str(error), insist=True)
            log.error("not stored: %s %s", code.symbology, code.text)
            self._parts.notifier.alive()  # Each item in the frame may wait a second for a lock.
            return None
        if scan is None:
            return None
        self.stored += 1
        self._parts.handler.take(scan)
        self._parts.monitor.post_scan(scan.id)
        for listener in self._parts.listeners:
            listener(scan, numbered.frame)
        for output in self._parts.outputs:
            output.wake(scan)
        return scan
