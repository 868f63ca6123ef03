"""Groups cells that share one gradient direction into oriented strips."""

import math

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._locate.pyramid import CONTRAST, COS, NET_P, NET_Q, PLANES, SIN

# Agreement of direction over 3x3 cells, from 0 to 1. Print scores about 0.3, bars 0.7 and up.
_SEED_AGREEMENT = 0.62
_GROW_AGREEMENT = 0.45
# A ragged or weakly aligned strip has a lower mean than this over its whole outline.
_MIN_MEAN_AGREEMENT = 0.42
# Above this share of net slope, a neighbourhood is one edge or a shadow and not a run of bars.
_MAX_NET_SLOPE = 0.55
# Bars fan out under perspective, by up to about this angle either side of their mean.
_MIN_ALIGNMENT = math.cos(2 * math.radians(16))
# Contrast varies along a code by less than this factor. Wood grain beside it is fainter still.
_MAX_CONTRAST_RATIO = 3.5
# The smallest code, a UPC-E at one pixel a module, is six cells long.
_MIN_LENGTH = 4.5
MIN_CELLS = 6
# A strip much taller than it is long is the edge of something, unless it is so many cells long
# that it may be a column of labels.
_MAX_HEIGHT_TO_LENGTH, _COLUMN_LENGTH = 3.0, 12.0
# How far the run of a code may lean from square to its bars, as a tangent.
_MAX_SHEAR = 0.6
# A row of cells across the bars belongs to a code if it has this share of the fullest row's cells.
_FULL_ROW = 0.5
# A ragged group of this many cells may hold a code, and is cut down to those rows.
_FEWEST_TO_TRIM = 24
# Bars that are only a cell or two high agree less, since their ends are edges too: 0.35 at a height
# of three modules, and less when blurred or beside print. Their cells are weighted by energy, or
# the paper round them would count as much.
_LOW_SEED, _LOW_GROW = 0.15, 0.08
# Such a cell has this contrast, a slope of about seven grey levels a pixel.
_LOW_CONTRAST = 40.0
# With the paper and the digits beside it, a strip of low bars is at most so many cells high. It is
# at least so many long.
_LOW_HEIGHT, _LOW_LENGTH = 7.0, 9.0


@leaf
def _smooth(plane: Floats, stride: int, tall: Floats) -> None:
    """Replace each cell of a flat plane with the mean over 3x3 cells. This spoils the border."""
    level, below, inner = plane[stride:], plane[2 * stride :], plane[stride + 1 :]
    for at in range(len(below)):
        tall[at] = plane[at] + level[at] + below[at]
    for at in range(len(below) - 2):
        inner[at] = (tall[at] + tall[at + 1] + tall[at + 2]) * np.float32(1 / 9)


@leaf
def _flood(
    seed: int, stride: int, cells: Floats, agreement: Floats, weakest: float, members: Ints
) -> tuple[int, float, float]:
    """Collect the cells joined to `seed`, clearing their agreement. Gives count and direction."""
    cos, sin, contrast = cells[COS], cells[SIN], cells[CONTRAST]
    members[0], count, done, ratio = seed, 1, 0, np.float32(_MAX_CONTRAST_RATIO)
    total_cos, total_sin, total_contrast = cos[seed], sin[seed], contrast[seed]
    agreement[seed] = 0
    while done < count:
        centre, least = members[done], np.float32(_MIN_ALIGNMENT**2) * (total_cos**2 + total_sin**2)
        done += 1
        for step in (-1, 1, -stride, stride):
            cell = np.uint64(centre + step)
            strength = agreement[cell]
            if strength <= weakest:
                continue
            along = cos[cell] * total_cos + sin[cell] * total_sin
            aligned = along * abs(along) > least * strength * strength
            own = contrast[cell] * np.float32(count)
            if aligned & (own < ratio * total_contrast) & (total_contrast < ratio * own):
                total_contrast += contrast[cell]
                total_cos += cos[cell]
                total_sin += sin[cell]
                agreement[cell] = 0
                members[count] = cell
                count += 1
    return count, total_cos, total_sin


@leaf
def _measure(members: Ints, stride: int, angle: float, strip: Floats) -> None:
    """Fit a parallelogram with two sides along the bars to the cells, by their moments."""
    nx, ny = math.cos(angle), math.sin(angle)
    su = sv = suu = suv = svv = 0.0
    for cell in members:
        y = cell // np.int32(stride)
        x = cell - y * stride
        u, v = x * nx + y * ny, y * nx - x * ny
        su, sv, suu, suv, svv = su + u, sv + v, suu + u * u, suv + u * v, svv + v * v
    count = len(members)
    u, v = su / count, sv / count
    uu, uv, vv = suu / count - u * u + 1 / 12, suv / count - u * v, svv / count - v * v + 1 / 12
    # A tall strip says little about its shear, and has no need of it.
    shear = min(max(uv / (uu + vv), -_MAX_SHEAR), _MAX_SHEAR)
    strip[0], strip[1] = u * nx - v * ny - 0.5, u * ny + v * nx - 0.5
    strip[2], strip[3], strip[4] = nx, ny, shear
    strip[5] = math.sqrt(3 * uu)
    strip[6] = math.sqrt(3 * max(vv - 2 * shear * uv + shear * shear * uu, 1 / 12))


@kernel
def _trim(members: Ints, stride: int, angle: float) -> int:
    """Move the cells of the fullest rows to the front, and count them.

    The side of a pack may run along the bars, and join their group as a long, thin tail.
    """
    nx, ny, rows = math.cos(angle), math.sin(angle), np.empty_like(members)
    for at in range(len(members)):
        y = members[at] // np.int32(stride)
        rows[at] = math.floor(y * nx - (members[at] - y * stride) * ny + 0.5)
    lowest = rows.min()
    counts, kept = np.zeros(rows.max() - lowest + 3, np.int32), 0
    for at in range(len(rows)):
        rows[at] += 1 - lowest
        counts[rows[at]] += 1
    first = last = np.argmax(counts)
    least = _FULL_ROW * counts[first]
    while counts[first - 1] > least:
        first -= 1
    while counts[last + 1] > least:
        last += 1
    for at in range(len(members)):
        members[kept] = members[at]
        kept += first <= rows[at] <= last
    return kept


@leaf
def _is_shaped(strip: Floats) -> bool:
    """Whether a strip has the proportions of a code, and fills its outline."""
    length, height = 2 * strip[5], 2 * strip[6]
    tall = height > _MAX_HEIGHT_TO_LENGTH * length
    sized = length >= (_COLUMN_LENGTH if tall else _MIN_LENGTH)
    return bool(sized and strip[7] > _MIN_MEAN_AGREEMENT * 4 * strip[5] * strip[6])


@leaf
def _clear_border(agreement: Floats, stride: int) -> None:
    """A border of zeros ends a flood."""
    for cell in range(stride):
        agreement[cell] = agreement[-1 - cell] = 0
    for cell in range(stride, len(agreement), stride):
        agreement[cell - 1] = agreement[cell] = 0


@kernel
def _agreement(cells: Floats, stride: int) -> Floats:
    """Smooth flat planes of cells. Gives their agreement."""
    agreement = np.empty(cells.shape[1], np.float32)
    for plane in range(PLANES):
        _smooth(cells[plane], stride, agreement)
    cos, sin, net_p, net_q = cells[COS], cells[SIN], cells[NET_P], cells[NET_Q]
    for cell in range(len(cos)):
        balanced = net_p[cell] ** 2 + net_q[cell] ** 2 < np.float32(_MAX_NET_SLOPE**2)
        agreement[cell] = np.sqrt(cos[cell] ** 2 + sin[cell] ** 2) * np.float32(balanced)
    _clear_border(agreement, stride)
    return agreement


@leaf
def _multiply_by_energy(cells: Floats) -> None:
    cos, sin, contrast = cells[COS], cells[SIN], cells[CONTRAST]
    for cell in range(len(cos)):
        energy = contrast[cell] * contrast[cell]
        cos[cell], sin[cell], contrast[cell] = cos[cell] * energy, sin[cell] * energy, energy


@kernel
def _weighted_agreement(cells: Floats, stride: int) -> Floats:
    """The same, where each cell counts by its energy."""
    agreement = np.empty(cells.shape[1], np.float32)
    _multiply_by_energy(cells)
    for plane in COS, SIN, CONTRAST:
        _smooth(cells[plane], stride, agreement)
    _divide_by_energy(cells, agreement)
    _clear_border(agreement, stride)
    return agreement


@leaf
def _divide_by_energy(cells: Floats, agreement: Floats) -> None:
    cos, sin, contrast = cells[COS], cells[SIN], cells[CONTRAST]
    for cell in range(len(cos)):
        energy = contrast[cell]
        cos[cell], sin[cell], contrast[cell] = (
            cos[cell] / energy,
            sin[cell] / energy,
            np.sqrt(energy),
        )
    for cell in range(len(cos)):
        strong = contrast[cell] > np.float32(_LOW_CONTRAST)
        agreement[cell] = np.sqrt(cos[cell] ** 2 + sin[cell] ** 2) * np.float32(strong)


@kernel
def find_strips(cells: Floats, strips: Floats) -> int:
    """Fill in a row for each group of cells that could be a barcode. Gives their number.

    A row is the centre, the unit normal of the bars, the shear, the half sizes and the weight.
    Places and sizes are in cells.
    """
    stride, flat = cells.shape[2], cells.reshape(PLANES, -1)
    agreement, members, found = _agreement(flat, stride), np.empty(flat.shape[1], np.int32), 0
    for seed in range(len(agreement)):
        if agreement[seed] < _SEED_AGREEMENT:
            continue
        count, total_cos, total_sin = _flood(
            seed, stride, flat, agreement, _GROW_AGREEMENT, members
        )
        if count < MIN_CELLS:
            continue
        strip, angle = strips[found], math.atan2(total_sin, total_cos) / 2
        _measure(members[:count], stride, angle, strip)
        strip[7] = math.hypot(total_cos, total_sin)
        if count >= _FEWEST_TO_TRIM and not _is_shaped(strip):
            kept = _trim(members[:count], stride, angle)
            _measure(members[:kept], stride, angle, strip)
            strip[7] *= kept / count
            count = kept
        found += count >= MIN_CELLS and _is_shaped(strip)
    return found


@kernel
def find_low_strips(cells: Floats, strips: Floats) -> int:
    """The same for bars that are too low to fill 3x3 cells."""
    stride, flat = cells.shape[2], cells.reshape(PLANES, -1)
    agreement = _weighted_agreement(flat, stride)
    members, found = np.empty(len(agreement), np.int32), 0
    for seed in range(len(agreement)):
        if agreement[seed] < _LOW_SEED:
            continue
        count, total_cos, total_sin = _flood(seed, stride, flat, agreement, _LOW_GROW, members)
        if count >= 2 * _LOW_LENGTH:
            strip = strips[found]
            _measure(members[:count], stride, math.atan2(total_sin, total_cos) / 2, strip)
            strip[7] = math.hypot(total_cos, total_sin)
            found += 2 * strip[5] >= _LOW_LENGTH and 2 * strip[6] <= _LOW_HEIGHT
    return found
