"""The last seconds of thumbnails: what in them is background, and whether anything has changed."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from appliance.tracking.background import SETTLES_AFTER, Background
from appliance.tracking.thumbnail import Box, Thumbnail, shrink
from appliance.tracking.zone import Zone
from decoder._station import Corners, Grey

# Seconds of thumbnails that are kept, for tracing a code back and for reads that come late.
HISTORY = 2.0
# Bars of which less than this share is foreground belong to the background.
_IN_BACKGROUND = 0.15
# Below this grey level, ever less of a label differs from the background by more than noise does.
_DIM = 60
# A row or column with fewer cells of foreground than this shows only noise.
_SOLID = 3
# The share of the cells that must be foreground and have changed for something to be moving.
_MOVING = 0.005
# An unchanged picture is still decoded this often, in seconds: a lens that finds its focus changes
# the bars but not the thumbnail.
_IDLE_INTERVAL = 0.25


class Scene:
    """What a camera has lately shown. `history` has its thumbnails, the oldest first."""

    def __init__(self) -> None:
        self.history: deque[Thumbnail] = deque()
        self._background: Background | None = None
        self._began = math.inf

    def observe(self, luma: Grey, time: float, kept: Iterable[Box]) -> Thumbnail:
        """Take in a frame. Nothing in the `kept` boxes becomes background."""
        means, cell = shrink(luma)
        self._background = self._background or Background(means, time)
        self._began = min(self._began, time)
        self.history.append(self._background.observe(means, cell, time, kept))
        while self.history[0].time < time - HISTORY:
            self.history.popleft()
        return self.history[-1]

    @property
    def time(self) -> float:
        return self.history[-1].time

    def before(self, thumbnail: Thumbnail) -> Iterator[Thumbnail]:
        """The earlier thumbnails, the newest first."""
        return (earlier for earlier in reversed(self.history) if earlier.time < thumbnail.time)

    def note_label(self, thumbnail: Thumbnail, box: Box) -> None:
        """A label is never background, or its pack would seem to have gone while it lies there."""
        if self._background and self._background.forget_label(thumbnail, box):
            for later in self.history:
                if later.time >= thumbnail.time:
                    later.foreground[box] = True

    def is_clutter(self, corners: Corners) -> bool:
        """Whether it lies on the background. That of the first picture may yet be an item."""
        return self.time - self._began >= SETTLES_AFTER and not self.is_foreground(corners)

    def is_foreground(self, corners: Corners) -> bool:
        """Whether an outline in the last frame lies on something other than the background."""
        thumbnail = self.history[-1]
        box = thumbnail.box_of(corners)
        light = min(thumbnail.levels[box].max(initial=1) / _DIM, 1)
        return bool(thumbnail.foreground_share(box) >= _IN_BACKGROUND * light**2)

    def foreground(self) -> Zone | None:
        """The part of the last frame that holds all that has come into it."""
        thumbnail = self.history[-1]
        xs, ys = (np.flatnonzero(thumbnail.foreground.sum(way) >= _SOLID) for way in (0, 1))
        if thumbnail.dark or not (len(xs) and len(ys)):
            return None
        return Zone(*(int(at) * thumbnail.cell for at in (xs[0], ys[0], xs[-1] + 1, ys[-1] + 1)))

    def is_moving(self) -> bool:
        """Whether more has changed since the frame before than the exposure and the noise."""
        thumbnail = self.history[-1]
        return bool(np.mean(thumbnail.foreground & (thumbnail.changed == thumbnail.time)) > _MOVING)


class IdleGate:
    """The time at which a decoder last had a frame."""

    def __init__(self, interval: float = _IDLE_INTERVAL) -> None:
        self._interval = interval
        self.passed = -math.inf

    def is_idle(self, time: float, changed: float) -> bool:
        """`changed` is the time of the picture's last change."""
        return changed <= self.passed and time - self.passed < self._interval
