"""Deals with a profile that runs off the picture."""

from decoder._jit import Floats, kernel


@kernel
def inside(
    frame: Floats, row: float, shifts: Floats, width: int, height: int
) -> tuple[float, float]:
    """The samples between which a row is in the picture. Beyond, its border merely repeats."""
    low, high = -1e9, 1e9
    for axis in range(2):
        start, step = frame[axis] + row * frame[4 + axis], frame[2 + axis] or 1e-9
        first, second = (-0.5 - start) / step, ((width, height)[axis] - 0.5 - start) / step
        low, high = max(low, min(first, second)), min(high, max(first, second))
    return low - shifts[0], high - shifts[-1]


@kernel
def whiten_outside(profile: Floats, low: float, high: float) -> None:
    """Put paper beyond a dark edge of the picture, so that a closely cropped code has ends."""
    for part in profile[: max(int(low + 1), 0)], profile[max(int(high + 1), 0) :]:
        if len(part) and 2 * part.min() < profile.max() + profile.min():
            part[:] = profile.max()
