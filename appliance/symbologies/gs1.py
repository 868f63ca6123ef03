"""GTIN, batch and expiry from GS1 element strings and Digital Link addresses.

biip knows the fields. The cutting is done here, since biip gives up a whole code for one field
that it does not know, and pads any number after `/01/` to a GTIN, as in `/2027/01/17`.
"""

import re
from collections.abc import Iterable, Iterator
from urllib.parse import unquote, urlsplit

from biip import ParseConfig, ParseError
from biip.gs1_element_strings import GS1ElementString

from appliance.symbologies.code import Code, Marking
from decoder import Barcode, Symbology
from decoder._station import GTIN_DIGITS

_SEPARATOR = "\x1d"
_GTIN, _BATCH = "01", "10"
# Use by, as a date and with a time. Best before (15) and sell by (16) forbid no sale.
_EXPIRIES = "17", "7003"
# A date field ends by its length, so what follows an impossible one can still be found.
_DATE_FIELD = re.compile(r"1[1-7][0-9]{6}")
# The end of a Digital Link's path: a GTIN of any of its four lengths, and pairs of qualifiers.
_LINK_PATH = re.compile(r"/01/([0-9]{8}|[0-9]{12,14})((?:/[0-9]{2,4}/[^/]+)*)/?\Z")
_LENIENT = ParseConfig(gs1_element_strings_verify_date=False)


def marking_of(code: Barcode) -> Marking:
    if isinstance(code, Code):
        return code.marking
    # The decoder gives a Code 128 a GTIN only if it is marked as GS1 data.
    if code.symbology is Symbology.CODE_128 and code.gtin:
        return from_element_string(code.text)
    return Marking(code.gtin)


def from_element_string(text: str) -> Marking:
    """Only for a code that is marked as GS1 data: any number can look like this."""
    return _marking(field for part in text.split(_SEPARATOR) for field in _fields_in(part))


def from_address(text: str) -> Marking:
    """Empty unless the text is the Digital Link of a product. Nothing is fetched."""
    try:
        address = urlsplit(text.strip())
    except ValueError:
        return Marking()
    path = _LINK_PATH.search(address.path)
    if not (address.scheme in ("http", "https") and address.netloc and path):
        return Marking()
    qualifiers = path[2].split("/")[1:]
    pairs = [
        (_GTIN, path[1].zfill(GTIN_DIGITS)),
        *zip(qualifiers[::2], qualifiers[1::2], strict=True),
        # Not as a form is read: a plus sign in a batch is no space.
        *(term.partition("=")[::2] for term in re.split("[&;]", address.query)),
    ]
    return _marking(field for key, value in pairs if (field := _whole(key, unquote(value))))


def _fields_in(part: str) -> Iterator[GS1ElementString]:
    """Up to the first field that makes no sense, since its length is unknown."""
    while part:
        field = _first_field(part)
        if field and not (field.ai.separator_required and len(field) < len(part)):
            yield field
            part = part[len(field) :]
        elif date := _DATE_FIELD.match(part):
            part = part[date.end() :]
        else:
            return


def _whole(key: str, value: str) -> GS1ElementString | None:
    field = _first_field(key + value)
    return field if field and (field.ai.ai, field.value) == (key, value) else None


def _first_field(text: str) -> GS1ElementString | None:
    try:
        field = GS1ElementString.extract(text, config=_LENIENT)
    except (ParseError, ValueError, LookupError, ArithmeticError):  # As from an odd amount.
        return None
    return field if field.value.isascii() else None  # biip takes the digits of any script.


def _marking(found: Iterable[GS1ElementString]) -> Marking:
    """A field that is given twice, with different values, counts as absent."""
    fields: dict[str, GS1ElementString] = {}
    disputed = set()
    for field in found:
        if fields.setdefault(field.ai.ai, field).value != field.value:
            disputed.add(field.ai.ai)
    values = {key: field.value for key, field in fields.items() if key not in disputed}
    if _GTIN not in values or fields[_GTIN].gtin is None:
        return Marking()
    dates = (fields[key].date for key in _EXPIRIES if key in values)
    expiry = min((date.isoformat() for date in dates if date), default=None)
    return Marking(values[_GTIN], values.get(_BATCH), expiry, values)
