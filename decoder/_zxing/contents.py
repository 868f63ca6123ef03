"""Has zxing-cpp read a picture, and gives what it finds as barcodes."""

from collections.abc import Collection
from typing import Any

from decoder._digital_link import gtin_in_link
from decoder._jit import Grey
from decoder._result import Barcode, Corners, Symbology
from decoder._symbols.gs1 import gtin_in_element_string

try:
    import zxingcpp
    from zxingcpp import BarcodeFormat as Format
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "2D codes and DataBar need zxing-cpp, from scanstation's extra `symbologies`:"
        " in scanstation's folder, run pip install '.[symbologies]'",
        name=error.name,
    ) from error

# Bytes of content beyond which a code is passed over. The longest on a pack has about 200.
LONGEST_CONTENT = 1024
# Micro QR and Aztec Runes are left out for their weak checks.
_FORMATS = {
    Symbology.QR_CODE: Format.QRCodeModel2,
    Symbology.DATA_MATRIX: Format.DataMatrix,
    Symbology.PDF417: Format.PDF417,
    Symbology.AZTEC: Format.AztecCode,
    Symbology.DATABAR: Format.DataBar,
    Symbology.DATABAR_EXPANDED: Format.DataBarExp,
}
_SYMBOLOGIES = {form: symbology for symbology, form in _FORMATS.items()} | {
    Format.QRCode: Symbology.QR_CODE,
    Format.Aztec: Symbology.AZTEC,
    Format.DataBarExpStk: Symbology.DATABAR_EXPANDED,
}
# The symbology identifiers of GS1 data: FNC1 in first place, without and with ECI, and DataBar.
_GS1 = "]Q3", "]Q4", "]d2", "]d5", "]z1", "]z4", "]e0"
# zxing-cpp refuses a picture with a longer side, in pixels.
_LONGEST_SIDE = 65535


def codes_in(luma: Grey, symbologies: Collection[Symbology], **options: Any) -> list[Barcode]:
    """`options` are those of zxing-cpp's `read_barcodes`."""
    if not symbologies or not luma.size or max(luma.shape) > _LONGEST_SIDE:
        return []  # To zxing-cpp, no formats means all.
    formats = zxingcpp.BarcodeFormats([_FORMATS[symbology] for symbology in symbologies])
    hits = zxingcpp.read_barcodes(luma, formats, text_mode=zxingcpp.TextMode.Plain, **options)
    return [_code(hit) for hit in hits if 0 < len(hit.bytes) <= LONGEST_CONTENT]


def _code(hit: zxingcpp.Barcode) -> Barcode:
    text, is_gs1 = _text(hit), hit.symbology_identifier in _GS1
    return Barcode(
        text=text,
        symbology=_SYMBOLOGIES.get(hit.format) or _SYMBOLOGIES[hit.symbology],
        gtin=gtin_in_element_string(text) if is_gs1 else gtin_in_link(text),
        addon=None,
        confidence=1.0,
        corners=_outline(hit),
    )


def _outline(hit: zxingcpp.Barcode) -> Corners:
    place = hit.position
    corners = place.top_left, place.top_right, place.bottom_right, place.bottom_left
    a, b, c, d = ((float(corner.x), float(corner.y)) for corner in corners)
    return a, b, c, d


def _text(hit: zxingcpp.Barcode) -> str:
    """Bytes that are no text in any character set become one character each, as in a Code 128."""
    if hit.content_type not in (zxingcpp.ContentType.Binary, zxingcpp.ContentType.UnknownECI):
        try:
            return hit.text or hit.bytes.decode("latin-1")
        except UnicodeError:  # Such as half a surrogate pair.
            pass
    return hit.bytes.decode("latin-1")
