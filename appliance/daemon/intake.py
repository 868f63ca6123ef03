"""Decides what becomes of a new item's code: it is stored, obeyed as a card, or passed over."""

from __future__ import annotations

from collections.abc import Sequence
from fnmatch import fnmatchcase
from typing import TYPE_CHECKING

from appliance.core.cards import is_card

if TYPE_CHECKING:
    from appliance.core.scan import Scan
    from appliance.history.store import Store
    from appliance.stock.counter import Counter
    from decoder import Barcode

# The digits of a UPC-A. A longer GTIN is printed without its leading zeros.
_SHORTEST_PRINTED = 12


class Intake:
    """The way from the scan loop into the history. `patterns` are those of `station.codes`."""

    def __init__(
        self, store: Store, patterns: Sequence[str] = (), counter: Counter | None = None
    ) -> None:
        self._store, self._counter = store, counter
        self._wanted = [pattern for pattern in patterns if not pattern.startswith("!")] or ["*"]
        self._unwanted = [pattern[1:] for pattern in patterns if pattern.startswith("!")]

    def add(
        self, code: Barcode, frame: int, batch: str | None = None, expiry: str | None = None
    ) -> Scan | None:
        """The stored scan, if the code makes one. Raises StorageError."""
        if is_card(code.text):
            return self._counter.obey(code.text, frame) if self._counter else None
        if not self._is_scan(code):
            return None
        counted = self._counter is not None
        return self._store.add(code, frame, batch=batch, expiry=expiry, counted=counted)

    def _is_scan(self, code: Barcode) -> bool:
        """By the product's number too, since any of a pack's codes may be the first to be read."""
        number = [code.gtin.lstrip("0").zfill(_SHORTEST_PRINTED)] if code.gtin else []

        def matches(patterns: list[str]) -> bool:
            return any(
                fnmatchcase(text, each) for text in (code.text, *number) for each in patterns
            )

        return matches(self._wanted) and not matches(self._unwanted)
