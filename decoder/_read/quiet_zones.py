"""Looks beside a short symbol for signs that it is a part of a longer one, with the rest hidden.

Places are in a band's profile. `module` is signed, and leads away from the symbol's `end`.
"""

import numpy as np

from decoder._clipped.profile import is_clipped
from decoder._locate.pyramid import Pyramid
from decoder._read.band import Band
from decoder._sample.patch import sample_span

# The quiet zone is judged between these distances from the last bar, and the symbol within this.
_NEAR, _FAR, _INSIDE = 1.5, 4.5, 16
# A cover is whiter than the paper by this share of the contrast. Real quiet zones had up to 0.1.
_WHITER = 0.14
# A row has the symbol's bars if it correlates this well with the profile.
_HAS_BARS = 0.8
# It has a bar in the quiet zone where it is this dark, as a share of its contrast.
_DARK = 0.5
_FEWEST_ROWS = 2
# So many edges within so many modules are further bars. A box and the rim of a label give three,
# and two labels that each keep their quiet zone of 10 modules stand too far apart.
_FURTHER_EDGES, _FURTHER = 4, 22


def _between(end: float, module: float, near: float, far: float) -> slice:
    low, high = sorted((end + near * module, end + far * module))
    return slice(max(round(low), 0), max(round(high), 0) + 1)


def bars_in_other_rows(band: Band, end: float, module: float) -> bool:
    """Whether some rows of the patch go on past the end, as beside a cover that is not as high."""
    rows, inside = band.patch.rows, _between(end, module, -_INSIDE, 0)
    bars, quiet = rows[:, inside], rows[:, _between(end, module, _NEAR, _FAR)]
    if not quiet.size:
        return False
    zone = band.profile[_between(end, module, _NEAR, _FAR)]
    dark = np.abs(quiet - zone[len(zone) // 2]).max(1) > _DARK * (bars.max(1) - bars.min(1))
    if np.count_nonzero(dark) < _FEWEST_ROWS:
        return False
    own, centred = band.profile[inside] - band.profile[inside].mean(), bars - bars.mean(1)[:, None]
    alike = centred @ own > _HAS_BARS * np.sqrt((centred**2).sum(1) * (own @ own))
    return bool((alike & dark).sum() >= _FEWEST_ROWS)


def bars_beyond_glare(band: Band, end: float, module: float, pyramid: Pyramid) -> bool:
    """Whether bars follow a quiet zone on overexposed paper, so that glare may have made it."""
    if not is_clipped(band.profile, (0, len(band.profile))):
        return False
    # The locator parts a code at such a gap, so the patch may end before the other bars begin.
    patch = band.patch
    place, reach = patch.start + end * patch.step, abs(_FURTHER * module) * patch.step
    wide = sample_span(pyramid, patch.region, place - reach, place + reach, patch.step)
    away = (Band(wide, 0, len(wide.rows)).edges - (place - wide.start) / wide.step) / module
    return int(np.count_nonzero((away > _NEAR) & (away < _FURTHER))) >= _FURTHER_EDGES


def is_whiter_than_paper(band: Band, end: float, module: float, inverted: bool) -> bool:
    """Whether the quiet zone is whiter than the widest spaces. The bars must be sharp."""
    profile = -band.profile if inverted else band.profile
    bars = profile[_between(end, module, -2 * _INSIDE, -1)]
    quiet = profile[_between(end, module, _NEAR, _FAR)]
    return bool(quiet.size and quiet.max() - bars.max() > _WHITER * np.ptp(bars))
