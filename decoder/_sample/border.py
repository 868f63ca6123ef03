"""Deals with a profile that runs off the picture."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._sample.edges import extremes
from decoder._sample.rows import Frame


@kernel
def inside(frame: Frame, shifts: Floats, size: tuple[int, ...]) -> Floats:
    """For each row, the samples between which it is in the picture. Beyond, the border repeats."""
    shown = np.empty((len(shifts), 2), np.float32)
    for row in range(len(shifts)):
        low, high, down = -1e9, 1e9, row - len(shifts) // 2
        for axis in range(2):
            start, step = frame[axis] + down * frame[4 + axis], frame[2 + axis] or 1e-9
            first, second = (-0.5 - start) / step, (size[1 - axis] - 0.5 - start) / step
            low, high = max(low, min(first, second)), min(high, max(first, second))
        shown[row, 0], shown[row, 1] = low - shifts[row, 0], high - shifts[row, -1]
    return shown


@leaf
def whiten_outside(profile: Floats, low: float, high: float) -> None:
    """Put paper beyond a dark edge of the picture, so that a closely cropped code has ends."""
    for part in profile[: max(int(low + 1), 0)], profile[max(int(high + 1), 0) :]:
        if len(part):
            black, white = extremes(profile)
            for at in range(len(part) if 2 * extremes(part)[0] < black + white else 0):
                part[at] = white
