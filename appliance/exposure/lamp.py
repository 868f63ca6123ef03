"""Lights the lamp while something moves in view."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from hw.sources.exposure import Exposure
from hw.sources.source import Frame

# Seconds for which it stays lit after the last movement: a hand that is still may not be done.
_STAYS_LIT = 5.0
# Seconds after it goes out in which nothing counts as movement. Its own going out changes the
# picture, and would light it again for ever.
_BLIND_FOR = 0.5
# A movement must change the mean of one of this many blocks a side by these grey levels. The noise
# of a dim picture, which the tracker also takes for change, does not.
_BLOCKS, _CHANGE = 8, 8.0
# Of a block's rows and columns, every this many is read.
_STEP = 3


class Lamp:
    """The lamp's timing. Give it every frame."""

    def __init__(self, switch: Callable[[bool], None]) -> None:
        self._switch = switch
        self._moved = self._went_out = -math.inf
        self._before: NDArray[np.float64] | None = None
        self._exposure: Exposure | None = None
        self.is_lit = False

    def follow(self, frame: Frame, *, moving: bool, has_item: bool) -> None:
        """It does not go out over a scanned item, which the tracker would lose in the dark."""
        is_own_doing = frame.exposure != self._exposure or frame.time < self._went_out + _BLIND_FOR
        self._exposure = frame.exposure
        if self._before is None or is_own_doing:
            self._before = _block_means(frame.luma)
        elif moving and np.abs((now := _block_means(frame.luma)) - self._before).max() > _CHANGE:
            self._before, self._moved = now, frame.time
        is_wanted = abs(frame.time - self._moved) < _STAYS_LIT or (self.is_lit and has_item)
        if self.is_lit and not is_wanted:
            self._went_out = frame.time
        self._set(is_wanted)

    def rest(self) -> None:
        """The camera has no picture."""
        self._moved = self._went_out = -math.inf
        self._before = None
        self._set(False)

    def _set(self, lit: bool) -> None:
        if lit != self.is_lit:
            self.is_lit = lit
            self._switch(lit)


def _block_means(luma: NDArray[np.uint8]) -> NDArray[np.float64]:
    rows, columns = (
        np.linspace(0, side - 1, max(side // _STEP // _BLOCKS, 1) * _BLOCKS).astype(np.intp)
        for side in luma.shape
    )
    blocks = luma[rows][:, columns].reshape(_BLOCKS, len(rows) // _BLOCKS, _BLOCKS, -1)
    return np.asarray(blocks.mean(axis=(1, 3)))
