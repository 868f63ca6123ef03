"""One item, and the codes that it has shown."""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from appliance.symbologies.code import Marking
from appliance.tracking.track import HIDDEN_AT_MOST, Track
from decoder._station import centre

if TYPE_CHECKING:
    from appliance.core.scan import Scan
    from appliance.tracking.thumbnail import Scene
    from decoder import Barcode

# A pack has been turned, and may be turned back, if one code was in view this many seconds longer
# than another. Codes that leave the picture together are lost closer in time.
_TURNED_AFTER = 1.0


@dataclass(eq=False)
class Pack:
    """`code` is the first that was read, at the time `began`. `scan` is its record, once stored."""

    code: Barcode
    began: float
    marking: Marking
    visit: int
    tracks: dict[str, Track] = field(default_factory=dict)  # by symbology
    scan: Scan | None = None

    @property
    def seen(self) -> float:
        return max(track.seen for track in self.tracks.values())

    def is_held(self, followed: Collection[Track]) -> bool:
        return any(track in followed for track in self.tracks.values())

    def may_bear(self, new: Track, followed: Collection[Track], scene: Scene) -> bool:
        """Whether a code with a fitting marking can be on this pack, and not on the next."""
        assert new.code is not None
        old = self.tracks.get(new.code.symbology)
        if old is None:
            return True
        if old in followed or old.code is None or old.code.text != new.code.text:
            return False
        outlasted = self.seen - old.seen
        is_in_view = self.is_held(followed) and new.seen - self.seen <= HIDDEN_AT_MOST
        has_stayed = outlasted > (0 if is_in_view else _TURNED_AFTER)
        return has_stayed and not old.is_followed_by(new.corners, scene)

    def distance_to(self, new: Track) -> float:
        latest = max(self.tracks.values(), key=lambda track: track.seen)
        return math.dist(centre(latest.corners), centre(new.corners))
