"""Refuses a valid symbol that the picture shows, or may hide, to be a part of a larger one.

Places are in a band's profile. `module` is signed, and leads away from the symbol's `end`.
"""

import numpy as np

from decoder._locate.pyramid import Pyramid
from decoder._model.blurs import LIGHT
from decoder._read.band import Band
from decoder._read.evidence import GLARE_PALLOR
from decoder._read.guards import guards_fit, only_the_centre_guard_is_long
from decoder._read.reading import Reading
from decoder._read.stacked import is_codablock_row
from decoder._result import Symbology
from decoder._sample.overexposure import is_overexposed
from decoder._sample.patch import sample_span
from decoder._symbols.family import Family
from decoder._symbols.retail import EAN_8, EAN_13

# The ends of a closely cropped code may be measured this many modules outside the picture.
_OVERHANG = 0.4
# The picture must hold this many modules of the quiet zones of a symbol of any length that is too
# blurred for its edges to tell a stop from a character that is cut off.
_SHOWN_IF_BLURRED = 1.5
# A fit that leaves more than this unexplained, beside what it explains, is of something else. So is
# one whose wide elements are less than this many times the narrow ones, as a grille's are.
_MAX_MISFIT, _LEAST_RATIO = 0.5, 1.7
# The most darkness in the quiet zones, as a share of a bar's, and close to a symbol with no check.
# A blurred narrow bar has 0.3, and real labels have under 0.1.
_MAX_STAIN, _MAX_NEAR_STAIN = 0.3, 0.13
# Glare thins bars, so that a character may pass for a stop, though never with this much proof.
_BEYOND_DOUBT = 3.0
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


def objection_to(reading: Reading) -> str | None:
    """Why this band cannot show a reading to be whole, if it cannot. Another band may."""
    layout, found = reading.layout, reading.fit
    quiet = layout.quiet or -_OVERHANG
    if found and not found.seed.spelt and isinstance(layout.alphabet, Family):
        quiet = max(quiet, _SHOWN_IF_BLURRED)
    if not reading.band.shows(*reading.ends, quiet / reading.modules):
        return "the edge of the picture cuts it off, or its quiet zone"
    if not found:
        return None
    if found.measures.misfit > _MAX_MISFIT or found.seed.proportions.ratio < _LEAST_RATIO:
        return "the bars are of something else than this symbol"
    # An ITF's start and stop are plain stripes, so a blurred grille can pass for one.
    if layout.quiet and layout.check == 1 and not found.seed.spelt and _is_periodic(reading):
        return "it repeats like a grille"
    stained = layout.check == 1 and found.measures.near_stain > _MAX_NEAR_STAIN
    if stained or (layout is not EAN_13 and found.measures.stain > _MAX_STAIN):
        return "a code with a dark quiet zone may be part of a longer one"
    if layout.check == 1 and found.measures.pallor > GLARE_PALLOR:
        return "it fades at one end, and may go on unseen"
    return None


def sign_of_a_part(reading: Reading, pyramid: Pyramid) -> str | None:
    """Why a reading seems to be a part of something, if it does."""
    layout, band, found = reading.layout, reading.band, reading.fit
    if layout.symbology is Symbology.CODE_128 and is_codablock_row(reading, pyramid):
        return "it is one row of a Codablock F"
    if layout is EAN_8:
        covered = all(_is_covered(reading, *end) for end in _ends(reading))
        if (
            covered
            or (found and not guards_fit(found))
            or only_the_centre_guard_is_long(reading, pyramid)
        ):
            return "its guards are not an EAN-8's own, so this may be the middle of a UPC-A"
    if layout.check == 1:
        if layout.quiet and any(_has_bars_in_other_rows(band, *end) for end in _ends(reading)):
            return "the bars go on in other rows"
        doubtful = layout.quiet or reading.proof < _BEYOND_DOUBT
        if doubtful and any(_has_bars_beyond_glare(band, *end, pyramid) for end in _ends(reading)):
            return "the bars go on beyond a stretch that glare may have erased"
    return None


def _is_periodic(reading: Reading) -> bool:
    body = reading.shapes[1:-1]
    return bool((body == body[0]).all())


def _ends(reading: Reading) -> list[tuple[float, float]]:
    start, end = reading.ends
    module = (end - start) / reading.modules
    return [(start, -module), (end, module)]


def _is_covered(reading: Reading, end: float, module: float) -> bool:
    sharp = not reading.fit or reading.fit.seed.blur <= LIGHT
    whiter = sharp and is_whiter_than_paper(reading.band, end, module, reading.inverted)
    return whiter or _has_bars_in_other_rows(reading.band, end, module)


def _between(end: float, module: float, near: float, far: float) -> slice:
    low, high = sorted((end + near * module, end + far * module))
    return slice(max(round(low), 0), max(round(high), 0) + 1)


def _has_bars_in_other_rows(band: Band, end: float, module: float) -> bool:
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


def _has_bars_beyond_glare(band: Band, end: float, module: float, pyramid: Pyramid) -> bool:
    """Whether bars follow a quiet zone on overexposed paper, so that glare may have made it."""
    if not is_overexposed(band.profile, (0, len(band.profile))):
        return False
    # The locator parts a code at such a gap, so the patch may end before the other bars begin.
    patch = band.patch
    place, reach = patch.start + end * patch.step, abs(_FURTHER * module) * patch.step
    wide = sample_span(pyramid, patch.region, place - reach, place + reach, patch.step)
    away = (band.of_patch(wide).edges - (place - wide.start) / wide.step) / module
    return int(np.count_nonzero((away > _NEAR) & (away < _FURTHER))) >= _FURTHER_EDGES


def is_whiter_than_paper(band: Band, end: float, module: float, inverted: bool) -> bool:
    """Whether the quiet zone is whiter than the widest spaces. The bars must be sharp."""
    profile = -band.profile if inverted else band.profile
    bars = profile[_between(end, module, -2 * _INSIDE, -1)]
    quiet = profile[_between(end, module, _NEAR, _FAR)]
    return bool(quiet.size and quiet.max() - bars.max() > _WHITER * np.ptp(bars))
