"""The last seconds of thumbnails, and the background against which they are judged."""

from collections import deque
from collections.abc import Iterable, Iterator

from appliance.tracking.scene.background import Background
from appliance.tracking.scene.thumbnail import Box, Thumbnail, shrink
from decoder._station import Corners, Grey

# Seconds of thumbnails that are kept, for tracing a code back and for reads that come late.
HISTORY = 2.0
# Bars of which less than this share is foreground belong to the background.
_IN_BACKGROUND = 0.3


class Scene:
    """What a camera has lately shown. `history` has its thumbnails, the oldest first."""

    def __init__(self) -> None:
        self.history: deque[Thumbnail] = deque()
        self._background: Background | None = None

    def observe(self, luma: Grey, time: float, kept: Iterable[Box]) -> Thumbnail:
        """Take in a frame. Nothing in the `kept` boxes becomes background."""
        means, cell = shrink(luma)
        self._background = self._background or Background(means, time)
        self.history.append(self._background.observe(means, cell, time, kept))
        while self.history[0].time < time - HISTORY:
            self.history.popleft()
        return self.history[-1]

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
        """Whether an outline in the last frame lies on what has rested until it was background."""
        thumbnail = self.history[-1]
        box = thumbnail.box_of(corners)
        is_settled = self._background is not None and self._background.has_settled(box)
        return is_settled and thumbnail.foreground_share(box) < _IN_BACKGROUND

    def is_foreground(self, corners: Corners) -> bool:
        """Whether an outline in the last frame lies on something other than the background."""
        thumbnail = self.history[-1]
        return thumbnail.foreground_share(thumbnail.box_of(corners)) >= _IN_BACKGROUND
