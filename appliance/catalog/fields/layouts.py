"""Where a shop's own labels hold the item's number and its price or weight."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from decoder._station import check_digit

# The digits of an EAN-13 before its check digit.
_PLACES = 12
_PREFIX = re.compile(r"02|2[0-9]")
_FORM = re.compile(r"..I+C?(?P<value>P*\.?P+|W*\.?W+)C?")
# GS1 defines the value's check digit for these lengths only (General Specifications, 7.9).
_CHECKED_LENGTHS = 4, 5


@dataclass(frozen=True)
class Layout:
    """The meaning of each digit of an in-store label.

    `places` has a character for each digit of a GTIN-14 but the last.
    """

    places: str
    decimals: int

    @property
    def is_weight(self) -> bool:
        return "W" in self.places

    def value(self, gtin: str) -> Decimal | None:
        """None if the value's own check digit is wrong."""
        digits, check = self._digits(gtin, "PW"), self._digits(gtin, "C")
        if check:
            from biip.checksums import gs1_price_weight_check_digit  # biip is slow to import.

            if int(check) != gs1_price_weight_check_digit(digits):
                return None
        return Decimal(digits).scaleb(-self.decimals)

    def item_numbers(self, gtin: str) -> list[str]:
        """The GTIN with zeros for its value: first with a zero at C, then with each other digit."""
        checks = "0123456789" if "C" in self.places else "0"
        return [self._filled(gtin, {"P": "0", "W": "0", "C": check}) for check in checks]

    def completed(self, gtin: str) -> str:
        """Adds the check digit where a scale has listed an item with zeros for it and its value."""
        is_item = gtin[-1] == "0" and not int(self._digits(gtin, "PW"))
        return self._filled(gtin, {}) if is_item else gtin

    def _digits(self, gtin: str, letters: str) -> str:
        return "".join(gtin[at] for at, place in enumerate(self.places) if place in letters)

    def _filled(self, gtin: str, fill: dict[str, str]) -> str:
        body = "".join(fill.get(place, gtin[at]) for at, place in enumerate(self.places))
        return f"{body}{check_digit(body)}"


def parse_layouts(patterns: Iterable[str]) -> dict[str, Layout]:
    """By the first three digits of the GTIN-14s to which each applies."""
    layouts: dict[str, Layout] = {}
    for pattern in patterns:
        try:
            layout = _parse("".join(pattern.split()).upper().replace(",", "."))
        except ValueError as error:
            raise ValueError(f'layouts has "{pattern[:40]}", which {error}') from None
        if layouts.setdefault(layout.places[:3], layout) is not layout:
            raise ValueError(f"layouts has the prefix {layout.places[1:3]} twice")
    return layouts


def _parse(pattern: str) -> Layout:
    if not _PREFIX.match(pattern):
        raise ValueError("must start with 02 or with 20 to 29 (a UPC-A that starts with 2 is 02)")
    form, places = _FORM.fullmatch(pattern), pattern.replace(".", "")
    if not form or places.count("C") > 1:
        raise ValueError(
            "must go on with I for the item, and P for a price or W for a weight, as in"
            ' "21 IIIII PPP.PP"; one C beside the value is its check digit'
        )
    if len(places) != _PLACES:
        raise ValueError(f"has {len(places)} places: it needs {_PLACES}, all but the last digit")
    whole, _, fraction = form["value"].partition(".")
    if "C" in places and len(whole + fraction) not in _CHECKED_LENGTHS:
        raise ValueError("has a C, and so needs a value of 4 or 5 digits")
    return Layout(f"0{places}", len(fraction))
