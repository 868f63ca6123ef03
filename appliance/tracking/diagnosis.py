"""Turns the measurement of an unread code into the likely cause, and the hint that follows from it.

The scores of size and alignment are those of Tekin and Coughlan's BLaDE.
"""

import math

from appliance.status.live import TOLERABLE_BLUR, Aim, Cause, Hint
from appliance.symbologies.advice import advice_on
from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.zone import WHOLE, Zone
from decoder._station import Measure

# The paper's steps for both scores.
_BEST = 5
# Its ideal lengths of a code and least distance from an edge, as shares of the shorter side.
_SHORTEST, _LONGEST, _MARGIN = 0.6, 0.8, 0.1
# A code that ends within this many modules of an edge may go on there: no bar or space is wider.
_QUIET = 5.0
# The grey level of paper that gets a sixteenth of the light that would clip it.
_DARK = 60
# Pixels a module under which bars and a 2D code are too small, unless a blur of more than these
# pixels is what has merged their modules.
_SMALL, _SMALL_2D, _SHARP = 1.35, 2.0, 2.2
# Only a code that is too near is blurred by this share of the shorter side. It is seen in pieces.
_NEAR = 0.02
# The hint that leads away from the left, top, right and bottom edge.
_AWAY_FROM: tuple[Hint, ...] = "right", "down", "left", "up"


def diagnose(measure: Measure, zone: Zone, options: SymbologyOptions) -> Aim:
    """The first cause that applies: each would hide those after it. Left is the picture's left."""
    room = zone.room_around(measure.outline)
    side = min(zone.right - zone.left, zone.bottom - zone.top)
    share, blur = measure.length / side, measure.blur or 0.0
    size = _quantised(min(share / _SHORTEST, 1, _LONGEST / max(share, _LONGEST)))
    # The paper's equations 9 and 10: each edge that is too near takes off up to half.
    alignment = _quantised(math.prod(min(max(gap, 0) / side / _MARGIN + 1, 2) / 2 for gap in room))
    is_near = (share > _LONGEST and size < _BEST) or blur > _NEAR * side
    way_in = "further" if is_near else _AWAY_FROM[room.index(min(room))]
    # To come closer takes a code further from the middle.
    closer = way_in if is_near or alignment < _BEST else "closer"

    def aim(cause: Cause, hint: Hint | None, advice: str | None = None) -> Aim:
        return Aim(cause=cause, hint=hint, size=size, alignment=alignment, advice=advice)

    is_cut = min(room) < _QUIET * measure.module
    if is_cut and min(room) < min(Zone.of(WHOLE, measure.luma.shape).room_around(measure.outline)):
        return aim("outside", way_in)
    if advice := advice_on(measure.hint, options):
        return aim("type_off", None, advice.as_settings())
    # Heavy blur hides where a code ends, and would keep it from being read anywhere.
    if is_cut and blur < max(_SHARP, TOLERABLE_BLUR * measure.module):
        return aim("cut_off", way_in)
    if measure.has_glare:
        return aim("glare", "hold")
    if measure.paper < _DARK:
        return aim("dark", "hold")
    if measure.module < (_SMALL_2D if measure.sighting.symbology else _SMALL) and blur < _SHARP:
        return aim("small", closer)
    if blur > TOLERABLE_BLUR * measure.module:
        return aim("blurred", closer if share < _SHORTEST and size < _BEST else "further")
    return aim("unknown", "hold")


def _quantised(score: float) -> int:
    return math.floor(_BEST * score + 0.5)
