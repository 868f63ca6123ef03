"""How bright the scene is while no label is in view."""

import math
from collections import deque
from statistics import median

import numpy as np

from appliance.exposure.meter import Light

# The brightness is the median of this many samples. They are taken this many seconds apart while
# the picture is still, and more rarely while it moves, so that a passing hand does not count.
_SAMPLES, _WHILE_STILL, _WHILE_MOVING = 15, 0.09, 1.0
# The share of the picture that must newly clip to be taken for a label too bright to show bars,
# and the light, as a share of full scale, that those points must have stayed under without it.
_WASHED_OUT, _UNCLIPPED = 0.02, 0.5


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
