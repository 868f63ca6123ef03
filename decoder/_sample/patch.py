"""Decides where and how finely to sample a region, and holds the result."""

import math
from typing import NamedTuple

from decoder._jit import Floats, Plain, kernel, leaf
from decoder._locate.pyramid import Pyramid, level_of
from decoder._locate.regions import Region
from decoder._sample.blend import coherence, weigh
from decoder._sample.border import crossing, fill_in, inside
from decoder._sample.probe import MAX_GAP_TO_MEAN, MIN_EDGES, probe
from decoder._sample.rows import BLOCK, frame_of, sample_rows

# Both rules aim at three to four samples a module; blur hides edges, and long codes have more.
_SAMPLES_PER_REGION = 340
_SAMPLES_PER_EDGE = 5.5
_MIN_STEP = 0.25
# Sampled beyond the last edge, for the quiet zone: about 15 modules.
_MARGIN_SAMPLES = 54
# Room for about 80 Code 128 characters.
_MAX_BLOCKS = 128
# A coarser level is used as long as its pixel is no more than this many samples wide.
_MAX_PIXEL_STEPS = 1.3
_ROWS_EACH_SIDE = 7
# Rows keep this far inside the region, clear of the printed digits.
_HEIGHT_USED = 0.88


class Patch(NamedTuple):
    """A region sampled into rows in which the bars stand upright.

    Attributes:
        size: The picture's height and width.
        start: The u of sample 0. It and both steps are in pixels of the whole picture.
        bars: The samples between which the locator saw bars.
        coherence: From 0 to 1, how much of the rows' detail is common to them all.
        shown: For each row, the samples between which it shows the picture.
    """

    region: Region
    size: tuple[int, ...]
    start: float
    step: float
    row_step: float
    bars: tuple[float, float]
    coherence: float
    rows: Floats
    shifts: Floats
    weights: Floats
    shown: Floats


# The fields of a patch, from `start` on.
_Fields = tuple[float, float, float, tuple[float, float], float, Floats, Floats, Floats, Floats]


@kernel
def _sample(
    levels: Plain, fields: Plain, first: float, last: float, step: float, most: int
) -> _Fields:
    pyramid, region = Pyramid(*levels), Region(*fields)
    blocks = min(math.ceil(((last - first) / step + 2 * _MARGIN_SAMPLES) / BLOCK), _MAX_BLOCKS)
    start = (first + last - blocks * BLOCK * step) / 2
    level = min(max(math.floor(math.log2(step * _MAX_PIXEL_STEPS)), 0), pyramid.depth - 1)
    reach = _HEIGHT_USED * region.half_height
    each_side = min(max(int(reach / (1 << level)), 1), most)
    frame = frame_of(region, level, start, step, reach / each_side)
    rows, shifts = sample_rows(level_of(pyramid, level), frame, each_side, blocks)
    bars = (-region.half_length - start) / step, (region.half_length - start) / step
    shown = inside(frame_of(region, 0, start, step, reach / each_side), shifts, pyramid.image.shape)
    fill_in(rows, shown)
    common = coherence(rows, bars)
    return start, step, reach / each_side, bars, common, rows, shifts, weigh(rows), shown


def sample_span(
    pyramid: Pyramid,
    region: Region,
    first: float,
    last: float,
    step: float,
    each_side: int = _ROWS_EACH_SIDE,
) -> Patch:
    """Sample a region from u = `first` to `last`, and a quiet zone beyond each.

    It gets at most `each_side` rows on each side of its middle one.
    """
    fields = _sample(pyramid[:], region[:], first, last, step, each_side)
    return Patch(region, pyramid.image.shape, *fields)


@leaf
def _past_the_edge(
    region: Region, size: tuple[int, ...], first: float, last: float, spacing: float
) -> tuple[float, float]:
    """Lengthen a run of edges that the picture cuts off, to where its outer rows are cut off."""
    frame = frame_of(region, 0, 0.0, 1.0, _HEIGHT_USED * region.half_height)
    (low, high), near = crossing(frame, 0.0, size), MAX_GAP_TO_MEAN * spacing
    above, below = crossing(frame, -1.0, size), crossing(frame, 1.0, size)
    lowest, highest = min(above[0], below[0]), max(above[1], below[1])
    if lowest + near < first < low + near:
        first = max(lowest, first - region.half_length)
    if high - near < last < highest - near:
        last = min(highest, last + region.half_length)
    return first, last


@kernel
def _probe_and_sample(levels: Plain, fields: Plain, fewest: int, most: int) -> _Fields | None:
    region = Region(*fields)
    first, last, spacing = probe(Pyramid(*levels), region, fewest)
    if not spacing:
        return None
    first, last = _past_the_edge(region, Pyramid(*levels).image.shape, first, last, spacing)
    step = min(2 * region.half_length / _SAMPLES_PER_REGION, spacing / _SAMPLES_PER_EDGE)
    return _sample(levels, fields, first, last, max(step, _MIN_STEP), most)


def sample_region(pyramid: Pyramid, region: Region, fewest_edges: int = MIN_EDGES) -> Patch | None:
    """The region's rows, or None if it fails the cheap tests for bars."""
    fields = _probe_and_sample(pyramid[:], region[:], fewest_edges, _ROWS_EACH_SIDE)
    return Patch(region, pyramid.image.shape, *fields) if fields else None
