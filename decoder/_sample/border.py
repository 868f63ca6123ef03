"""Deals with a profile that runs off the picture."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._sample.edges import extremes
from decoder._sample.rows import BLOCK, Frame

# A row has left the bars where it keeps less than this share of another's swing, beyond the grey
# levels that noise adds to a block.
_KEPT, _NOISE = 0.85, 40.0
# A block with less than this share of its row's contrast has no bars.
_FLAT = 0.2


@leaf
def crossing(frame: Frame, row: float, size: tuple[int, ...]) -> tuple[float, float]:
    """The samples between which a straight row is in the picture. Beyond, the border repeats."""
    low, high = -1e9, 1e9
    for axis in range(2):
        start, step = frame[axis] + row * frame[4 + axis], frame[2 + axis] or 1e-9
        first, second = (-0.5 - start) / step, (size[1 - axis] - 0.5 - start) / step
        low, high = max(low, min(first, second)), min(high, max(first, second))
    return low, high


@kernel
def inside(frame: Frame, shifts: Floats, size: tuple[int, ...]) -> Floats:
    """For each shifted row, the samples between which it is in the picture."""
    shown = np.empty((len(shifts), 2), np.float32)
    for row in range(len(shifts)):
        low, high = crossing(frame, float(row - len(shifts) // 2), size)
        shown[row, 0], shown[row, 1] = low - shifts[row, 0], high - shifts[row, -1]
    return shown


@leaf
def _swing(levels: Floats) -> float:
    """How far the levels go up and down in all."""
    summed = 0.0
    for at in range(len(levels) - 2):
        summed += abs(levels[at + 2] - levels[at])
    return summed


@leaf
def _cut(place: float, side: int, length: int) -> tuple[int, int]:
    """The sample at which a row is cut off, and the start of the last block that it shows."""
    cut = int(min(max(place + 1, 0), length))
    return cut, min(max(cut - BLOCK * side, 0), length - BLOCK)


@leaf
def _is_flat(row: Floats, start: int) -> bool:
    (black, white), (low, high) = extremes(row), extremes(row[start : start + BLOCK])
    return bool(high - low < _FLAT * (white - black))


@leaf
def fill_in(rows: Floats, shown: Floats) -> None:
    """Complete each row that a slanting edge of the picture cuts off, from its neighbour.

    A tilted code can have a corner outside the picture, and yet be whole in some rows. A row that
    has left the bars where another is cut off does not count as showing more: its paper is no end.
    """
    count, length = rows.shape
    for side in range(2):
        slant = shown[-1, side] - shown[0, side]
        way = 1 if (slant > 0) != side else -1
        _, seam = _cut(shown[count // 2, side], side, length)
        if abs(slant) < BLOCK or _is_flat(rows[count // 2], seam):
            continue
        for row in range(1, count) if way > 0 else range(count - 2, -1, -1):
            cut, seam = _cut(shown[row, side], side, length)
            seams = rows[:, seam : seam + BLOCK]
            for outer in range(row) if way > 0 else range(row + 1, count):
                if _swing(seams[outer]) < _KEPT * _swing(seams[row]) - _NOISE:
                    shown[outer, side] = shown[row, side]
            if shown[row - way, side] != shown[row, side]:
                for at in range(cut, length) if side else range(cut):
                    rows[row, at] = rows[row - way, at]
                shown[row, side] = shown[row - way, side]


@leaf
def whiten_outside(profile: Floats, low: float, high: float) -> None:
    """Put paper beyond a dark edge of the picture, so that a closely cropped code has ends."""
    for part in profile[: max(int(low + 1), 0)], profile[max(int(high + 1), 0) :]:
        if len(part):
            black, white = extremes(profile)
            for at in range(len(part) if 2 * extremes(part)[0] < black + white else 0):
                part[at] = white
