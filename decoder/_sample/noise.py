"""Tells bars in dim light from print: the rows of both disagree, but only noise averages out."""

import numpy as np

from decoder._sample.patch import Patch

# The correlation between what neighbouring rows add to the mean one. Noise gives a little under 0,
# and 3 in 4 patches of print and texture give over 0.14.
_INDEPENDENT = 0.05


def differs_by_noise(patch: Patch) -> bool:
    """Whether each row departs from the mean in a way of its own."""
    slopes = np.diff(patch.rows[:, max(int(patch.bars[0]), 0) : int(patch.bars[1])])
    own = slopes - slopes.mean(0)
    return bool(np.vdot(own[1:], own[:-1]) < _INDEPENDENT * np.vdot(own, own))
