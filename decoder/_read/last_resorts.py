"""The attempts on a patch that the usual readers have left: hard print, and overexposure."""

from collections.abc import Iterator

from decoder._clipped.fit import fit_clipped
from decoder._clipped.profile import darkest_profile
from decoder._clipped.search import clipped_seeds
from decoder._jit import Floats
from decoder._locate.pyramid import Pyramid
from decoder._model.fit import linear_light
from decoder._model.seed import Seed
from decoder._read.acceptance import Verdict, judge_fit, judge_seeds, judge_unrounded
from decoder._read.band import Band
from decoder._read.raster import raster_seeds, unrounded
from decoder._sample.patch import Patch, sample_span
from decoder._sample.repairs import clear_dark_ends, darken_traces, fill_dead_dots
from decoder._symbols.layouts import EAN_8, UPC_E

_SHORT = EAN_8, UPC_E
# Darkness may begin after the last bar or have swallowed it, so these modules of it are kept.
_KEPT = -0.5, 1.0
# Glare can hide much of a code from the locator. It is sampled over this many times the region.
_WIDER = 1.7


def as_raster(band: Band) -> Iterator[Verdict | None]:
    """The verdicts on bars that a program may have drawn very small."""
    if read := unrounded(band):
        yield judge_unrounded(read, band)
    yield from judge_seeds(raster_seeds(band), band)


def as_repaired(band: Band) -> Iterator[Verdict | None]:
    """The verdicts on mended copies of sharp bars. A short code could be made by the mending."""
    for profile in _repairs_of(band):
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


def as_clipped(patch: Patch, pyramid: Pyramid) -> Iterator[Verdict | None]:
    """The verdicts on overexposed bars."""
    reach = _WIDER * patch.region.half_length
    wide = sample_span(pyramid, patch.region, -reach, reach, patch.step)
    band = Band.of_profile(wide, darkest_profile(wide))
    for seed in clipped_seeds(band.profile, band.search.ean_13_stretches):
        found = fit_clipped(seed._replace(profile=linear_light(seed.profile)))
        yield judge_fit(found, band) if found else None
