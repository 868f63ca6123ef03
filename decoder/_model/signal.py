"""A profile as the model reader takes it: dark bars on light paper, with the area under it."""

import numpy as np

from decoder._jit import Floats, kernel, leaf

# The model's samples in a module. Two keep all that a camera resolves.
SAMPLES = 2
# The model's samples on each side of the blur filter's centre.
TAPS = 10
# Rows of a signal. The area is that under the levels, joined by straight lines, up to each sample.
LEVEL, AREA = 0, 1


@kernel
def signal_of(profile: Floats, inverted: bool, backwards: bool) -> Floats:
    """The signal of a profile whose bars are dark, or light if `inverted`."""
    signal, total = np.zeros((2, len(profile)), np.float32), 0.0
    levels, area = signal[LEVEL], signal[AREA]
    for at in range(len(profile)):
        level = profile[len(profile) - 1 - at if backwards else at]
        levels[at] = np.float32(255) - level if inverted else level
    for at in range(1, len(profile)):
        total += 0.5 * (levels[at - 1] + levels[at])
        area[at] = total
    return signal


@leaf
def interpolate(signal: Floats, places: Floats, levels: Floats, areas: Floats) -> None:
    """Fill in the level and the area at any places. Beyond its ends the signal stays level."""
    profile, area, last = signal[LEVEL], signal[AREA], np.float32(signal.shape[1] - 1.001)
    for at in range(len(places)):
        inside = min(max(places[at], np.float32(0)), last)
        left = np.uint32(inside)
        part, before = inside - np.float32(left), profile[left]
        level = before + (profile[left + np.uint32(1)] - before) * part
        total = area[left] + (before + level) * np.float32(0.5) * part
        levels[at], areas[at] = level, total + (places[at] - inside) * level
