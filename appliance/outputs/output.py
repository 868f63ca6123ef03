"""The shape of an output, as the daemon sees it."""

from typing import Protocol

from appliance.core.scan import Scan
from web.contracts.outputs import OutputState


class Output(Protocol):
    """Works on a thread of its own, from its construction until `close`."""

    def wake(self, scan: Scan) -> None:
        """A scan has been stored. On the scan loop's thread: it must neither wait nor raise."""

    def state(self) -> OutputState:
        """Any thread may ask."""

    def drain(self) -> None:
        """A recording has ended. Return once all is delivered, or the receiver has failed."""

    def close(self) -> None:
        """Return within a second or so, whatever the receiver does."""
