"""Reads DataBar and the 2D codes in one picture with zxing-cpp, and refuses what is doubtful."""

import math
from collections.abc import Sequence

from appliance.core.extras import needing
from appliance.symbologies import gs1
from appliance.symbologies.code import Code, Kind
from appliance.symbologies.options import SymbologyOptions
from appliance.symbologies.strip import Grey, Strip, isolate, lies_on
from decoder._station import Corners, centre, length

with needing("symbologies", "reading other symbologies"):
    import zxingcpp
    from zxingcpp import BarcodeFormat as Format

# Bytes of content beyond which a code is passed over. The longest on a pack has about 200.
LONGEST_CONTENT = 1024
# Micro QR and Aztec Runes are left out for their weak checks.
_MATRIX = {
    "qr": Format.QRCodeModel2,
    "datamatrix": Format.DataMatrix,
    "pdf417": Format.PDF417,
    "aztec": Format.AztecCode,
}
_KINDS = {
    Format.QRCode: Kind.QR,
    Format.DataMatrix: Kind.DATA_MATRIX,
    Format.DataBar: Kind.DATABAR,
    Format.DataBarExp: Kind.DATABAR_EXPANDED,
    Format.DataBarExpStk: Kind.DATABAR_EXPANDED,
    Format.PDF417: Kind.PDF417,
    Format.Aztec: Kind.AZTEC,
}
# The symbology identifiers of GS1 data: FNC1 in first place, without and with ECI, and DataBar.
_GS1 = "]Q3", "]Q4", "]d2", "]d5", "]z1", "]z4", "]e0"
# Patches of unread bars that are tried in one picture, longest first.
_MOST_HINTS = 3
# Places that fail to read before the rest are given up. Each costs milliseconds, a page of bars
# has hundreds, and a stop waits for the look.
_MOST_FAILURES = 12
# zxing-cpp refuses a picture with a longer side, in pixels.
_LONGEST_SIDE = 65535


class Zxing:
    """Holds no state, so any thread may use it."""

    def __init__(self, options: SymbologyOptions) -> None:
        self._needs_gtin = options.without_gtin == "never"
        self._matrix = [form for name, form in _MATRIX.items() if name in options.read]
        self._linear = [Format.DataBar] if "databar" in options.read else []

    def read(self, luma: Grey, hints: Sequence[Corners] = ()) -> list[Code]:
        """`hints` outline bars that the decoder could not read. zxing-cpp finds no tilted ones."""
        codes = [
            code for hit in _hits(luma, self._matrix) if (code := self._code(hit, _outline(hit)))
        ]
        if self._needs_gtin:  # A sticker that is followed would keep the counter from being bare.
            codes = [code for code in codes if code.gtin]
        return [*codes, *self._read_bars(luma, hints)] if self._linear else codes

    def _read_bars(self, luma: Grey, hints: Sequence[Corners]) -> list[Code]:
        """A read in the whole picture only shows where to look.

        It may have joined the halves of two DataBars.
        """
        places = [_outline(hit) for hit in _hits(luma, self._linear)]
        places += sorted(hints, key=length, reverse=True)[:_MOST_HINTS]
        codes: list[Code] = []
        failures = 0
        for place in places:
            if any(lies_on(place, code.corners) for code in codes):
                continue
            code = self._read_block(luma, place)
            if code and not any(_is_same(code, other) for other in codes):
                codes.append(code)
            elif (failures := failures + 1) == _MOST_FAILURES:
                break
        return codes

    def _read_block(self, luma: Grey, place: Corners) -> Code | None:
        if (strip := isolate(luma, place)) is None:
            return None
        return self._read_strip(strip) or self._read_strip(strip.widened())

    def _read_strip(self, strip: Strip) -> Code | None:
        hits = _hits(strip.pixels, self._linear, upright=True)
        if len({hit.bytes for hit in hits}) != 1:
            return None  # One block of bars cannot say two things.
        return self._code(
            hits[0], strip.outline(strip.margin, strip.pixels.shape[1] - strip.margin)
        )

    def _code(self, hit: zxingcpp.Barcode, corners: Corners) -> Code | None:
        if not 0 < len(hit.bytes) <= LONGEST_CONTENT:
            return None
        kind, text = _KINDS.get(hit.format) or _KINDS[hit.symbology], _text(hit)
        is_gs1 = hit.symbology_identifier in _GS1
        marking = gs1.from_element_string(text) if is_gs1 else gs1.from_address(text)
        return Code(
            text=text,
            symbology=kind,
            gtin=marking.gtin,
            addon=None,
            confidence=1.0,
            corners=corners,
            marking=marking,
        )


def _is_same(code: Code, other: Code) -> bool:
    """Glare can part a tall code into two blocks."""
    apart = math.dist(centre(code.corners), centre(other.corners))
    return code.text == other.text and apart < max(length(code.corners), length(other.corners)) / 2


def _hits(luma: Grey, forms: list[Format], *, upright: bool = False) -> list[zxingcpp.Barcode]:
    if not forms or max(luma.shape) > _LONGEST_SIDE:  # To zxing-cpp, no forms means all.
        return []
    return zxingcpp.read_barcodes(
        luma,
        formats=zxingcpp.BarcodeFormats(forms),
        try_rotate=not upright,
        text_mode=zxingcpp.TextMode.Plain,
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
