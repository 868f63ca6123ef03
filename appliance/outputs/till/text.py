"""What a till is sent for a scan."""

import unicodedata

from appliance.core.scan import Scan
from appliance.outputs.till.options import TillOptions
from decoder import Symbology
from hw.till.interface import UnsendableError

# A till knows these as they are printed.
_RETAIL = "EAN-13", "UPC-A", "EAN-8", "UPC-E"
# By the start of their names. Any other counts as a 2D code, such as a phone can show.
_LINEAR = (*map(str, Symbology), "DataBar")
_GROUP_SEPARATOR = "\x1d"
# The lengths in which each `content` writes a GTIN. It takes the shortest that holds it.
_GTIN_LENGTHS = {"item": (8, 12, 13, 14), "gtin13": (13, 14), "gtin14": (14,)}


def text_for(scan: Scan, options: TillOptions) -> str:
    """With prefix and suffix. Raises UnsendableError for a scan that the settings keep back."""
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
    if scan.symbology in _RETAIL and options.content in ("item", "text"):
        return scan.text
    if scan.gtin and options.content != "text":
        digits = scan.gtin.lstrip("0")
        return digits.zfill(min(n for n in _GTIN_LENGTHS[options.content] if n >= len(digits)))
    if options.allow == "all" or (options.allow == "linear" and scan.symbology.startswith(_LINEAR)):
        return scan.text
    raise UnsendableError(f'allow = "{options.allow}" keeps back the text of a {scan.symbology}')
