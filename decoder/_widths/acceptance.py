"""The evidence that proves a fit.

Three of these symbologies have no check, so the proof is the lead of every character, a close fit
everywhere, and ends that are surely the symbol's own. The limits lie between what real labels gave
and what wrong fits of 16,000 rendered frames gave.
"""

import numpy as np

from decoder._model.blurs import WIDTHS
from decoder._model.forward import RESIDUAL
from decoder._model.margins import outer_excess
from decoder._widths.fit import Ends, Fit

# Under more blur than this, in modules, or with a worse flaw, a wrong symbol fits more easily, and
# the family's lead grows in proportion. So it does for a symbol of fewer modules than this.
_BLURRED, _USUAL_FLAW, _SHORT = 0.55, 0.4, 90
# A wrinkle can move blurred bars to where another character has them. The lead grows with the
# square of one that moves them by more than this many modules, or less in a short symbol, whose
# waves are shorter. Real labels have had up to 0.27.
_USUAL_WRINKLE = 0.2
# The first bars of a covered character can pass for a stop, which then fits worse than the rest.
# The lead grows with the square of an excess over this. Real labels have had up to 2.3 times the
# rest's misfit, and parts of rendered ones 4 to 19. Sharp labels fit better within, so have more.
_USUAL_EXCESS, _USUAL_SPELT_EXCESS = 2.0, 2.6
# Sharp edges that give the same shapes by themselves are a second witness. A coarse printer moves
# them by a third of a module, which leaves no more lead than the first. With check characters too,
# the second will do.
_SPELT_LEAD, _CHECKED_LEAD = 15.0, 3.0
# A fit that leaves more than this unexplained, beside what it explains, is of something else. The
# edges excuse a little more, except in an ITF, which many runs of stripes spell by chance.
_MAX_MISFIT, _MAX_SPELT_MISFIT = 0.45, 0.5
# A grille fits with a ratio under this range.
_LEAST_RATIO, _MOST_RATIO = 1.7, 3.6
# The most darkness in the near quiet zones, as a share of a bar's. A blurred narrow bar has 0.3,
# and real labels have under 0.1.
_MAX_STAIN = 0.13
# Glare can hide an end. The last ink that shows is then paler than the rest by this much contrast.
_MAX_PALLOR = 0.3
# Any part of an ITF may look whole. Unless it has a check digit, its quiet zones must stay this
# clean for this many modules, its ends keep this share of its contrast, and its bars not be thinner
# than this, as they are where overexposure has erased some.
_WIDE_QUIET, _MAX_FAR_STAIN, _LEAST_END_CONTRAST, _THINNEST = 8, 0.2, 0.72, -0.5
# Its start and stop have no rivals, so they must fit. Their misfit may not pass both this limit
# and this many times that of the rest. Real labels had up to 0.21 and 1.6.
_MAX_END_MISFIT, _MAX_END_EXCESS = 0.25, 2.0


def lead_needed(found: Fit) -> float:
    """The lead that every character must have."""
    family, shortness = found.seed.family, max(_SHORT / found.modules, 1)
    if found.is_spelt and family.checked:
        return _CHECKED_LEAD
    usual = _USUAL_SPELT_EXCESS if found.is_spelt else _USUAL_EXCESS
    excess = max(outer_excess(found.rows[RESIDUAL]) / usual, 1)
    if found.is_spelt:
        return _SPELT_LEAD * shortness * excess**2
    blur, flaw = max(WIDTHS[found.seed.blur] / _BLURRED, 1), max(found.flaw / _USUAL_FLAW, 1)
    wrinkle = max(found.wrinkle * shortness * blur**0.5 / _USUAL_WRINKLE, 1)
    return family.lead * shortness * blur * flaw * (wrinkle * excess) ** 2


def objection_to(found: Fit) -> str | None:
    """Why a fit cannot be accepted, whatever its lead."""
    family = found.seed.family
    limit = _MAX_SPELT_MISFIT if family.delimited and found.is_spelt else _MAX_MISFIT
    if found.content is None:
        return f"the best fit is of {family.symbology}, with a wrong check or length"
    if found.misfit > limit:
        return f"the misfit is {found.misfit:.2f}, and {limit} is the limit"
    if family.checked and found.is_spelt:
        return None
    if not _LEAST_RATIO < found.proportions.ratio < _MOST_RATIO:
        return f"its wide bars are {found.proportions.ratio:.1f} times the narrow ones"
    ends = found.measure_ends()
    if ends.stain > _MAX_STAIN:
        return "a code with a dark quiet zone may be part of a longer one"
    unsure = not (family.delimited or found.content.gtin)
    if unsure and ends.misfit >= max(_MAX_END_MISFIT, _MAX_END_EXCESS * ends.inner_misfit):
        return "an end fits badly, and may be the middle of a longer code"
    if ends.pallor > _MAX_PALLOR or (unsure and not _ends_plainly(found, ends)):
        return "it fades at one end, and may go on unseen"
    return None


def _ends_plainly(found: Fit, ends: Ends) -> bool:
    (start, end), seed = found.ends, found.seed
    away = np.arange(1 + 2 * WIDTHS[seed.blur], _WIDE_QUIET, 0.5) * (end - start) / found.modules
    zones = np.interp([start - away, end + away], np.arange(len(seed.profile)), seed.profile)
    zones *= -1 if seed.inverted else 1
    darkening = (np.maximum.accumulate(zones, 1) - zones).max() / ends.mean_contrast
    return bool(
        max(darkening, found.stain) < _MAX_FAR_STAIN
        and ends.contrast > _LEAST_END_CONTRAST
        and found.ink_spread > _THINNEST
    )
