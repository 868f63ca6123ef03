"""Measures the light in a frame: on a label's paper, and in the scene while no label is in view."""

import math
from collections import deque
from statistics import median

import numpy as np
from numpy.typing import NDArray

from decoder._station import Grey, Measure
from hw.sources.exposure import LIGHT

Light = NDArray[np.float64]

# The grey level from which a pixel counts as clipped. It may hide any light, and is given this
# much, in shares of full scale: enough for a few corrections to undo any overexposure.
_CLIPPED, CLIPPED_LIGHT = 250, 1.5
# The whole picture is sampled at about this many points on its shorter side.
_GRID = 24

# The brightness is the median of this many samples. They are taken this many seconds apart while
# the picture is still, and more rarely while it moves, so that a passing hand does not count.
_SAMPLES, _WHILE_STILL, _WHILE_MOVING = 15, 0.09, 1.0
# The share of the picture that must newly clip to be taken for a label too bright to show bars,
# and the light, as a share of full scale, that those points must have stayed under without it.
_WASHED_OUT, _UNCLIPPED = 0.02, 0.5


class Meter:
    """Turns a camera's grey levels back into light, in shares of its full scale."""

    def __init__(self, tone_curve: tuple[int, ...]) -> None:
        levels = np.arange(256).clip(1)  # Nothing is quite black, so that all light can divide.
        self._light: Light = np.interp(levels, tone_curve, LIGHT)
        self._light[_CLIPPED:] = CLIPPED_LIGHT

    def paper(self, measure: Measure) -> float:
        """At most twice its spaces, so that a spot of glare does not put the rest in the dark."""
        return float(min(self._light[measure.paper], 2 * self._light[measure.spaces]))

    def grid(self, luma: Grey) -> Light:
        step = max(min(luma.shape) // _GRID, 1)
        return self._light[luma[step // 2 :: step, step // 2 :: step]]


class EmptyScene:
    """The scene's brightness, which is its light for each unit of exposure."""

    def __init__(self) -> None:
        self._samples: deque[float] = deque(maxlen=_SAMPLES)
        self._points: Light = np.empty(0)
        self._sampled = -math.inf

    @property
    def brightness(self) -> float | None:
        return median(self._samples) if self._samples else None

    def is_due(self, time: float, *, moving: bool) -> bool:
        return abs(time - self._sampled) >= (_WHILE_MOVING if moving else _WHILE_STILL)

    def sample(self, time: float, light: Light, total: float) -> None:
        self._samples.append(float(np.median(light)) / total)
        self._points, self._sampled = np.where(light < 1, light / total, np.inf), time

    def is_washed_out(self, light: Light, total: float) -> bool:
        """Whether something has come into view that clips. A window always did, and is ignored."""
        if light.shape != self._points.shape:
            return False
        return bool(np.mean((light >= 1) & (self._points * total < _UNCLIPPED)) > _WASHED_OUT)
