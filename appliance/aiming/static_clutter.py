"""What has lain still for so long that nobody can be presenting it."""

import numpy as np

from appliance.tracking.thumbnail import CHANGE, Scene
from decoder._station import Corners

# Seconds for which a block must keep its shade. No hand holds a barcode that still for so long.
STILL_FOR = 5.0
# Bars are static clutter though this share of their blocks differs: a hand may cover some.
_MAX_COVERED = 0.25


class StaticClutter:
    """A map of what has lain still in the picture.

    The last shade at which each block came to rest. What passes over it leaves no mark.
    """

    def __init__(self, scene: Scene, time: float) -> None:
        self.shape = scene.means.shape
        self._latest = scene.means.copy()
        self._since = np.full(self.shape, time)
        self._rested = np.full(self.shape, np.inf, np.float32)

    def learn(self, scene: Scene, time: float) -> None:
        moved = np.abs(scene.means - self._latest) > CHANGE
        self._latest[moved], self._since[moved] = scene.means[moved], time
        resting = time - self._since >= STILL_FOR
        self._rested[resting] = scene.means[resting]

    def holds(self, corners: Corners, scene: Scene) -> bool:
        """Whether the place under an outline shows the static clutter, at whatever exposure."""
        known = np.isfinite(self._rested)
        if not known.any():
            return False
        gain = np.median((scene.means[known] + 1) / (self._rested[known] + 1))
        return scene.same_at(corners, Scene(self._rested * gain, scene.block), _MAX_COVERED)
