"""What the product list holds."""

import re
import unicodedata
import zlib
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Unit = Literal["each", "weight"]
# The fields that a product may do without, in the order of their columns.
OPTIONAL = "tax", "deposit", "min_age", "unit", "button", "quantity"
FIELDS = "barcode", "name", "price", *OPTIONAL

_ACCENTS = re.compile(r"[\u0300-\u036f]")
# What Unicode does not take apart, as it is typed on a keyboard that lacks it. The list stores
# folded names, so a change here needs a migration.
_LETTERS = str.maketrans(
    {"\u0131": "i", "ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "æ": "ae", "œ": "oe"}
    | {"þ": "th", "\u2018": "'", "\u2019": "'"}
)
_GTIN = re.compile(r"[0-9]{14}")


@dataclass(frozen=True, slots=True)
class Product:
    """One entry of the product list.

    Attributes:
        key: Its GTIN in 14 digits, or else the shop's own code, exactly as a label holds it.
        barcode: The code as it is printed on the pack.
        price: For one pack, or for one unit of weight if `unit` is "weight".
        tax: The rate in per cent, with no trailing zeros.
        deposit: Charged for each pack, on top of the price.
        min_age: In years.
        button: The kiosk offers it on its screen.
        quantity: The stock that a count should find.
    """

    key: str
    barcode: str
    name: str
    price: Decimal | None
    tax: Decimal | None = None
    deposit: Decimal | None = None
    min_age: int | None = None
    unit: Unit = "each"
    button: bool = False
    quantity: int | None = None

    @property
    def gtin(self) -> str | None:
        return gtin_in(self.key)

    @property
    def version(self) -> str:
        """It changes with any field, and so shows that an edit is based on an older state."""
        return f"{zlib.crc32(ascii((self.barcode, self.name, self.stored())).encode()):08x}"

    def as_dict(self) -> dict[str, object]:
        """An entry of /api/products, which is public. An optional field is there only if set."""
        price, *values = self.stored()
        options = {
            field: True if field == "button" else value
            for field, value in zip(OPTIONAL, values, strict=True)
            if value is not None
        }
        entry = {"gtin": self.gtin, "barcode": self.barcode, "name": self.name, "price": price}
        return {**entry, **options}

    def stored(self) -> tuple[str | int | None, ...]:
        """The price and the optional fields, as the list's file holds them."""
        return tuple(stored(getattr(self, field)) for field in ("price", *OPTIONAL))


@dataclass(frozen=True, slots=True)
class Unknown:
    """A code that was scanned at the kiosk and is not in the list. Times are as in a scan."""

    key: str
    barcode: str
    scans: int
    first_seen: str
    last_seen: str

    def as_dict(self) -> dict[str, object]:
        """An entry of /api/products/unknown, which is public."""
        seen = {"scans": self.scans, "first_seen": self.first_seen, "last_seen": self.last_seen}
        return {"gtin": gtin_in(self.key), "barcode": self.barcode, **seen}


def gtin_in(key: str) -> str | None:
    """None for a shop's own code, which never has 14 digits."""
    return key if _GTIN.fullmatch(key) else None


def stored(value: Decimal | str | int | None) -> str | int | None:
    """A field's value for SQLite: None if it is the default, and a decimal as exact text."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    return None if value is False or value == "each" else value


def folded(text: str) -> str:
    """For comparing without regard to case or accents."""
    if text.isascii():
        return text.lower()
    bare = _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold())
    return bare if bare.isascii() else bare.translate(_LETTERS)
