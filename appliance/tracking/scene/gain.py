"""Works out how much brighter a picture is than the background, so that this can be taken out."""

import numpy as np
from numpy.typing import NDArray

from appliance.tracking.scene.thumbnail import Mask
from decoder._station import Floats, leaf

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
