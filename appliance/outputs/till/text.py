"""What a till is sent for a scan."""

import unicodedata

from appliance.core.scan import Scan
from appliance.outputs.till.options import TillOptions
from decoder import Symbology
from decoder._station import TWO_DIMENSIONAL
from hw.till.interface import UnsendableError

# By the start of their names. Any other counts as a 2D code, such as a phone can show.
_LINEAR = tuple(str(kind) for kind in Symbology if kind not in TWO_DIMENSIONAL)
_GROUP_SEPARATOR = "\x1d"
# The digits to which each `content` pads a GTIN.
_PADDED = {"gtin13": 13, "gtin14": 14}


class KeptBackError(UnsendableError):
    """The till would get the bare number of a pack that has its own count, weight or price."""


def is_kept_back(scan: Scan, options: TillOptions) -> bool:
    try:
        text_for(scan, options)
    except UnsendableError as error:
        return isinstance(error, KeptBackError)
    return False


def text_for(scan: Scan, options: TillOptions) -> str:
    """With prefix and suffix. Raises UnsendableError for a scan that the settings keep back."""
    if scan.measure is None:
        return _framed(scan, options)
    try:
        if options.content != "text":
            raise UnsendableError(f'content = "{options.content}" would leave that out')
        return _framed(scan, options)
    except UnsendableError as error:
        raise KeptBackError(f"its code has a count, a weight or a price, and {error}") from None


def _framed(scan: Scan, options: TillOptions) -> str:
    text = _content(scan, options) + ((scan.addon or "") if options.addon else "")
    fields = [
        "".join(sign for sign in field if unicodedata.category(sign) != "Cc")
        for field in text.split(_GROUP_SEPARATOR)
    ]
    if not any(fields):
        raise UnsendableError("the code holds only control characters")
    text = options.separator.join(fields)
    if len(text) > options.max_length:
        raise UnsendableError(f"the code is longer than max_length, {options.max_length}")
    return options.prefix + text + options.suffix


def _content(scan: Scan, options: TillOptions) -> str:
    if scan.gtin and options.content in _PADDED:
        return scan.gtin.lstrip("0").zfill(_PADDED[options.content])
    if scan.gtin and (options.content == "item" or scan.is_retail):
        return scan.barcode
    if options.allow == "all" or (options.allow == "linear" and scan.symbology.startswith(_LINEAR)):
        return scan.text
    raise UnsendableError(f'allow = "{options.allow}" keeps back the text of a {scan.symbology}')
