"""The last unread items, and the share that was read. Nothing here ever reaches the disk."""

from __future__ import annotations

import threading
from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, get_args

from appliance.core.scan import now, timestamp

if TYPE_CHECKING:
    from decoder._station import Grey

Cause = Literal["small", "blurred", "glare", "dark", "cut_off", "type_off", "outside", "unknown"]
KEPT = 12


class Diagnosis(NamedTuple):
    """Why bars were not read. `advice` names a setting that would read them."""

    cause: Cause
    crop: Grey
    advice: str | None = None


@dataclass(frozen=True)
class UnreadItem:
    """One of the last unread items. Its `id` starts from 1 with each run."""

    id: int
    time: str
    diagnosis: Diagnosis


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

    def note_unread(self, diagnosis: Diagnosis) -> None:
        with self._lock:
            self._unread[diagnosis.cause] += 1
            number = sum(self._unread.values())
            self._items.appendleft(UnreadItem(number, timestamp(now()), diagnosis))

    def items(self) -> list[UnreadItem]:
        """Newest first."""
        with self._lock:
            return list(self._items)

    def tally(self) -> Tally:
        with self._lock:
            return Tally(self._read, dict(self._unread))
