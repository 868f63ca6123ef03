"""A second opinion on a narrow proof.

A lead is measured against the symbols near one fit. That fit can be a local best: neighbouring
characters are wrong together, and the camera model has bent to suit them. Only the edges, or under
heavy blur a fit from another start or with less blur, or on overexposed paper the clipped model,
can show that.
"""

from itertools import chain

import numpy as np

from decoder._clipped.fit import fit_clipped
from decoder._clipped.profile import is_clipped
from decoder._model.blurs import WIDTHS, narrower_than
from decoder._model.fit import Fit, fit, in_linear_light, linear_light
from decoder._model.seed import Seed
from decoder._read.acceptance import BEYOND_DOUBT, HEAVY_BLUR, Verdict, proof_of
from decoder._symbols.layouts import EAN_13

# Another symbol whose misfit is within this factor explains the profile as well.
_AS_GOOD = 1.12
# The clipped model confirms a number with this share of the proof that it would need alone.
_CONFIRMS = 0.7
# Edges that spell a valid code count if it shares this much of the cells. Others do so by chance.
_ALIKE = 0.6


def appeal(verdict: Verdict) -> Verdict | None:
    """A verdict that cancels this one, if a second opinion on the same band differs."""
    if verdict.proof >= BEYOND_DOUBT:
        return None
    found = verdict.fit
    if _clipping_doubts(verdict) or (
        found and (_edges_disagree(verdict, found) or _another_fits(verdict, found))
    ):
        return verdict._replace(proof=-BEYOND_DOUBT)
    return None


def _edges_disagree(verdict: Verdict, found: Fit) -> bool:
    return any(
        read.layout is verdict.layout
        and read.content not in (None, verdict.content)
        and np.mean(read.shapes == found.shapes) >= _ALIKE
        for read in verdict.band.edge_reads
    )


def _clipping_doubts(verdict: Verdict) -> bool:
    """Clipping thins the narrow bars, so that the edges or the plain model may take a 1 for a 7."""
    band, found = verdict.band, verdict.fit
    if verdict.layout is not EAN_13 or verdict.light_on_dark or (found and found.is_clipped):
        return False
    if not is_clipped(band.profile, verdict.ends):
        return False
    if found:
        seed = in_linear_light(found)
    elif read := next((r for r in band.edge_reads if r.content == verdict.content), None):
        seed = Seed.of_edges(linear_light(band.profile), read)
    else:
        return False
    second = fit_clipped([seed])
    return not (second and second.content == verdict.content and proof_of(second) >= _CONFIRMS)


def _another_fits(verdict: Verdict, found: Fit) -> bool:
    if WIDTHS[found.seed.blur] < HEAVY_BLUR:
        return False
    sharper = [found.seed._replace(blur=blur) for blur in narrower_than(found.seed.blur)]
    for seed in chain(sharper, verdict.band.search.variations()):
        other = fit(seed) if seed.layout is verdict.layout else None
        if other and other.content != verdict.content and other.misfit < _AS_GOOD * found.misfit:
            return True
    return False
