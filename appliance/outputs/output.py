"""The shape of an output, as the daemon sees it."""

from dataclasses import dataclass
from typing import Literal, Protocol

from appliance.core.scan import Scan


@dataclass(frozen=True, kw_only=True)
class OutputState:
    """How an output is doing.

    An entry of /api/outputs; the fields are public and described in docs/http-api.md.

    Attributes:
        name: The section of the settings.
        target: Where scans go, without any secret that the address holds.
        cause: Why it is failing.
        backlog: Scans that are stored and still to be delivered.
        delivered: Scans since the station started.
        missed: Scans since the station started that will never be delivered.
    """

    name: str
    target: str
    state: Literal["connecting", "working", "failing"]
    cause: str | None
    backlog: int
    delivered: int
    missed: int


class Output(Protocol):
    """Something that passes stored scans on to a till or a receiver.

    Works on a thread of its own, from its construction until `close`.
    """

    def wake(self, scan: Scan) -> None:
        """A scan has been stored. On the scan loop's thread: it must neither wait nor raise."""

    def amend(self, scan: Scan) -> None:
        """Likewise when a later code on its pack has given it a count, a weight or a price."""

    def state(self) -> OutputState:
        """Any thread may ask."""

    def drain(self) -> None:
        """A recording has ended. Return once all is delivered, or the receiver has failed."""

    def close(self) -> None:
        """Return within a second or so, whatever the receiver does."""
