"""Reads each DataBar alone, since zxing-cpp can join the halves of two, and finds no tilted one."""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

from decoder._geometry import centre, length, lies_on
from decoder._jit import Grey
from decoder._result import Barcode, Corners, Symbology
from decoder._zxing.contents import codes_in
from decoder._zxing.strip import Strip, isolate

# Patches of unread bars that are tried in one picture, longest first.
_MOST_HINTS = 3
# Places that fail to read before the rest are given up. Each costs milliseconds, a page of bars
# has hundreds, and a stop waits for the look.
_MOST_FAILURES = 12


def databars_in(
    luma: Grey, kinds: Collection[Symbology], hints: Sequence[Corners]
) -> list[Barcode]:
    """`hints` outline unread bars. A read in the whole picture, too, only shows where to look."""
    places = [code.corners for code in codes_in(luma, kinds)]
    places += sorted(hints, key=length, reverse=True)[:_MOST_HINTS]
    codes: list[Barcode] = []
    failures = 0
    for place in places:
        if any(lies_on(place, code.corners) for code in codes):
            continue
        strip = isolate(luma, place)
        code = strip and (_read(strip, kinds) or _read(strip.widened(), kinds))
        if code and not any(_is_same(code, other) for other in codes):
            codes.append(code)
        elif (failures := failures + 1) == _MOST_FAILURES:
            break
    return codes


def _read(strip: Strip, kinds: Collection[Symbology]) -> Barcode | None:
    codes = codes_in(strip.pixels, kinds, try_rotate=False)
    if len({code.text for code in codes}) != 1:
        return None  # One block of bars cannot say two things.
    right = strip.pixels.shape[1] - strip.margin
    return replace(codes[0], corners=strip.outline(strip.margin, right))


def _is_same(code: Barcode, other: Barcode) -> bool:
    """Glare can part a tall code into two blocks."""
    apart = math.dist(centre(code.corners), centre(other.corners))
    return code.text == other.text and apart < max(length(code.corners), length(other.corners)) / 2
