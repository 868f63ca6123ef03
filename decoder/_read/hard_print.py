"""The attempts on bars that the usual model does not explain: bad print and wrinkles."""

from collections.abc import Iterator
from functools import cache

from decoder._jit import Floats
from decoder._model.fit import Seed
from decoder._read.band import Band
from decoder._read.raster import raster_seeds, unrounded
from decoder._read.reading import Reading, by_rows, fitted, on_edges
from decoder._sample.repairs import clear_dark_ends, darken_traces, fill_dead_dots

# Samples are this many pixels apart, at most, where a module is under three pixels wide.
_FINE_STEP = 0.9
# Darkness may begin after the last bar or have swallowed it, so these modules of it are kept.
_KEPT = -0.5, 1.0


def row_by_row(whole: Band) -> Reading | None:
    """The reading of bars that wrinkles bend too much for their rows to be lined up.

    The edge reader measures each character by its own width, so it needs no even row.
    """
    rows = cache(lambda row: Band(whole.patch, whole.repertoire, row, row + 1))
    count = whole.end
    if not any(rows(count * quarter // 4).edge_reads for quarter in (2, 1, 3)):
        return None
    return by_rows([(read, row) for row in map(rows, range(count)) for read in row.edge_reads[:1]])


def as_raster(band: Band) -> Iterator[Reading | None]:
    """The readings of bars that a program may have drawn very small."""
    if band.patch.step < _FINE_STEP:
        if read := unrounded(band):
            grounds = "its edges are those of this symbol alone, rounded to whole pixels"
            yield on_edges(read, band, 0.0, grounds)
        yield from (fitted(seed, band) for seed in raster_seeds(band))


def as_repaired(band: Band) -> Iterator[Reading | None]:
    """The readings of mended copies of sharp bars. A short code could be made by the mending."""
    for profile in _repairs_of(band) if band.crisp else ():
        mended = band.with_profile(profile)
        reads = (
            read for read in mended.edge_reads if read.layout.check > 1 and not read.layout.quiet
        )
        yield from (fitted(Seed.of_edges(mended.profile, read), mended) for read in reads)


def _repairs_of(band: Band) -> Iterator[Floats]:
    edges, levels = band.edges, band.levels
    for mend in fill_dead_dots, darken_traces:
        if mend(profile := band.profile.copy(), edges, levels):
            yield profile
    for kept in _KEPT:
        if not clear_dark_ends(profile := band.profile.copy(), edges, levels, kept):
            return
        yield profile
