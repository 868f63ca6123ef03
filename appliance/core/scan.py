"""The record of one scanned item, as stored, printed and served."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime

# The fields that only GS1 data fills.
GS1_FIELDS = "batch", "expiry"
# Where these are empty they are not shown at all.
_OPTIONAL = frozenset((*GS1_FIELDS, "quantity", "undoes", "refused"))


@dataclass(frozen=True)
class Scan:
    """One stored reading of a barcode.

    The fields and their order are public: see docs/history.md.
    """

    id: int
    time: str
    station: str
    frame: int
    text: str
    symbology: str
    gtin: str | None
    addon: str | None
    confidence: float
    batch: str | None = None
    expiry: str | None = None
    quantity: int | None = None
    undoes: int | None = None
    refused: str | None = None

    def as_dict(self) -> dict[str, object]:
        return {
            name: value
            for name, value in vars(self).items()
            if value is not None or name not in _OPTIONAL
        }

    def as_json(self) -> str:
        """One line of printable ASCII, whatever the barcode holds."""
        return json.dumps(self.as_dict())


def timestamp(moment: datetime) -> str:
    """ISO 8601 in UTC. The width is fixed, so these sort as text."""
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def file_stamp(moment: datetime) -> str:
    """The same for a file's name: a USB stick takes no colon."""
    return f"{moment.astimezone(UTC):%Y%m%dT%H%M%SZ}"


def now() -> datetime:
    return datetime.now(UTC)
