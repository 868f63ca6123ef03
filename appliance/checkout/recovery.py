"""Finds the scans that a power cut has caught between the history and the basket."""

from appliance.checkout.sales import marker
from appliance.checkout.sales.state import START, position_of
from appliance.context import Context
from appliance.core.errors import StorageError
from appliance.core.scan import Scan

# The kiosk is a few scans behind at the worst. A position further back is from an old backup.
MOST_OWED = 16


class Recovery:
    """Finds the scans that the last run stored but did not put in the basket.

    Make it before the first new scan, while the history ends where the last run left it.

    Attributes:
        position: That of the newest scan.
        tail: The newest scans, oldest first, if the last run was cut short while filling baskets.
    """

    def __init__(self, context: Context) -> None:
        self.position: str | None = None
        self.tail: list[Scan] = []
        try:
            newest = context.history.newest(MOST_OWED + 1)
        except StorageError:  # The scan loop reports it.
            return
        self.position = position_of(newest[0]) if newest else START
        if marker.is_set(context.folder):
            self.tail = newest[::-1]

    def owed_after(self, position: str | None) -> list[Scan] | None:
        """None if the position is not in the tail, which then has nothing to do with the basket."""
        if position == START and self.tail and len(self.tail) <= MOST_OWED:
            return self.tail
        positions = [position_of(scan) for scan in self.tail]
        return self.tail[positions.index(position) + 1 :] if position in positions else None
