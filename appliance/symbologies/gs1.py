"""GTIN, batch and expiry from GS1 element strings and Digital Link addresses.

biip checks each field. It does not cut them apart, since it gives up a whole code for one field
that it does not know, and pads any number after `/01/` to a GTIN, as in `/2027/01/17`.
"""

from collections import Counter
from collections.abc import Iterable

from biip import ParseConfig, ParseError
from biip.gs1_element_strings import GS1ElementString

from appliance.core.gs1 import fields_in
from appliance.symbologies.code import Marking
from decoder import Barcode

_GTIN, _BATCH = "01", "10"
# The GTIN of what a case holds, and how many of those.
_CONTENT, _CONTENT_COUNT = "02", "37"
# Use by, as a date and with a time. Best before (15) and sell by (16) forbid no sale.
_EXPIRIES = "17", "7003"
_LENIENT = ParseConfig(gs1_element_strings_verify_date=False)


def marking_of(code: Barcode) -> Marking:
    """The decoder gives a GTIN to more than a bare number only if that is GS1 data."""
    if code.gtin is None or len(code.text) <= len(code.gtin):
        return Marking(code.gtin)
    return _marking(fields_in(code.text))


def _checked(key: str, value: str) -> GS1ElementString | None:
    try:
        field = GS1ElementString.extract(key + value, config=_LENIENT)
    except (ParseError, ValueError, LookupError, ArithmeticError):  # As from an odd amount.
        return None
    # biip takes the digits of any script.
    return field if (field.ai.ai, field.value) == (key, value) and value.isascii() else None


def _marking(given: Iterable[tuple[str, str]]) -> Marking:
    """A field that is invalid, or given twice with different values, counts as absent."""
    pairs = set(given)
    keys = Counter(key for key, _ in pairs)
    fields = {
        key: field for key, value in pairs if keys[key] == 1 and (field := _checked(key, value))
    }
    number = fields.get(_CONTENT if _CONTENT_COUNT in keys and _GTIN not in keys else _GTIN)
    if number is None or number.gtin is None:
        return Marking()
    values = {key: field.value for key, field in fields.items()}
    dates = (fields[key].date for key in _EXPIRIES if key in fields)
    expiry = min((date.isoformat() for date in dates if date), default=None)
    return Marking(number.value, values.get(_BATCH), expiry, values)
