"""Divides an exposure between shutter and gain."""

import math

from hw.sources.exposure import Exposure, ExposureRange

# Modules by which a label may move while the shutter is open. From about three, some
# labels are no longer found.
_SMEAR = 2.0
# Beyond this gain, noise costs more reads than a longer shutter does.
_HIGHEST_CLEAN_GAIN = 16.0
# Light that is still lacking when all gain is used is partly made up by time, smear or not: the
# shutter grows as this power of the lack. The simulated sensor reads most at about that.
_MADE_UP = 0.4
# Seconds between the flicker periods of 60 Hz and 50 Hz mains. A shutter of a whole number of these
# evens out nine tenths of either flicker, so nobody has to say which mains it is.
_FLICKER_PERIOD = 0.0091


def divide(total: float, speed: float, limits: ExposureRange) -> Exposure:
    """The nearest to `total` that suits a label moving at `speed` modules a second.

    The sensor's gain goes first, then the shutter as far as the motion allows, and digital gain,
    which gathers no light, last. A fast label in good light gets a shorter shutter than usual.
    """
    shortest, usual, longest = limits.shutters
    at_full_gain = total / min(limits.analogue_gain, _HIGHEST_CLEAN_GAIN)
    shorter, longer = sorted((usual, at_full_gain))
    shutter = min(max(_SMEAR / max(speed, 1), shorter), longer, total)
    shutter = min(shutter * max(total / (shutter * limits.gain), 1) ** _MADE_UP, longest)
    if shutter > _FLICKER_PERIOD:
        shutter = _FLICKER_PERIOD * math.floor(shutter / _FLICKER_PERIOD)
    shutter = max(shutter, shortest)
    return Exposure(shutter, min(max(total / shutter, 1), limits.gain))
