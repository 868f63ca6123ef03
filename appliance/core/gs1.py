"""The fields of GS1 data, and what they say of a pack's count, weight and price."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

# A field's key, or application identifier. Its first two digits tell its length.
_KEY = re.compile(r"(?:3[1-69]|43|[78][0-9])(?<!71)[0-9]{2}|(?:2[3-5]|4[0-2]|71)[0-9]|[0-9]{2}")
# Counts, net measures and amounts. A gross weight, 33nn, is for carriers and not for trade.
_OF_MEASURE = re.compile(r"3[07]|3[12569][0-9]{2}")
_UNITS = {"310": "kg", "320": "lb"}
# The values of counts, weights and prices, by the first three digits of their keys.
_FORMS = {
    **dict.fromkeys(("30", "37"), r"[0-9]{1,8}"),
    **dict.fromkeys(_UNITS, r"[0-9]{6}"),
    **dict.fromkeys(("392", "393"), r"[0-9]{1,15}"),
}
_CURRENCY_DIGITS = 3


@dataclass(frozen=True)
class Measure:
    """What a code says of this very pack, beyond its product's number.

    A value of 0 stands for one that cannot be used, as when it is malformed or given two ways.

    Attributes:
        count: How many pieces the pack holds.
        counts_codes: Each piece is what the GTIN stands for, which may itself be a case. Otherwise
            the GTIN is the whole pack's.
        weights: The net weight, by "kg" or "lb".
        prices: What the whole pack costs, by ISO 4217's number, or by "" in the shop's currency.
    """

    count: int | None = None
    counts_codes: bool = False
    weights: dict[str, Decimal] = field(default_factory=dict)
    prices: dict[str, Decimal] = field(default_factory=dict)

    def pieces(self, per_code: int) -> int:
        """Of a product for which the GTIN alone stands `per_code` times."""
        if self.count is None:
            return per_code
        return self.count * per_code if self.counts_codes else self.count


def fields_in(text: str) -> list[tuple[str, str]]:
    """The keys and values of a Digital Link or an element string. Any number can look like one."""
    from decoder._station import fields_of, link_fields  # It loads numpy, which few commands need.

    keyed = ((key[0], part[key.end() :]) for part in fields_of(text) if (key := _KEY.match(part)))
    return link_fields(text) or list(keyed)


def measure_in(text: str, gtin: str | None) -> Measure | None:
    """None for a code with no count, net measure or price. `gtin` is the code's own."""
    if gtin is None or len(text) <= len(gtin):
        return None
    fields = fields_in(text)
    if not (stated := [(key, value) for key, value in fields if _OF_MEASURE.fullmatch(key)]):
        return None
    counts: dict[str, Decimal] = {}
    weights: dict[str, Decimal] = {}
    prices: dict[str, Decimal] = {}
    for key, value in stated:
        if (kind := key[:3]) == "393":
            _note(prices, value[:_CURRENCY_DIGITS], _number(key, value[_CURRENCY_DIGITS:]))
        elif kind == "392":
            _note(prices, "", _number(key, value))
        elif kind in _UNITS:
            _note(weights, _UNITS[kind], _number(key, value))
        elif kind in _FORMS:
            _note(counts, "", _number(key, value))
    if not prices and any(key.startswith("39") for key, _ in stated):
        prices[""] = Decimal(0)  # A price by the unit, or a discount: the list's is not the pack's.
    return Measure(int(counts[""]) if counts else None, "01" not in dict(fields), weights, prices)


def counts_pieces(text: str, gtin: str | None) -> bool:
    """Whether a scan's GS1 data says how many single pieces its pack holds."""
    measure = measure_in(text, gtin)
    return measure is not None and measure.count is not None and not measure.counts_codes


def _number(key: str, value: str) -> Decimal:
    """The fourth digit of a key gives the decimals."""
    return Decimal(value if re.fullmatch(_FORMS[key[:3]], value) else 0).scaleb(-int(key[3:] or 0))


def _note(values: dict[str, Decimal], name: str, value: Decimal) -> None:
    if values.setdefault(name, value) != value:
        values[name] = Decimal(0)
