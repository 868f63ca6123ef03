"""The items that were seen but never read, and why. No picture of them ever reaches the disk."""

from __future__ import annotations

import logging
import math
import threading
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, get_args

from appliance.core.scan import now, timestamp
from appliance.status.live import Cause
from decoder._station import length

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import Reading
    from appliance.tracking.labels import Label
    from decoder._station import Grey
    from hw.sources.source import Frame

log = logging.getLogger(__name__)

# Seconds for which the advice on a type that is off stands.
_ADVICE_LASTS = 15.0
KEPT = 12


class UnreadItem(NamedTuple):
    """One of the last unread items. Its `id` starts from 1 with each run."""

    id: int
    time: str
    cause: Cause
    crop: Grey
    advice: str | None


class Tally(NamedTuple):
    """The items of this run."""

    read: int
    unread: dict[Cause, int]

    @property
    def missed(self) -> int:
        """What is outside the zone is meant not to be read."""
        return sum(count for cause, count in self.unread.items() if cause != "outside")

    @property
    def share(self) -> float | None:
        return self.read / (self.read + self.missed) if self.read + self.missed else None


class UnreadLog:
    """What the scan loop has found out, for any thread to read."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._items: deque[UnreadItem] = deque(maxlen=KEPT)
        self._read = 0
        self._unread: dict[Cause, int] = dict.fromkeys(get_args(Cause), 0)

    def note_read(self, items: int) -> None:
        with self._lock:
            self._read += items

    def note_unread(self, cause: Cause, crop: Grey, advice: str | None = None) -> None:
        log.info("unread item: %s%s", cause, f". {advice}" if advice else "")
        with self._lock:
            self._unread[cause] += 1
            number = sum(self._unread.values())
            self._items.appendleft(UnreadItem(number, timestamp(now()), cause, crop, advice))

    def items(self) -> list[UnreadItem]:
        """Newest first."""
        with self._lock:
            return list(self._items)

    def tally(self) -> Tally:
        with self._lock:
            return Tally(self._read, dict(self._unread))


class Watcher:
    """Tells the log of each item, read or not, and posts the advice on a type that is off."""

    def __init__(self, unread: UnreadLog, post_advice: Callable[[str | None], None]) -> None:
        self._unread, self._post_advice = unread, post_advice
        self._in_view: list[Label] = []
        self._advised = math.inf

    def follow(self, reading: Reading, frame: Frame) -> None:
        if scans := reading.scans:
            self._unread.note_read(len(scans))
        self._in_view = reading.labels
        for label in reading.unread:
            self._note(label)
        for label in reading.labels:
            if label.is_unread and label.verdict.advice:
                self._advised = reading.time
                self._post_advice(label.verdict.advice)
        if reading.time - self._advised > _ADVICE_LASTS:
            self._advised = math.inf
            self._post_advice(None)

    def rest(self) -> None:
        """An item that is still in view when the picture ends will not be read."""
        waiting = [label for label in self._in_view if label.is_missed]
        if waiting:
            self._note(max(waiting, key=lambda label: (label.seen, length(label.corners))))
        self._in_view.clear()

    def _note(self, label: Label) -> None:
        verdict = label.verdict
        self._unread.note_unread(verdict.cause, verdict.crop, verdict.advice)
