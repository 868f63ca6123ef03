"""The attempts on a patch that the usual readers have left: hard print, and overexposure."""

from collections.abc import Iterator

import numpy as np

from decoder._clipped.fit import fit_clipped
from decoder._clipped.profile import darkest_profile
from decoder._clipped.search import clipped_seeds
from decoder._clipped.spans import outermost_spans
from decoder._jit import Floats
from decoder._locate.pyramid import Pyramid
from decoder._model.fit import Fit, in_linear_light, linear_light
from decoder._model.seed import Seed
from decoder._read.acceptance import Verdict, judge_fit, judge_seeds, judge_unrounded
from decoder._read.band import Band
from decoder._read.raster import raster_seeds, unrounded
from decoder._sample.patch import Patch, sample_span
from decoder._sample.repairs import clear_dark_ends, darken_traces, fill_dead_dots
from decoder._symbols.layouts import EAN_8, EAN_13, UPC_E

_SHORT = EAN_8, UPC_E
# Darkness may begin after the last bar or have swallowed it, so these modules of it are kept.
_KEPT = -0.5, 1.0
# Glare can hide much of a code from the locator, so this many times the region's length and height
# are sampled. The rows are many, since only a few may have kept a narrow bar.
_WIDER, _TALLER, _ROWS_EACH_SIDE = 2.2, 1.05, 15
# The clipped model also starts from so many of the plain model's spans, and of its fits.
_USUAL_SPANS, _PLAIN_FITS = 2, 2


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


def as_clipped(patch: Patch, pyramid: Pyramid, verdicts: list[Verdict]) -> Verdict | None:
    """The verdict on overexposed bars, given those of the other readers."""
    region = patch.region._replace(half_height=_TALLER * patch.region.half_height)
    reach = _WIDER * region.half_length
    wide = sample_span(pyramid, region, -reach, reach, patch.step, _ROWS_EACH_SIDE)
    band = Band.of_profile(wide, darkest_profile(wide))
    spans = outermost_spans(band.profile, wide.bars) + band.search.ean_13_spans[:_USUAL_SPANS]
    seeds, profile = clipped_seeds(band.profile, spans), linear_light(band.profile)
    offset = np.float32((patch.start - wide.start) / patch.step)
    seeds += [seed._replace(centres=seed.centres + offset) for seed in _closest_fits(verdicts)]
    found = fit_clipped(seed._replace(profile=profile) for seed in seeds)
    return judge_fit(found, band) if found else None


def _closest_fits(verdicts: list[Verdict]) -> list[Seed]:
    """Seeds from the plain model's best EAN-13, so that a worse fit cannot win unopposed."""
    fits = [v.fit for v in verdicts if v.fit and v.layout is EAN_13 and not v.light_on_dark]
    distinct: dict[bytes, Fit] = {}
    for found in sorted(fits, key=lambda each: each.misfit):
        distinct.setdefault(found.shapes.tobytes(), found)
    return [in_linear_light(found) for found in list(distinct.values())[:_PLAIN_FITS]]
