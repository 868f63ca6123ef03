"""Holds back a 2D code that names no product, until it is clear that it is on no product's pack."""

from collections.abc import Iterable
from dataclasses import dataclass

from appliance.capture.feed import Numbered
from appliance.tracking.items.item import Item, Status

# A code is being shown for its own sake once it has stayed for this many seconds within this share
# of its size. One that moves on may have an EAN behind it, and waits for no longer than the last.
_RESTS_FOR, _RESTS_WITHIN, _WAITS_AT_MOST = 0.5, 0.5, 3.0
# Seconds for which a product that shows no code may only have been turned over.
_TURNED_AT_MOST = 5.0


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
