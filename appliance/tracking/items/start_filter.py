"""Ignores what lies before a camera when its picture begins: it may have been scanned already."""

from appliance.tracking.motion.track import Read, Track
from appliance.tracking.scene.thumbnail import Thumbnail
from decoder._station import turn_between

# An ignored code has been picked up once it has moved by this share of its length, changed its size
# by this share, or turned by these degrees. A nudge does none of them.
_MOVED, _RESIZED, _TURNED = 0.3, 0.1, 20.0
# It is being shown while it moves by less than this many lengths a second.
_SLOW = 1.0
# A code that has moved off within these seconds of the picture's beginning never lay still.
_PASSING_WITHIN = 0.5


class StartFilter:
    """Remembers the first picture, and which of its labels have been accounted for."""

    def __init__(self) -> None:
        self._first: Thumbnail | None = None
        self._claimed: list[complex] = []

    def restart(self) -> None:
        """The picture has been lost, and the next one is a first one."""
        self._first = None

    def observe(self, thumbnail: Thumbnail) -> None:
        if self._first is None or thumbnail.fresh:
            self._first, self._claimed = thumbnail, []

    def lay_there(self, read: Read) -> bool:
        """Whether a newly read code is in the first picture too. Each place says so once."""
        if self._first is None or not read.is_shown(self._first, read.centre):
            return False
        if any(abs(read.centre - place) < _RESIZED * read.length for place in self._claimed):
            return False
        self._claimed.append(read.centre)
        return True

    def is_shown(self, track: Track) -> bool:
        """Whether an ignored code, which has just been read, has been picked up and shown."""
        first, now = track.first, track.now
        read = now.read
        is_picked_up = (
            abs(read.centre - first.centre) > _MOVED * first.length
            or abs(read.length / first.length - 1) > _RESIZED
            or turn_between(read.code.corners, first.code.corners) > _TURNED
        )
        is_steady = track.before(now.time).is_seen and abs(now.velocity) < _SLOW * read.length
        never_lay = self._first is not None and now.time - self._first.time <= _PASSING_WITHIN
        return is_picked_up and (never_lay or is_steady)
