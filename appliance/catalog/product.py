"""What the product list holds."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal

# The capital of this Turkish letter is a plain I.
_DOTLESS_I = "\u0131"
_ACCENTS = re.compile(r"[\u0300-\u036f]")


@dataclass(frozen=True, slots=True)
class Product:
    """One entry of the product list.

    `gtin` has 14 digits and is the key. `barcode` is the number as it is printed on the pack.
    """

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


def folded(text: str) -> str:
    """For comparing without regard to case or accents."""
    if text.isascii():
        return text.lower()
    return _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold()).replace(_DOTLESS_I, "i")


@dataclass(frozen=True, kw_only=True)
class Listing:
    """An entry of /api/products; the fields are public and described in docs/http-api.md."""

    gtin: str
    barcode: str
    name: str
    price: str | None


@dataclass(frozen=True, kw_only=True)
class Waiting:
    """An entry of /api/products/unknown; the fields are public too."""

    gtin: str
    barcode: str
    scans: int
    first_seen: str
    last_seen: str
