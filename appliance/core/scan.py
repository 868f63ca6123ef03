"""The record of one scanned item, as stored, printed and served."""

import json
from dataclasses import dataclass
from datetime import UTC, datetime

from appliance.core.gs1 import Measure, measure_in

# The fields that only GS1 data fills.
GS1_FIELDS = "batch", "expiry"
# Where these are empty they are not shown at all.
_OPTIONAL = frozenset((*GS1_FIELDS, "quantity", "undoes", "refused", "count"))
# The symbologies whose text is a product's number, as it is printed under the bars.
_RETAIL = "EAN-13", "UPC-A", "EAN-8", "UPC-E"
_EAN_8, _UPC_A = 8, 12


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

    @property
    def is_retail(self) -> bool:
        return self.symbology in _RETAIL

    @property
    def barcode(self) -> str:
        """The product's number as its EAN or UPC has it, or the text of a code with no number."""
        return printed(self.gtin) if self.gtin and not self.is_retail else self.text

    @property
    def measure(self) -> Measure | None:
        """The count, weight or price in its GS1 data."""
        return measure_in(self.text, self.gtin)

    @property
    def count(self) -> int:
        """What its GS1 data counts, or else 1. It is 0 for a count that cannot be used."""
        return measure.pieces(1) if (measure := self.measure) else 1

    def as_dict(self) -> dict[str, object]:
        measure = self.measure
        fields = vars(self) | {"count": measure and measure.count}
        return {
            name: value
            for name, value in fields.items()
            if value is not None or name not in _OPTIONAL
        }

    def as_json(self) -> str:
        """One line of printable ASCII, whatever the barcode holds."""
        return json.dumps(self.as_dict())


def printed(gtin: str) -> str:
    """In the shortest of 8, 12, 13 and 14 digits."""
    digits = gtin.lstrip("0")
    return digits.zfill(_EAN_8 if len(digits) <= _EAN_8 else _UPC_A)


def timestamp(moment: datetime) -> str:
    """ISO 8601 in UTC. The width is fixed, so these sort as text."""
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def file_stamp(moment: datetime) -> str:
    """The same for a file's name: a USB stick takes no colon."""
    return f"{moment.astimezone(UTC):%Y%m%dT%H%M%SZ}"


def now() -> datetime:
    return datetime.now(UTC)
