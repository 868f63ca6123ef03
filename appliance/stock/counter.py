"""Obeys the cards, and answers each card and each counted item with its sound."""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

from appliance.catalog.matching import Matcher
from appliance.core import cards
from appliance.core.errors import StorageError
from appliance.core.scan import Scan
from appliance.history.stocktakes import Writer
from appliance.history.store import Store
from hw.signals.player import Signals

log = logging.getLogger(__name__)

_CHANGES: dict[str, Callable[[Writer], None]] = {
    cards.NEW: Writer.begin,
    cards.IN: partial(Writer.set_sign, sign=1),
    cards.OUT: partial(Writer.set_sign, sign=-1),
}


class Counter:
    """The scan loop's handler while stock is taken. A sound means that its change is stored.

    The sounds are chosen in order on a thread of their own, since that reads the product list.
    """

    def __init__(self, store: Store, matcher: Matcher, signals: Signals) -> None:
        self._store, self._matcher, self._signals = store, matcher, signals
        self._sounds = ThreadPoolExecutor(1, "stock")
        self._has_warned = False

    def obey(self, card: str, frame: int) -> Scan | None:
        """Gives the record of an item that is taken back. Raises StorageError."""
        times = cards.times_of(card)
        if card == cards.UNDO:
            if scan := self._store.take_back(frame):
                return scan
            self._refuse(card, "there is no item to take back")
        elif times is not None and times > cards.MOST_TIMES:
            self._refuse(card, f"an item counts at most {cards.MOST_TIMES} times")
        else:
            self._store.steer(_CHANGES.get(card) or partial(Writer.set_times, times=times or 0))
            log.info("the card %s", card)
            self._sounds.submit(self._signals.card)
        return None

    def take(self, scan: Scan) -> None:
        self._sounds.submit(self._sound, scan)

    def amend(self, scan: Scan) -> None:
        """The item has had its sound, unless it now proves to count for nothing."""
        if not scan.count:
            self.take(scan)

    def close(self) -> None:
        self._sounds.shutdown()

    def _refuse(self, card: str, cause: str) -> None:
        log.warning("the card %s does nothing: %s", card, cause)
        self._sounds.submit(self._signals.refused)

    def _sound(self, scan: Scan) -> None:
        if scan.undoes:
            self._signals.card()
        elif not scan.count:
            self._signals.refused()
        elif self._is_unknown(scan):
            self._signals.unknown_product()
        elif (scan.quantity or 0) < 0:
            self._signals.subtracted()
        else:
            self._signals.good_read()

    def _is_unknown(self, scan: Scan) -> bool:
        """Nothing is, for a station that has no list or cannot read it."""
        try:
            is_listed = self._matcher.products([scan.gtin or scan.text])
            return not is_listed and self._matcher.has_products()
        except StorageError as error:
            if not self._has_warned:
                log.warning("items are counted without the product list: %s", error)
            self._has_warned = True
            return False
