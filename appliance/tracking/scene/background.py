"""Learns what the camera sees when no item is there, cell by cell."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from appliance.tracking.scene.thumbnail import Box, Mask, Thumbnail, tolerance_at
from decoder._station import Floats, kernel, leaf

# Seconds for which a cell must rest to become background. No hand holds a pack that still so long.
SETTLES_AFTER = 5.0
# A cell has changed when it has moved by these grey levels and this share of its level.
_CHANGE, _CHANGE_SHARE = 3.0, 0.02
# The share of the way to its new level that a resting background cell goes with each frame.
_DRIFT = 0.02
# A frame with a lower mean shows nothing: the light is off, or the lens is covered.
_DARK = 20.0
# Levels below and above these are clipped, and say nothing of the gain.
_BLACK, _WHITE = 12.0, 245.0
# Cells vote for the change of gain, in bins of 2% that reach from a third to three times.
_BINS, _BIN_WIDTH = 101, 0.01
# The vote of a cell that was foreground a frame ago, and the share of all cells that must agree.
_FOREGROUND_VOTE, _QUORUM = 0.25, 0.1
# A picture whose levels span less than this is blank.
_BLANK = 8.0
# The level of a cell whose background has never been seen. Nothing matches it.
_UNKNOWN = -1000.0


class Background:
    """The background model. It begins as the first picture, and follows the exposure."""

    def __init__(self, means: Floats, time: float) -> None:
        self._levels = means.copy()
        self._gain = 1.0
        self._foreground = np.zeros(means.shape, np.bool_)
        self._resting = means.copy()
        self._changed = np.full(means.shape, time)
        self._was_dark = True
        self._has_unknown = False
        self._settled = np.zeros(means.shape, np.bool_)

    def observe(self, means: Floats, cell: int, time: float, kept: Iterable[Box]) -> Thumbnail:
        """Take in a frame. Nothing in the `kept` boxes becomes background: an item lies there."""
        dark = _mean(means) < _DARK
        if not dark:
            if self._was_dark and not self._gain_known():
                self._levels = means.copy()
            self._gain *= _gain_step(means, self._gain, self._levels, self._foreground)
        self._was_dark = dark
        levels = means * np.float32(1 / self._gain)
        if self._has_unknown and not dark and np.ptp(means) < _BLANK:
            self._levels, self._has_unknown = levels.copy(), False
        self._changed = _note_changes(levels, self._resting, self._changed, time)
        self._foreground = _differing(levels, self._levels, _WHITE / self._gain)
        if not dark:
            rested = self._changed <= time - SETTLES_AFTER
            for box in kept:
                rested[box] = False
            _learn(levels, self._foreground, rested, self._levels, self._settled)
        return Thumbnail(time, cell, levels, self._foreground, self._changed, dark)

    def _gain_known(self) -> bool:
        return bool(_mean(np.maximum(self._levels, 0)) * self._gain >= _DARK)

    def has_settled(self, box: Box) -> bool:
        """Whether most of these cells have come to rest, and were not just in the first picture."""
        cells = self._settled[box]
        return bool(2 * np.count_nonzero(cells) > cells.size)

    def forget(self, box: Box) -> None:
        """What was taken for background here is an item, and nobody knows what lies under it."""
        self._levels[box], self._settled[box], self._has_unknown = _UNKNOWN, False, True


@leaf
def _mean(levels: Floats) -> float:
    total = 0.0
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            total += levels[y, x]
    return total / levels.size


@kernel
def _gain_step(means: Floats, gain: float, background: Floats, foreground: Mask) -> float:
    """The commonest ratio of the picture to the background, or 1 if too few cells agree on one."""
    votes, sums = np.zeros(_BINS + 2), np.zeros(_BINS + 2)
    for y in range(means.shape[0]):
        for x in range(means.shape[1]):
            seen, expected = means[y, x], background[y, x] * gain
            if _BLACK < seen < _WHITE and expected > 0:
                contrast = (seen - expected) / (seen + expected)
                index = int(contrast / _BIN_WIDTH + _BINS / 2 + 1)
                if 1 <= index <= _BINS:
                    weight = _FOREGROUND_VOTE if foreground[y, x] else 1.0
                    votes[index] += weight
                    sums[index] += weight * contrast
    most, contrast = _QUORUM * means.size, 0.0
    for index in range(1, _BINS + 1):
        agreeing = votes[index - 1] + votes[index] + votes[index + 1]
        if agreeing > most:
            most, contrast = agreeing, (sums[index - 1] + sums[index] + sums[index + 1]) / agreeing
    return float((1 + contrast) / (1 - contrast))


@kernel
def _note_changes(
    levels: Floats, resting: Floats, changed: NDArray[np.float64], time: float
) -> NDArray[np.float64]:
    """The time of each cell's last change. `resting` is kept at the level that it changed to."""
    times = np.empty(changed.shape)
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            times[y, x] = changed[y, x]
            if abs(levels[y, x] - resting[y, x]) > _CHANGE + _CHANGE_SHARE * levels[y, x]:
                resting[y, x], times[y, x] = levels[y, x], time
    return times


@kernel
def _differing(levels: Floats, background: Floats, white: float) -> Mask:
    """The cells that differ from the background by more than a trembling camera explains."""
    differs = np.empty(levels.shape, np.bool_)
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            apart = abs(min(levels[y, x], white) - min(background[y, x], white))
            differs[y, x] = background[y, x] < 0 or apart > tolerance_at(background, y, x)
    return differs


@leaf
def _learn(
    levels: Floats, foreground: Mask, rested: Mask, background: Floats, settled: Mask
) -> None:
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            if rested[y, x]:
                share = 1.0 if foreground[y, x] else _DRIFT
                background[y, x] += share * (levels[y, x] - background[y, x])
                settled[y, x] = True
