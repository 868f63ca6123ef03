"""Makes the profile of an overexposed patch from the rows that have kept most of their bars."""

import numpy as np

from decoder._jit import Floats
from decoder._sample.blend import blend
from decoder._sample.patch import Patch

# A sample of this grey level or more is clipped, and a patch is if this share of its bars' are.
_WHITE, CLIPPED_SHARE = 250, 0.05
# A stretch of a row weighs its contrast and its likeness to the others, to these powers.
_CONTRAST_POWER, _LIKENESS_POWER = 7, 2
# Each stretch is judged with this much of those beside it.
_BESIDE = 0.7
# Cameras store about this root of the light that they receive.
_GAMMA = 2.2


def white_share(levels: Floats) -> float:
    """The share of some grey levels that is clipped."""
    return int(np.count_nonzero(levels >= _WHITE)) / max(len(levels), 1)


def is_overexposed(profile: Floats, ends: tuple[float, float]) -> bool:
    """Whether some of the paper between two places of a profile is pure white."""
    return white_share(profile[max(int(min(ends)), 0) : int(max(ends))]) > CLIPPED_SHARE


def linear_light(profile: Floats) -> Floats:
    """A profile with the camera's gamma undone. A lens blurs light, and not grey levels."""
    return np.asarray(255 * (np.maximum(profile, 0) / 255) ** _GAMMA, np.float32)


def darkest_profile(patch: Patch) -> Floats:
    """A highlight spoils some rows less than others, and those may be the few."""
    slopes = np.diff(patch.rows, append=patch.rows[:, -1:]).reshape(*patch.weights.shape, -1)
    usual = slopes.mean(0, keepdims=True)
    shared, own, common = (
        _with_neighbours((first * second).sum(2))
        for first, second in ((slopes, usual), (slopes, slopes), (usual, usual))
    )
    contrast = np.maximum(shared, 0) / (common + 1)
    weights = contrast**_CONTRAST_POWER * (contrast * shared / (own + 1)) ** _LIKENESS_POWER
    profile = np.empty(patch.rows.shape[1], np.float32)
    blend(patch.rows, (weights / (weights.max(0) + 1e-9) + 1e-3).astype(np.float32), profile)
    return profile


def _with_neighbours(blocks: Floats) -> Floats:
    sums = blocks.copy()
    sums[:, 1:] += _BESIDE * blocks[:, :-1]
    sums[:, :-1] += _BESIDE * blocks[:, 1:]
    return sums
