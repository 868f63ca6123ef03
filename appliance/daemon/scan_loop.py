"""The scan loop: take a frame, decode it, and for each new item store, beep and pass it on."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Protocol

from appliance.core.errors import StationError, StorageError
from appliance.core.scan import Scan
from appliance.status.live import View
from hw.sources.source import Frame

if TYPE_CHECKING:
    from appliance.aiming.feedback import AimingFeedback
    from appliance.capture.feed import Feed, Numbered
    from appliance.history.store import Store
    from appliance.status.faults import Faults
    from appliance.status.monitor import Monitor
    from appliance.status.notify import Notifier
    from appliance.tracking.frame_reader import FrameReader
    from appliance.tracking.items.grouper import News, Packs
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
        """A second code on the pack has added a batch or an expiry to a scan already taken."""


class Beeper:
    """The clerk of a station that is no kiosk: every scan is a good one."""

    def __init__(self, signals: Signals) -> None:
        self._signals = signals

    def take(self, scan: Scan) -> None:
        self._signals.good_read()

    def amend(self, scan: Scan) -> None:
        """The item has had its beep."""


class ScanLoop:
    """Waits only for a frame and for the disk. With `packs`, an item may bear several codes."""

    def __init__(
        self,
        *,
        feed: Feed,
        reader: FrameReader,
        store: Store,
        signals: Signals,
        faults: Faults,
        monitor: Monitor,
        notifier: Notifier,
        listeners: Sequence[Listener],
        guide: AimingFeedback,
        clerk: ScanHandler | None = None,
        packs: Packs | None = None,
        clock: Callable[[], float] = time.perf_counter,
    ) -> None:
        self._feed = feed
        self._reader = reader
        self._store = store
        self._signals = signals
        self._faults = faults
        self._monitor = monitor
        self._notifier = notifier
        self._listeners = listeners
        self._guide = guide
        self._clerk = clerk or Beeper(signals)
        self._packs = packs
        self._clock = clock
        self._said_ready = False
        self.frames = self.stored = self.not_stored = 0

    def turn(self) -> None:
        """Deal with one frame, or with the lack of one."""
        self._notifier.alive()
        numbered = self._feed.take(_FRAME_TIMEOUT)
        if (cause := self._feed.fault) or numbered is not None:
            self._faults.update("camera", cause)
        view = None if numbered is None else self._decode(numbered)
        if self._packs and numbered is None:
            self._record(self._packs.wait(ended=self._feed.ended))
        if cause:
            self._guide.rest()
        # Here, in the gap before the camera's next frame.
        self._store.tend(idle=not (view and view.sightings))
        self._faults.update("storage", self._store.fault)
        self._monitor.post_turn(self._faults.standing)
        if self._feed.stuck:
            raise StationError("the camera's driver hangs, which only a restart can cure")

    def _decode(self, numbered: Numbered) -> View:
        if not (self._said_ready or self._faults.standing):
            self._said_ready = True
            self._signals.ready()  # Only with a picture and a history is it ready to scan.
        self.frames += 1
        frame, began = numbered.frame, self._clock()
        reading = self._reader.read(frame.luma, frame.time)
        seconds = self._clock() - began
        if self._packs:
            self._record(news := self._packs.sort(reading, numbered))
            reading = self._packs.follow_up(reading, news)
        else:
            for code in reading.scans:
                self._accept(code, numbered)
        view = View(frame.luma, reading.sightings, frame.colour)
        self._monitor.post_view(view, seconds)
        self._guide.follow(reading, frame)
        return view

    def _record(self, news: News) -> None:
        for pack, numbered in news.items():
            batch, expiry = pack.marking.batch, pack.marking.expiry
            if pack.scan is None:
                pack.scan = self._accept(pack.code, numbered, batch, expiry)
            else:
                pack.scan = replace(pack.scan, batch=batch, expiry=expiry)
                self._amend(pack.scan)

    def _amend(self, scan: Scan) -> None:
        """The clerk hears of it whatever the disk does: an expired item must not be sold."""
        try:
            self._store.amend(scan)
        except StorageError as error:
            self._faults.report("storage", str(error))
            log.error("not stored: the batch and expiry of scan %d", scan.id)
            self._notifier.alive()
        self._clerk.amend(scan)

    def _accept(
        self, code: Barcode, numbered: Numbered, batch: str | None = None, expiry: str | None = None
    ) -> Scan | None:
        """The beep promises that the scan is on the disk."""
        try:
            scan = self._store.add(code, numbered.number, batch=batch, expiry=expiry)
        except StorageError as error:
            self.not_stored += 1
            self._faults.report("storage", str(error), insist=True)
            log.error("not stored: %s %s", code.symbology, code.text)
            self._notifier.alive()  # Each item in the frame may wait a second for a lock.
            return None
        self.stored += 1
        self._clerk.take(scan)
        self._monitor.post_scan(scan.id)
        for listener in self._listeners:
            listener(scan, numbered.frame)
        return scan
