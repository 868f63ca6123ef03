"""What goes into the network and what comes out. The training and the reader share it."""

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._model.blurs import BLURS
from decoder._result import Symbology
from decoder._symbols import tables

INPUTS = 3
# The network has a row of outputs for every so many samples.
STRIDE = 4
# The symbologies whose length is not fixed. The network tells only where they lie.
ANY_LENGTH = (
    Symbology.CODE_128,
    Symbology.CODE_39,
    Symbology.CODE_93,
    Symbology.CODABAR,
    Symbology.ITF,
)
# The first outputs are the logits of what lies there: nothing, a light code on dark paper, one of
# `ANY_LENGTH`, a retail guard, or one of the phases of a digit that opens with a space or a bar.
NOTHING, INVERTED, FIRST_ANY_LENGTH = 0, 1, 2
SIDE_GUARD = FIRST_ANY_LENGTH + len(ANY_LENGTH)
CENTRE_GUARD, UPC_E_GUARD, SPACE_FIRST = SIDE_GUARD + 1, SIDE_GUARD + 2, SIDE_GUARD + 3
GUARDS = {
    tables.SIDE_GUARD: SIDE_GUARD,
    tables.CENTRE_GUARD: CENTRE_GUARD,
    tables.UPC_E_END_GUARD: UPC_E_GUARD,
}
PHASES = 3
BAR_FIRST = SPACE_FIRST + PHASES
# Then come the logits of a digit's widths, in the order of the profile, and of `BLURS`. Last
# are the logarithm of the samples in a module, and the ink spread in modules.
DIGIT, DIGITS = BAR_FIRST + PHASES, tables.SET_A + tables.SET_B
BLUR = DIGIT + len(DIGITS)
MODULE = BLUR + len(BLURS)
SPREAD, OUTPUTS = MODULE + 1, MODULE + 2

# Samples each way over which the mean and the contrast are taken: about one digit, and four.
_NEAR, _FAR = 24, 96
# Less contrast than this, in grey levels, is noise, and is not amplified.
_LEAST_CONTRAST = 1.5
# The third input rises from 0 to 1 between these grey levels, which tells where paper is clipped.
_BRIGHT, _WHITE = 235, 255


@leaf
def _moving_mean(values: Floats, reach: int, out: Floats) -> None:
    total, count = 0.0, 0
    for at in range(-reach, len(values)):
        if at + reach < len(values):
            total, count = total + values[at + reach], count + 1
        if at > reach:
            total, count = total - values[at - reach - 1], count - 1
        out[max(at, 0)] = total / count


@kernel
def inputs_of(profile: Floats, margin: int) -> Floats:
    """By sample: its level against the near and the far surroundings, and how clipped it is.

    There are `margin` rows of zeros before and after.
    """
    padded = np.zeros((len(profile) + 2 * margin, INPUTS), np.float32)
    inputs = padded[margin:]
    level, squares, power = np.empty_like(profile), np.empty_like(profile), np.empty_like(profile)
    for channel, reach in enumerate((_NEAR, _FAR)):
        _moving_mean(profile, reach, level)
        for at in range(len(profile)):
            level[at] = profile[at] - level[at]
            squares[at] = level[at] * level[at]
        _moving_mean(squares, 2 * reach, power)
        for at in range(len(profile)):
            inputs[at, channel] = level[at] / np.sqrt(abs(power[at]) + _LEAST_CONTRAST**2)
    for at in range(len(profile)):
        inputs[at, 2] = max(profile[at] - _BRIGHT, 0) / (_WHITE - _BRIGHT)
    return padded
