"""What the product list holds."""

from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True, slots=True)
class Product:
    """`gtin` has 14 digits and is the key. `barcode` is the number as it is printed on the pack."""

    gtin: str
    barcode: str
    name: str
    price: Decimal | None


@dataclass(frozen=True, slots=True)
class Unknown:
    """A number that was scanned at the kiosk and is not in the list. Times are as in a scan."""

    gtin: str
    barcode: str
    scans: int
    first_seen: str
    last_seen: str
