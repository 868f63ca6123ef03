"""Picks the bars that are worth metering."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from decoder._station import Corners, Sighting, centre, length

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import Reading

# Seconds without bars in their place after which stripes of the background are forgotten.
_FORGOTTEN_AFTER = 10.0


class ClutterFilter:
    """The places of stripes that have become background.

    They stay so here, because a change of exposure can make them new to the tracker. Metering them
    again would change the exposure back, and so on for ever.
    """

    def __init__(self) -> None:
        self._seen: dict[Corners, float] = {}

    def labels(self, reading: Reading, time: float) -> list[Sighting]:
        self._seen = {
            place: seen for place, seen in self._seen.items() if abs(time - seen) < _FORGOTTEN_AFTER
        }
        return [
            sighting
            for sighting in reading.sightings
            if length(sighting.corners) > 0
            and (sighting.code or not self._is_clutter(sighting.corners, reading, time))
        ]

    def _is_clutter(self, corners: Corners, reading: Reading, time: float) -> bool:
        for place in self._seen:
            if math.dist(centre(place), centre(corners)) < max(length(place), length(corners)) / 2:
                self._seen[place] = time
                return True
        if reading.is_clutter(corners):
            self._seen[corners] = time
        return corners in self._seen
