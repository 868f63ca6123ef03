"""One spelling for a code, whichever reader names it."""

import hashlib
from enum import Enum, auto
from typing import NamedTuple

from decoder._station import GTIN_DIGITS, expand_upc_e

# 48 bits: a wrong text passes for the right one less than once in 10**14 times.
_DIGEST_DIGITS = 12


class Family(Enum):
    RETAIL = auto()
    CODE_128 = auto()
    # Code 39, Code 93, Codabar and ITF, which are off unless asked for.
    TAG = auto()
    # QR and Data Matrix codes, which are on alone for their sets.
    SQUARE = auto()


class Code(NamedTuple):
    family: Family
    text: str

    @property
    def digest(self) -> str:
        """What the manifest holds in place of the text."""
        return hashlib.sha256(self.text.encode()).hexdigest()[:_DIGEST_DIGITS]


def code_of(symbology: str, text: str) -> Code:
    """A product's number has 14 digits and no add-on, and a Codabar no start or stop letter."""
    name = "".join(filter(str.isalnum, symbology)).upper()
    if name.startswith(("EAN", "UPC", "ISBN")):
        digits = text.partition("+")[0]
        if name == "UPCE" and len(digits) == 8:
            digits = expand_upc_e(digits) + digits[-1]
        return Code(Family.RETAIL, digits.zfill(GTIN_DIGITS))
    if name.startswith(("QRCODE", "DATAMATRIX")):
        return Code(Family.SQUARE, text)
    if name == "CODE128":
        return Code(Family.CODE_128, "".join(filter(str.isprintable, text)))
    return Code(Family.TAG, text.strip("ABCD") if name == "CODABAR" else text)
