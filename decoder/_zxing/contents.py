"""Has zxing-cpp read a picture, and gives what it finds as barcodes."""

from collections.abc import Collection
from typing import TYPE_CHECKING, Any, cast

from decoder._digital_link import gtin_in_link
from decoder._result import Barcode, Corners, Symbology
from decoder._symbols.gs1 import gtin_in_element_string

if TYPE_CHECKING:
    from decoder._jit import Grey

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
# The most modules of a code that has 12 check words or fewer, by a QR code's level or for a Data
# Matrix. Random modules can be corrected into such a code up to twice in a million times, and a fit
# has many tries. With this share of the correction left unused, it is twice in a billion.
_WEAK = {"L": 25 * 25, "M": 21 * 21, "": 16 * 16}
_LEAST_UNUSED = 0.25


def codes_in(luma: "Grey", symbologies: Collection[Symbology], **options: Any) -> list[Barcode]:
    """`options` are those of zxing-cpp's `read_barcodes`."""
    return [_code(hit) for hit in _hits(luma, symbologies, **options)]


def code_drawn(drawing: "Grey", symbology: Symbology) -> Barcode | None:
    """The code of a clean drawing that has one pixel for each module, if its checks prove it."""
    plain = dict.fromkeys(("try_rotate", "try_downscale", "try_invert"), False)
    binarizer = zxingcpp.Binarizer.FixedThreshold
    for hit in _hits(drawing, [symbology], is_pure=True, binarizer=binarizer, **plain):
        is_weak = (len(drawing) - 2) * (drawing.shape[1] - 2) <= _WEAK.get(hit.ec_level, 0)
        if not is_weak or cast(dict[str, float], hit.extra)["UEC"] >= _LEAST_UNUSED:
            return _code(hit)
    return None


def _hits(luma: "Grey", kinds: Collection[Symbology], **options: Any) -> list[zxingcpp.Barcode]:
    if not kinds or not luma.size or max(luma.shape) > _LONGEST_SIDE:
        return []  # To zxing-cpp, no formats means all.
    formats = zxingcpp.BarcodeFormats([_FORMATS[kind] for kind in kinds])
    try:
        hits = zxingcpp.read_barcodes(luma, formats, text_mode=zxingcpp.TextMode.Plain, **options)
    except ValueError:  # As for a damaged code that states an impossible number of check words.
        return []
    return [hit for hit in hits if 0 < len(hit.bytes) <= LONGEST_CONTENT]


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
