"""Holds back codes that may be no scan: those that lay there at the start, and advertisements."""

from collections.abc import Iterable
from dataclasses import dataclass

from appliance.capture.feed import Numbered
from appliance.tracking.item import Item, Status
from appliance.tracking.thumbnail import Thumbnail
from appliance.tracking.track import Read, Track
from decoder._station import turn_between

# An ignored code has been picked up once it has moved by this share of its length, changed its size
# by this share, or turned by these degrees. A nudge does none of them.
_MOVED, _RESIZED, _TURNED = 0.3, 0.1, 20.0
# It is being shown while it moves by less than this many lengths a second.
_SLOW = 1.0
# A code that has moved off within these seconds of the picture's beginning never lay still.
_PASSING_WITHIN = 0.5

# A code is being shown for its own sake once it has stayed for this many seconds within this share
# of its size. One that moves on may have an EAN behind it, and waits for no longer than the last.
_RESTS_FOR, _RESTS_WITHIN, _WAITS_AT_MOST = 0.5, 0.5, 3.0
# Seconds for which a product that shows no code may only have been turned over.
_TURNED_AT_MOST = 5.0


class StartFilter:
    """Remembers the first picture, and which of its labels have been accounted for."""

    def __init__(self) -> None:
        self._first: Thumbnail | None = None
        self._claimed: list[complex] = []

    def restart(self) -> None:
        """The picture has been lost, and the next one is a first one."""
        self._first = None

    def observe(self, thumbnail: Thumbnail) -> None:
        if self._first is None or thumbnail.fresh:
            self._first, self._claimed = thumbnail, []

    def lay_there(self, read: Read) -> bool:
        """Whether a newly read code is in the first picture too. Each place says so once."""
        if self._first is None or not read.is_shown(self._first, read.centre):
            return False
        if any(abs(read.centre - place) < _RESIZED * read.length for place in self._claimed):
            return False
        self._claimed.append(read.centre)
        return True

    def is_shown(self, track: Track) -> bool:
        """Whether an ignored code, which has just been read, has been picked up and shown."""
        first, now = track.first, track.now
        read = now.read
        is_picked_up = (
            abs(read.centre - first.centre) > _MOVED * first.length
            or abs(read.length / first.length - 1) > _RESIZED
            or turn_between(read.code.corners, first.code.corners) > _TURNED
        )
        is_steady = track.before(now.time).is_seen and abs(now.velocity) < _SLOW * read.length
        never_lay = self._first is not None and now.time - self._first.time <= _PASSING_WITHIN
        return is_picked_up and (never_lay or is_steady)


@dataclass
class _Waiting:
    item: Item
    numbered: Numbered
    anchor: complex
    anchored: float


class NonGtinFilter:
    """The queue of such codes. Many packs bear an advertisement, which must be no second scan."""

    def __init__(self) -> None:
        self._waiting: list[_Waiting] = []

    def add(self, item: Item, numbered: Numbered) -> None:
        self._waiting.append(_Waiting(item, numbered, item.tracks[0].first.centre, item.began))

    def release(self, items: Iterable[Item], time: float) -> list[tuple[Item, Numbered]]:
        """Those that have proved to be alone, by the frames up to `time`."""
        if not self._waiting:
            return []
        products = [i for i in items if i.status is Status.COUNTED and not i.names_no_product]
        for waiting in self._waiting:
            item = waiting.item
            if any(_may_bear(product, item) for product in products):
                item.status = Status.DISMISSED
            elif _has_waited(waiting, time):
                item.status = Status.COUNTED
        due = [(w.item, w.numbered) for w in self._waiting if w.item.status is Status.COUNTED]
        self._waiting = [w for w in self._waiting if w.item.status is Status.WAITING]
        return due


def _may_bear(product: Item, item: Item) -> bool:
    return product.was_there_with(item.tracks[0]) and item.began - product.seen <= _TURNED_AT_MOST


def _has_waited(waiting: _Waiting, time: float) -> bool:
    state = waiting.item.tracks[0].at(time)
    if abs(state.label - waiting.anchor) > _RESTS_WITHIN * state.read.length:
        waiting.anchor, waiting.anchored = state.label, state.time
    return (
        state.gone
        or state.seen - waiting.anchored >= _RESTS_FOR
        or time - waiting.item.began > _WAITS_AT_MOST
    )
