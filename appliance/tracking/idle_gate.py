"""Spares a decoder the frames in which nothing has changed."""

import math

# An unchanged picture is still decoded this often, in seconds: a lens that finds its focus changes
# the bars but not the thumbnail.
IDLE_INTERVAL = 0.25


class IdleGate:
    """The time at which a decoder last had a frame."""

    def __init__(self, interval: float = IDLE_INTERVAL) -> None:
        self._interval = interval
        self.passed = -math.inf

    def is_idle(self, time: float, changed: float) -> bool:
        """`changed` is the time of the picture's last change."""
        return changed <= self.passed and time - self.passed < self._interval
