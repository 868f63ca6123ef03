"""Learns what the camera sees when no item is there, cell by cell, whatever the exposure."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from appliance.tracking.thumbnail import Box, Mask, Thumbnail, tolerance_at
from decoder._station import Floats, leaf

# Seconds for which a cell must rest to become background. No hand holds a pack that still so long.
SETTLES_AFTER = 5.0
# A cell has changed when it has moved by these grey levels and this share of its level.
_CHANGE, _CHANGE_SHARE = 3.0, 0.02
# The share of the way to its new level that a resting background cell goes with each frame.
_DRIFT = 0.02
# A frame shows nothing, as the light is off or the lens covered, if its mean is below this level
# and below this share of the background's. Without the second test a black counter would be dark.
_BLACK_FRAME, _DARKENED = 20.0, 0.3
# The light has come on if a black frame is followed by one with this share of foreground.
_LIT_UP = 0.9
# Beyond this factor the gain is taken into the background, so that thresholds keep their meaning.
_MOST_GAIN = 3.0
# A picture whose levels span less than this is blank.
_BLANK = 8.0
# The level of a cell whose background has never been seen. Nothing matches it.
_UNKNOWN = -1000.0

# Levels below and above these are clipped, and say nothing of the gain.
_BLACK, WHITE = 5.0, 245.0
# Cells vote for the change of gain, in bins of 2% that reach from a third to three times.
_BINS, _BIN_WIDTH = 101, 0.01
# The vote of a cell that was foreground a frame ago, and the share of all cells that must agree.
_FOREGROUND_VOTE, _QUORUM = 0.25, 0.1
# Mains flicker shows as bands, since the rows of a sensor are exposed in turn. They are looked for
# if this share of the picture is foreground.
_SUSPECT = 0.25
# Bands are measured only if a gain for each row explains this share of the picture to within this
# share, which it cannot with an item in view. They are there if the gains differ by the last share.
_EXPLAINED, _WITHIN, _BANDED = 0.62, 0.03, 0.02
# The weight of one frame in the running measure of the bands, and in evening out the background,
# which began as a frame that had them.
_BAND_MEMORY, _EVENING = 0.15, 0.03


class Background:
    """The background model. It begins as the first picture, and follows the exposure."""

    def __init__(self, means: Floats, time: float) -> None:
        self._levels = means.copy()
        self._gain = Gain()
        self._foreground = np.zeros(means.shape, np.bool_)
        self._resting = means.copy()
        self._changed = np.full(means.shape, time)
        self._was_black = self._was_dark = False
        self._has_unknown = False

    def observe(self, means: Floats, cell: int, time: float, kept: Iterable[Box]) -> Thumbnail:
        """Take in a frame. Nothing in the `kept` boxes becomes background: an item lies there."""
        mean = _mean(means)
        is_black = mean < _BLACK_FRAME
        dark = is_black and mean < _DARKENED * self._gain.overall * _mean(
            np.maximum(self._levels, 0)
        )
        levels = means / np.float32(self._gain.overall) if dark else self._levels_of(means)
        if self._has_unknown and not dark and np.ptp(means) < _BLANK:
            self._levels, self._has_unknown = levels.copy(), False
        self._changed, self._foreground = self._changed.copy(), np.empty(means.shape, np.bool_)
        _note_changes(levels, self._resting, self._changed, time)
        _mark_foreground(levels, self._levels, WHITE / self._gain.overall, self._foreground)
        if not dark:
            rested = self._changed <= time - SETTLES_AFTER
            for box in kept:
                rested[box] = False
            _learn(levels, self._foreground, rested, self._levels)
        lit_up = self._was_black and not is_black and self._foreground.mean() >= _LIT_UP
        fresh = bool(lit_up or (self._was_dark and not dark))
        self._was_black, self._was_dark = is_black, dark
        return Thumbnail(time, cell, levels, self._foreground, self._changed, dark, fresh)

    def _levels_of(self, means: Floats) -> Floats:
        if not 1 / _MOST_GAIN < self._gain.overall < _MOST_GAIN:
            self._levels *= self._gain.overall
            self._resting *= self._gain.overall
            self._gain.overall = 1.0
        return self._gain.levels_of(means, self._levels, self._foreground)

    def forget_label(self, thumbnail: Thumbnail, box: Box) -> bool:
        """If a label that was read is in the background, what lies under it is unknown."""
        if not thumbnail.is_like(box, self._levels):
            return False
        self._levels[box], self._has_unknown = _UNKNOWN, True
        return True


@leaf
def _mean(levels: Floats) -> float:
    total = 0.0
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            total += levels[y, x]
    return total / levels.size


@leaf
def _note_changes(
    levels: Floats, resting: Floats, changed: NDArray[np.float64], time: float
) -> None:
    """Date the cells that have changed. `resting` keeps the level that they reach."""
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            if abs(levels[y, x] - resting[y, x]) > _CHANGE + _CHANGE_SHARE * levels[y, x]:
                resting[y, x], changed[y, x] = levels[y, x], time


@leaf
def _mark_foreground(levels: Floats, background: Floats, white: float, foreground: Mask) -> None:
    """Mark the cells that differ from the background by more than a trembling camera explains."""
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            apart = abs(min(levels[y, x], white) - min(background[y, x], white))
            foreground[y, x] = apart > tolerance_at(background, y, x) or background[y, x] < 0


@leaf
def _learn(levels: Floats, foreground: Mask, rested: Mask, background: Floats) -> None:
    for y in range(levels.shape[0]):
        for x in range(levels.shape[1]):
            if rested[y, x]:
                share = 1.0 if foreground[y, x] else _DRIFT
                background[y, x] += share * (levels[y, x] - background[y, x])


class Gain:
    """The exposure of the pictures against that of the background, row by row if light flickers."""

    def __init__(self) -> None:
        self.overall = 1.0
        self._banding = 0.0
        self._ballot = np.zeros((2, _BINS + 2))

    def levels_of(self, means: Floats, background: Floats, foreground: Mask) -> Floats:
        """A picture at the background's exposure. `foreground` is that of the picture before."""
        if self._banding > _BANDED or np.count_nonzero(foreground) > _SUSPECT * foreground.size:
            rows = np.empty(len(means))
            _row_steps(means, self.overall, background, foreground, self._ballot, rows)
            if _explained(means, self.overall, background, rows) >= _EXPLAINED * means.size:
                self._measure_bands(rows)
            if self._banding > _BANDED and rows.any():
                bands = self._bands(rows)
                levels = means / (self.overall * bands)
                background *= 1 + _EVENING * (bands - 1)
                return levels
        self.overall *= _step(means, self.overall, background, foreground, self._ballot) or 1.0
        return means * np.float32(1 / self.overall)

    def _measure_bands(self, rows: NDArray[np.float64]) -> None:
        steps = np.sort(rows[rows > 0])
        low, middle, high = (steps[quarter * len(steps) // 4] for quarter in (1, 2, 3))
        self._banding += _BAND_MEMORY * ((high - low) / middle / 2 - self._banding)

    def _bands(self, rows: NDArray[np.float64]) -> Floats:
        """The gain of each row against the overall one, which is brought up to date."""
        known = np.flatnonzero(rows)
        steps = np.interp(np.arange(len(rows)), known, rows[known])
        self.overall *= (mean := float(steps.mean()))
        return (steps / mean).astype(np.float32)[:, None]


@leaf
def _row_steps(
    means: Floats,
    gain: float,
    background: Floats,
    foreground: Mask,
    ballot: NDArray[np.float64],
    steps: NDArray[np.float64],
) -> None:
    for y in range(len(means)):
        steps[y] = _step(
            means[y : y + 1], gain, background[y : y + 1], foreground[y : y + 1], ballot
        )


@leaf
def _explained(means: Floats, gain: float, background: Floats, steps: NDArray[np.float64]) -> int:
    """The number of cells that are the background under their row's gain."""
    count = 0
    for y in range(means.shape[0]):
        for x in range(means.shape[1]):
            expected = background[y, x] * gain * steps[y]
            count += abs(means[y, x] - expected) < _WITHIN * expected
    return count


@leaf
def _step(
    means: Floats, gain: float, background: Floats, foreground: Mask, ballot: NDArray[np.float64]
) -> float:
    """The commonest ratio of the picture to the background, or 0 if too few cells agree on one."""
    votes, sums = ballot[0], ballot[1]
    for index in range(_BINS + 2):
        votes[index] = sums[index] = 0.0
    for y in range(means.shape[0]):
        for x in range(y % 2, means.shape[1], 2):  # Half of the cells are plenty.
            seen, expected = means[y, x], background[y, x] * gain
            if _BLACK < seen < WHITE and expected > 0:
                contrast = (seen - expected) / (seen + expected)
                index = int(contrast / _BIN_WIDTH + _BINS / 2 + 1)
                if 1 <= index <= _BINS:
                    weight = _FOREGROUND_VOTE if foreground[y, x] else 1.0
                    votes[index] += weight
                    sums[index] += weight * contrast
    most, ratio = _QUORUM * means.size / 2, 0.0
    for index in range(1, _BINS + 1):
        agreeing = votes[index - 1] + votes[index] + votes[index + 1]
        if agreeing > most:
            contrast = (sums[index - 1] + sums[index] + sums[index + 1]) / agreeing
            most, ratio = agreeing, (1 + contrast) / (1 - contrast)
    return float(ratio)
