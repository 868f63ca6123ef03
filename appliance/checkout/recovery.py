"""Finds the scans that a power cut has caught between the history and the basket."""

import logging
from itertools import takewhile
from typing import NamedTuple

from appliance.checkout.price_checker import AMENDABLE
from appliance.checkout.sales import marker
from appliance.checkout.sales.state import id_at, position_of, start_position, time_at
from appliance.context import Context
from appliance.core.errors import StorageError
from appliance.core.scan import Scan

log = logging.getLogger(__name__)


class Tail(NamedTuple):
    """The end of the history, oldest first.

    Attributes:
        seen: The last scans that the kiosk dealt with. They may have been amended since.
        owed: All those that it never got to.
    """

    seen: list[Scan]
    owed: list[Scan]


class Recovery:
    """Finds the scans that the last run stored but did not put in the basket.

    Make it before the first new scan, while the history ends where the last run left it.

    Attributes:
        position: That of the newest scan.
    """

    def __init__(self, context: Context) -> None:
        self._history = context.history
        self._was_cut_short = marker.is_placed(context.folder)
        self.position: str | None = None
        try:
            newest = self._history.newest(1)
        except StorageError:  # The scan loop reports it.
            return
        self.position = position_of(newest[0]) if newest else start_position()

    def tail_at(self, position: str | None) -> Tail | None:
        """None unless the last run was cut short there, with this history."""
        if not self._was_cut_short or position is None or self.position is None:
            return None
        try:
            tail = self._read(position, id_at(self.position))
        except StorageError as error:
            log.error("scans that the basket may lack cannot be looked for: %s", error)
            return None
        if tail is None:
            log.warning("the sales and the history do not belong together: no scan is recovered")
        elif tail.owed:
            log.warning("scans recovered from before the restart: %d", len(tail.owed))
        return tail

    def _read(self, position: str, last: int) -> Tail | None:
        reached = id_at(position)
        seen = self._history.newest(AMENDABLE, before=reached + 1)[::-1]
        if reached and position not in map(position_of, seen):  # The history is another.
            return None
        owed = takewhile(lambda scan: scan.id <= last, self._history.oldest(after=reached))
        first = next(owed, None)
        if first and not reached and first.time < time_at(position):  # It was empty, and is old.
            return None
        return Tail(seen, [first, *owed] if first else [])
