"""What the product list holds."""

import json
import re
import unicodedata
import zlib
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from appliance.catalog.fields.numbers import gtins_of, twin_of

Unit = Literal["each", "weight"]
# The fields that a product may do without, in the order of their columns.
OPTIONAL = "tax", "deposit", "min_age", "unit", "button", "quantity"
FIELDS = "barcode", "name", "price", *OPTIONAL
# The fields that a column of a file can be, and the columns of an export.
COLUMN_FIELDS = *FIELDS, "case_barcode", "case_quantity"
EXPORTED = *COLUMN_FIELDS, "other_barcodes"

_ACCENTS = re.compile(r"[\u0300-\u036f]")
# What Unicode does not take apart, as it is typed on a keyboard that lacks it. The list stores
# folded names, so a change here needs a migration.
_LETTERS = str.maketrans(
    {"\u0131": "i", "ł": "l", "ø": "o", "đ": "d", "ð": "d", "ħ": "h", "æ": "ae", "œ": "oe"}
    | {"þ": "th", "\u2018": "'", "\u2019": "'"}
)
_GTIN_DIGITS = 14


class Code(NamedTuple):
    """A further code of a product. `quantity` is how many it stands for: over 1 for a case."""

    key: str
    barcode: str
    quantity: int = 1


@dataclass(frozen=True, slots=True)
class Product:
    """One entry of the product list.

    Attributes:
        key: Its number, padded to 14 digits if it has a GTIN's length. Any other code is exact.
        barcode: The code as it is printed on the pack.
        price: For one pack, or for one unit of weight if `unit` is "weight".
        tax: The rate in per cent, with no trailing zeros.
        deposit: Charged for each pack, on top of the price.
        min_age: In years.
        button: The kiosk offers it on its screen.
        quantity: The stock that a count should find.
        codes: Its other barcodes and its cases, by quantity and then by key.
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
    codes: tuple[Code, ...] = ()

    @property
    def gtin(self) -> str | None:
        return gtin_in(self.key)

    @property
    def keys(self) -> dict[str, int]:
        """Each key under which it may be scanned, with the quantity that it stands for."""
        codes = Code(self.key, self.barcode), *self.codes
        twins = {twin: code.quantity for code in codes if (twin := twin_of(code.barcode))}
        return {code.key: code.quantity for code in codes} | twins

    @property
    def has_own_number(self) -> bool:
        """Whether one of its codes has a GTIN's length, but no check digit."""
        padded = (key for key in self.keys if len(key) == _GTIN_DIGITS and key.isdigit())
        return not all(map(gtin_in, padded))

    def units(self, key: str) -> int:
        """How many of it that code stands for."""
        return self.keys.get(key, 1)

    @property
    def version(self) -> str:
        """It changes with any field, and so shows that an edit is based on an older state."""
        fields = self.barcode, self.name, self.stored(), self.codes
        return f"{zlib.crc32(ascii(fields).encode()):08x}"

    def as_dict(self) -> dict[str, object]:
        """An entry of /api/products, which is public. An optional field is there only if set."""
        price, *values = self.stored()
        options: dict[str, object] = {
            field: True if field == "button" else value
            for field, value in zip(OPTIONAL, values, strict=True)
            if value is not None
        }
        if self.codes:
            options["codes"] = [
                {"gtin": gtin_in(key), "barcode": barcode, "quantity": quantity}
                for key, barcode, quantity in self.codes
            ]
        if self.has_own_number:
            options["own_number"] = True
        entry = {"gtin": self.gtin, "barcode": self.barcode, "name": self.name, "price": price}
        return {**entry, **options}

    def stored(self) -> tuple[str | int | None, ...]:
        """The price and the optional fields, as the list's file holds them."""
        return tuple(stored(getattr(self, field)) for field in ("price", *OPTIONAL))


@dataclass(frozen=True, slots=True)
class Unknown:
    """A code that was scanned at the kiosk and is not in the list. Times are as in a scan.

    `unit` is "weight" if its labels state a weight, so that its price will be that of a kilogram.
    """

    key: str
    barcode: str
    scans: int
    first_seen: str
    last_seen: str
    unit: Unit = "each"

    def as_dict(self) -> dict[str, object]:
        """An entry of /api/products/unknown, which is public."""
        seen = {"scans": self.scans, "first_seen": self.first_seen, "last_seen": self.last_seen}
        unit = {"unit": self.unit} if self.unit == "weight" else {}
        return {"gtin": gtin_in(self.key), "barcode": self.barcode, **seen, **unit}


def gtin_in(key: str) -> str | None:
    """None for a shop's own code."""
    return key if len(key) == _GTIN_DIGITS and gtins_of(key) else None


def is_variable(key: str) -> bool:
    """Whether it is the number of a product whose packs differ in weight or count."""
    return key.startswith("9") and gtin_in(key) is not None


def stored_codes(codes: tuple[Code, ...]) -> str | None:
    """Exactly as SQLite's json_array writes them, since an import compares the texts."""
    return json.dumps(codes, ensure_ascii=False, separators=(",", ":")) if codes else None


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
