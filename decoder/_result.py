"""What a read gives back."""

from dataclasses import dataclass
from enum import StrEnum

from decoder._symbols.isbn import isbn10

Point = tuple[float, float]
Corners = tuple[Point, Point, Point, Point]
Line = tuple[Point, Point]


class Symbology(StrEnum):
    """The kind of a barcode. `str()` gives its usual name."""

    EAN_13 = "EAN-13"
    UPC_A = "UPC-A"
    EAN_8 = "EAN-8"
    UPC_E = "UPC-E"
    CODE_128 = "Code 128"
    CODE_39 = "Code 39"
    CODE_93 = "Code 93"
    CODABAR = "Codabar"
    ITF = "ITF"
    QR_CODE = "QR Code"
    DATA_MATRIX = "Data Matrix"
    PDF417 = "PDF417"
    AZTEC = "Aztec"
    DATABAR = "DataBar"
    DATABAR_EXPANDED = "DataBar Expanded"


@dataclass(frozen=True, kw_only=True)
class Barcode:
    """One barcode read from a picture.

    Attributes:
        text: The content as printed: a UPC-A has 12 digits and a UPC-E 8.
        symbology: The kind of barcode.
        gtin: The product number as 14 digits, or None if the code carries none.
        addon: The 2 or 5 digits of a supplement, or None.
        confidence: From 0 to 1; it grows with the lead over the next best reading. It is 1
            for a 2D code or a DataBar.
        corners: The outline of the code in pixels, as (x, y). The first and last corner are
            at the start of the code.
    """

    text: str
    symbology: Symbology
    gtin: str | None
    addon: str | None
    confidence: float
    corners: Corners

    @property
    def isbn10(self) -> str | None:
        """A book's older number, or None: only an EAN-13 that starts with 978 has one."""
        return isbn10(self.text) if self.symbology is Symbology.EAN_13 else None
