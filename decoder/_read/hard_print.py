"""The attempts on bars that the usual model does not explain: bad print, wrinkles and glare."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from decoder._clipped.fit import fit_clipped
from decoder._jit import Floats
from decoder._model.blurs import WIDTHS
from decoder._model.fit import linear_light, resumed
from decoder._model.seed import Seed
from decoder._read.acceptance import Reading, judge_fit, judge_rows, judge_seeds, judge_unrounded
from decoder._read.band import Band
from decoder._read.raster import raster_seeds, unrounded
from decoder._sample.patch import Patch
from decoder._sample.repairs import clear_dark_ends, darken_traces, fill_dead_dots
from decoder._symbols.layouts import EAN_8, EAN_13, UPC_E

_SHORT = EAN_8, UPC_E
# Samples are this many pixels apart, at most, where a module is under three pixels wide.
_FINE_STEP = 0.9
# Darkness may begin after the last bar or have swallowed it, so these modules of it are kept.
_KEPT = -0.5, 1.0
# Under more blur than this, in modules, so little of a clipped code shows that wrong symbols have
# nearly been proven.
_MAX_CLIPPED_BLUR = 0.9


def as_clipped(band: Band, readings: list[Reading]) -> Reading | None:
    """The reading of an overexposed EAN-13, given those of the plain model on the same region."""
    proposal, blur = band.proposal, band.proposal.blurs[0]
    if WIDTHS[blur] >= _MAX_CLIPPED_BLUR:
        return None
    seeds = [seed for seed in proposal.retail_seeds if seed.layout is EAN_13]
    # Glare hides the guards first, so the inner cells tell best where they are.
    seeds += proposal.even_seeds(inner=True)[:1]
    # The plain model's closest fit is a start too, so that a worse one cannot win unopposed.
    if plain := [(v.fit, v.band.patch) for v in readings if v.fit and v.layout is EAN_13]:
        closest, own = min(plain, key=lambda pair: pair[0].misfit)
        places = own.start + own.step * resumed(closest).centres
        centres = ((places - band.patch.start) / band.patch.step).astype(np.float32)
        seeds.append(resumed(closest)._replace(centres=centres))
    light = linear_light(band.profile)
    found = fit_clipped(s._replace(profile=light, blur=blur) for s in seeds if not s.inverted)
    return judge_fit(found, band) if found else None


def row_by_row(patch: Patch) -> Reading | None:
    """The reading of bars that wrinkles bend too much for their rows to be lined up.

    The edge reader measures each character by its own width, so it needs no even row.
    """
    rows = cache(lambda row: Band(patch, row, row + 1))
    count = len(patch.rows)
    if not any(rows(count * quarter // 4).edge_reads for quarter in (2, 1, 3)):
        return None
    return judge_rows(
        [(read, row) for row in map(rows, range(count)) for read in row.edge_reads[:1]]
    )


def as_raster(band: Band) -> Iterator[Reading | None]:
    """The readings of bars that a program may have drawn very small."""
    if band.patch.step < _FINE_STEP:
        if read := unrounded(band):
            yield judge_unrounded(read, band)
        yield from judge_seeds(raster_seeds(band), band)


def as_repaired(band: Band) -> Iterator[Reading | None]:
    """The readings of mended copies of sharp bars. A short code could be made by the mending."""
    for profile in _repairs_of(band) if band.crisp else ():
        mended = Band.of_profile(band.patch, profile)
        reads = (read for read in mended.edge_reads if read.layout not in _SHORT)
        yield from judge_seeds((Seed.of_edges(mended.profile, read) for read in reads), mended)


def _repairs_of(band: Band) -> Iterator[Floats]:
    edges, levels = band.edges, band.levels
    for mend in fill_dead_dots, darken_traces:
        if mend(profile := band.profile.copy(), edges, levels):
            yield profile
    for kept in _KEPT:
        if not clear_dark_ends(profile := band.profile.copy(), edges, levels, kept):
            return
        yield profile
