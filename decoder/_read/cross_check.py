"""A second opinion on a narrow proof.

A lead is measured against the symbols near one fit. That fit can be a local best: neighbouring
characters are wrong together, and the camera model has bent to suit them. Only the edges, or under
heavy blur a fit from another start or with another blur, or on overexposed paper the clipped model,
can show that.
"""

from itertools import chain

import numpy as np

from decoder._clipped.fit import fit_clipped
from decoder._clipped.profile import is_clipped
from decoder._model.blurs import WIDTHS, neighbours_of
from decoder._model.fit import Fit, fit, in_linear_light, linear_light
from decoder._model.seed import Seed
from decoder._read.acceptance import BEYOND_DOUBT, HEAVY_BLUR, Reading, proof_of
from decoder._symbols.layouts import EAN_13

# Another symbol whose misfit is within this factor explains the profile as well.
_AS_GOOD = 1.12
# The clipped model confirms a number with this share of the proof that it would need alone.
_CONFIRMS = 0.7
# Edges that spell a valid code count if it shares this much of the cells. Others do so by chance.
_ALIKE = 0.6


def cross_check(reading: Reading) -> Reading | None:
    """A reading that cancels this one, if a second opinion on the same band differs."""
    if reading.proof >= BEYOND_DOUBT:
        return None
    found = reading.fit
    if _clipping_doubts(reading) or (
        found and (_edges_disagree(reading, found) or _another_fits(reading, found))
    ):
        return reading._replace(proof=-BEYOND_DOUBT)
    return None


def _edges_disagree(reading: Reading, found: Fit) -> bool:
    return any(
        read.layout is reading.layout
        and read.content not in (None, reading.content)
        and np.mean(read.shapes == found.shapes) >= _ALIKE
        for read in reading.band.edge_reads
    )


def _clipping_doubts(reading: Reading) -> bool:
    """Clipping thins the narrow bars, so that the edges or the plain model may take a 1 for a 7."""
    band, found = reading.band, reading.fit
    if reading.layout is not EAN_13 or reading.light_on_dark or (found and found.is_clipped):
        return False
    if not is_clipped(band.profile, reading.ends):
        return False
    if found:
        seed = in_linear_light(found)
    elif read := next((r for r in band.edge_reads if r.content == reading.content), None):
        seed = Seed.of_edges(linear_light(band.profile), read)
    else:
        return False
    second = fit_clipped([seed])
    return not (second and second.content == reading.content and proof_of(second) >= _CONFIRMS)


def _another_fits(reading: Reading, found: Fit) -> bool:
    if WIDTHS[found.seed.blur] < HEAVY_BLUR:
        return False
    others = [found.seed._replace(blur=blur) for blur in neighbours_of(found.seed.blur)]
    for seed in chain(others, reading.band.proposal.even_seeds()):
        other = fit(seed) if seed.layout is reading.layout else None
        if other and other.content != reading.content and other.misfit < _AS_GOOD * found.misfit:
            return True
    return False
