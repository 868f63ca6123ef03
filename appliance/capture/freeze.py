"""Notices a camera that goes on sending one and the same picture."""

import numpy as np
from numpy.typing import NDArray

from hw.sources.source import SourceError

# Seconds of frames that are equal in every pixel. A sensor's noise makes even two of them rare.
FROZEN_AFTER = 5.0
# Levels at which noise is clipped away, with a margin on video's black (16) and white (235).
# A grabber's blue screen lies above the first: 29 in full range, and 41 in video's.
_BLACK, _WHITE = 24, 230
# Percentiles that stand for the darkest and the brightest, whatever a few dead pixels do.
_DARKEST, _BRIGHTEST = 1, 99
# A picture is a blank screen if its middle half of levels is one level: there may be a caption.
_QUARTILES = 25, 75
# This share of each side is left out of the levels: a grabber draws black borders.
_BORDER = 0.1
# Every this many rows are compared first, which settles nearly all frames at little cost.
_ROW_STEP = 64

Luma = NDArray[np.uint8]


class FreezeWatch:
    """A detector of a camera that repeats one picture.

    Give it every frame. A picture that is all black or all white never counts as frozen.
    """

    def __init__(self, source: str) -> None:
        self._source = source
        self._frozen = False
        self.restart()

    def restart(self) -> None:
        """The camera has been opened again. One that was frozen has yet to show a change."""
        self._last: Luma | None = None
        self._since = 0.0

    def is_live(self, luma: Luma, time: float) -> bool:
        """False while a frozen camera has not recovered. Raises SourceError when it is frozen."""
        last, self._last = self._last, luma
        if last is None:
            self._since = time
        elif not _same(luma, last):
            self._since, self._frozen = time, False
        elif time - self._since >= FROZEN_AFTER:
            self._since, complaint = time, _complaint(luma)
            self._frozen = complaint is not None
            if complaint:
                raise SourceError(f"{self._source} {complaint}")
        return not self._frozen


def _same(one: Luma, other: Luma) -> bool:
    return np.array_equal(one[::_ROW_STEP], other[::_ROW_STEP]) and np.array_equal(one, other)


def _complaint(luma: Luma) -> str | None:
    top, left = (int(side * _BORDER) for side in luma.shape)
    middle = luma[top : luma.shape[0] - top : 2, left : luma.shape[1] - left : 2]
    darkest, low, high, brightest = np.percentile(middle, (_DARKEST, *_QUARTILES, _BRIGHTEST))
    if brightest <= _BLACK or darkest >= _WHITE:
        return None
    if low == high:
        return "shows a blank screen; check the camera's power and its video cable"
    return "is frozen on one picture"
