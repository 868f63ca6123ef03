"""A fault: what is wrong with a part of the station, and whether items are still scanned."""

from dataclasses import dataclass
from enum import Enum


class Severity(Enum):
    """How much a fault matters to whoever is scanning."""

    ERROR = "error"  # Items cannot be read, stored or priced.
    WARNING = "warning"  # Items are still read and stored, but the owner has something to mend.


@dataclass(frozen=True)
class Fault:
    """What is wrong with one part. The cause is in words for the owner of the station."""

    cause: str
    severity: Severity = Severity.ERROR

    @property
    def stops_scans(self) -> bool:
        return self.severity is Severity.ERROR
