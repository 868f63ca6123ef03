"""Cuts a region down to its labels: the heights over which its bars stay the same.

The locator's cells are too coarse to part codes that lie one above another, or to show where low
bars end. Lines across the region do: those of one code are alike, and those of print are not.
"""

import math

import numpy as np

from decoder._jit import Floats, Grey, Plain, kernel, leaf
from decoder._jit.vectors import load, total
from decoder._locate.pyramid import Pyramid, level_of
from decoder._locate.regions import Region, point_of
from decoder._sample.blend import coherence
from decoder._sample.patch import Patch, sample_region
from decoder._sample.rows import BLOCK, frame_of, sample_lines

# Rows that are this coherent all cross the same bars. One blank row in 15 leaves 0.93.
ONE_LABEL = 0.95
# Lines lie this many pixels apart, and each is paired with the one so many further on. Over that
# distance the letters of small print change, and bars that fan out move by at most a pixel.
_PITCH, _LAG = 2.0, 2
# The lines go this many pixels beyond the region, to show where its bars end.
_MARGIN = 8
# A pair is of the same bars if it shares this much of the stronger line's slopes. A label has a
# pair that shares the second, as print seldom has.
_ALIKE, _PLAINLY_ALIKE = 0.6, 0.8
# So is a pair that shares the second in this share of its blocks. The rest may be covered, and rows
# that show only a part of a code must stay with those that show more, or they could pass for whole.
_UNCOVERED = 0.2
# Noise gives a block about this much energy of slopes, in squared grey levels.
_NOISE = 4.0 * BLOCK
# A region of fewer pixels than this across its bars shows no whole label.
_SHORTEST = 70
# A region of more pixels than this is looked at in the next coarser level, to save time.
_MOST_PIXELS = 40_000
# How far labels may lean from their region, as a tangent. Unequal lengths make its outline lean.
_MAX_LEAN = 0.3
# A label of fewer pairs than this needs paper beside it, or else it is a row of a PDF417. Paper has
# less than this share of the label's energy, and begins within so many pairs.
_LOW_PAIRS, _PAPER, _PAPER_REACH = 6, 0.4, 4
# A block at the end of a label has bars if it shares this much of what the mean block does.
_HAS_BARS = 0.15
# A label is at least this high, as a share of the highest of its region. Lower ones are print.
_LOWEST = 0.3
# A label has this many edges. The shortest retail code has 34.
_FEWEST_EDGES = 30


@leaf
def _match_pairs(lines: Floats, shared: Floats, energy: Floats) -> None:
    for pair in range(len(shared)):
        upper, lower = lines[pair], lines[pair + _LAG]
        for block in range(shared.shape[1]):
            at = block * BLOCK
            own = load(upper, at + 3, BLOCK) - load(upper, at + 1, BLOCK)
            most, stronger = np.float32(0), total(own * own)
            for moved in range(at, at + 3):
                other = load(lower, moved + 2, BLOCK) - load(lower, moved, BLOCK)
                most, stronger = max(most, total(own * other)), max(stronger, total(other * other))
            shared[pair, block], energy[pair, block] = most, stronger + np.float32(_NOISE)


@kernel
def _compare_lines(image: Grey, region: Region, level: int, lean: float) -> tuple[Floats, Floats]:
    """For each pair of lines and each block: the slopes that they share, and the stronger's own."""
    pixel = float(1 << level)
    blocks = math.ceil(2 * region.half_length / pixel / BLOCK)
    each_side, count = int((region.half_height / pixel + _MARGIN) / _PITCH), blocks * BLOCK + 4
    x, y, dx, dy, row_x, row_y = frame_of(region, level, 0.0, pixel, _PITCH * pixel)
    dx, dy, half = dx + lean / _PITCH * row_x, dy + lean / _PITCH * row_y, (count - 1) / 2
    rows = np.empty(2 * each_side + 1, np.float32)
    for row in range(len(rows)):
        rows[row] = row - each_side
    lines = sample_lines(image, (x - half * dx, y - half * dy, dx, dy, row_x, row_y), rows, count)
    shared = np.empty((len(lines) - _LAG, blocks), np.float32)
    energy = np.empty_like(shared)
    _match_pairs(lines, shared, energy)
    return shared, energy


@leaf
def _lean(shared: Floats, energy: Floats, alike: Floats) -> float:
    """The shear to add, along which lines are most plainly either all bars or none."""
    pairs, blocks = shared.shape
    most, best, sharpest = int(_MAX_LEAN * blocks * BLOCK / 2 / _PITCH), 0, np.float32(0)
    for pair in range(pairs):
        for block in range(blocks):
            alike[block, pair] = shared[pair, block] / energy[pair, block]
    for rise in range(-most, most + 1):
        summed, sharpness = alike[blocks], np.float32(0)
        summed[:] = 0
        for block in range(blocks):
            offset = math.floor(rise * (2 * block + 1 - blocks) / blocks + 0.5)
            source, target = alike[block, max(offset, 0) :], summed[max(-offset, 0) :]
            for pair in range(pairs - abs(offset)):
                target[pair] += source[pair]
        for pair in range(pairs):
            sharpness += (summed[pair] * summed[pair]) ** 2
        if sharpness > sharpest:
            best, sharpest = rise, sharpness
    return float(best * _PITCH / (blocks * BLOCK / 2))


@leaf
def _sum(values: Floats) -> float:
    summed = 0.0
    for at in range(len(values)):
        summed += values[at]
    return summed


@leaf
def _is_unbroken(shared: Floats, energy: Floats) -> bool:
    """Whether bars run on from one line of a pair to the other."""
    plain = 0
    for block in range(len(shared)):
        plain += shared[block] > _PLAINLY_ALIKE * energy[block]
    return plain >= _UNCOVERED * len(shared) or _sum(shared) > _ALIKE * _sum(energy)


@leaf
def _is_label(shared: Floats, energy: Floats, first: int, end: int) -> bool:
    """Whether a run of pairs that are alike is more than print."""
    best = strongest = 0.0
    for pair in range(first, end):
        best = max(best, _sum(shared[pair]) / _sum(energy[pair]))
        strongest = max(strongest, _sum(energy[pair]))
    clear = end - first >= _LOW_PAIRS
    for pair in range(max(first - _PAPER_REACH, 0), min(end + _PAPER_REACH, len(energy))):
        clear |= _sum(energy[pair]) < _PAPER * strongest
    return clear and best > _PLAINLY_ALIKE


@leaf
def _blocks_with_bars(shared: Floats) -> tuple[int, int]:
    blocks, least = shared.shape[1], 0.0
    for block in range(blocks):
        least += _HAS_BARS * _sum(shared[:, block]) / blocks
    left, right = blocks, 0
    for block in range(blocks):
        if _sum(shared[:, block]) >= least:
            left, right = min(left, block), block + 1
    return left, right


@kernel
def _find_labels(levels: Plain, fields: Plain, whole: bool) -> tuple[float, Floats]:
    """The shear of the labels, and the x, y, half length and half height of each."""
    pyramid, region = Pyramid(*levels), Region(*fields)
    pixels = 4 * region.half_length * region.half_height / (1 << 2 * region.level)
    level = min(region.level + (pixels > _MOST_PIXELS), pyramid.depth - 1)
    image, pixel = level_of(pyramid, level), 1 << level
    shared, energy = _compare_lines(image, region, level, 0.0)
    pairs, blocks = shared.shape
    lean = _lean(shared, energy, np.empty((blocks + 1, pairs), np.float32))
    if lean != 0:
        shared, energy = _compare_lines(image, region, level, lean)
    labels, found, first = np.empty((pairs, 4), np.float32), 0, 0
    height, width = pyramid.image.shape
    half_block, half_pitch = BLOCK * pixel / 2, _PITCH * pixel / 2
    for end in range(pairs + 1):
        if end < pairs and _is_unbroken(shared[end], energy[end]):
            continue
        if end > first and _is_label(shared, energy, first, end):
            label, (left, right) = labels[found], _blocks_with_bars(shared[first:end])
            u, v = (left + right - blocks) * half_block, (first + end - pairs) * half_pitch
            label[0], label[1] = point_of(region, u, v + lean * u)
            label[2], label[3] = (right - left) * half_block, (end - first - 1 + _LAG) * half_pitch
            rim = label[3] if first == 0 or end == pairs else 0.0
            x, y = point_of(region, u, v + lean * u + (rim if first else -rim))
            runs_on = rim > 0 and 0 < x < width and 0 < y < height
            found += not (whole and runs_on)
        first = end + 1
    return region.shear + lean, labels[:found]


def labels_in(pyramid: Pyramid, region: Region, whole: bool = False) -> list[Region]:
    """A region for each height of this one over which the bars stay the same.

    If `whole`, bars that run on beyond it are left out: they are the rim of a higher code.
    """
    if 2 * region.half_length < _SHORTEST << region.level:
        return []
    shear, found = _find_labels(pyramid[:], region[:], whole)
    labels = found.tolist()
    least = _LOWEST * max((half_height for *_, half_height in labels), default=0)
    return [
        region._replace(x=x, y=y, shear=shear, half_length=half_length, half_height=half_height)
        for x, y, half_length, half_height in labels
        if half_height >= least
    ]


def may_be_a_stack(patch: Patch) -> bool:
    """False where the rows already show that the region has at most one label."""
    if patch.region.half_height > patch.region.half_length:
        return True  # The rows lie so far apart that they may miss the gaps.
    if patch.coherence > ONE_LABEL:
        return False
    # The outer rows of one code often cross its digits, or the print above it.
    rim = len(patch.rows) // 5
    return coherence(patch.rows[rim : len(patch.rows) - rim], patch.bars) < ONE_LABEL


def sample_label(pyramid: Pyramid, label: Region) -> Patch | None:
    """The label's rows, or None unless they show clean bars, and enough for a code."""
    patch = sample_region(pyramid, label, _FEWEST_EDGES)
    return patch if patch and patch.coherence > ONE_LABEL else None
