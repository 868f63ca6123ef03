"""The focus aid. It works on the thread of whoever asks: nobody looking, nothing computed."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from typing import TYPE_CHECKING

import numpy as np

from appliance.aiming.sharpness import (
    ENOUGH_PIXELS,
    around,
    enough_sharpness,
    pixels_per_module,
    sharpness,
)
from appliance.status.live import View
from web.contracts import Station

if TYPE_CHECKING:
    from decoder._station import Sighting

# Seconds for which the peak stands: time to turn a lens past its best, and back.
PEAK_WINDOW = 15.0
# Seconds for which all who ask share one measurement.
_SHORTEST_INTERVAL = 0.1


class FocusAid:
    """Scores the picture's sharpness, for whoever is focusing the lens."""

    def __init__(self, station: Station, clock: Callable[[], float]) -> None:
        self._station = station
        self._clock = clock
        self._lock = threading.Lock()
        self._recent: deque[tuple[float, float]] = deque()  # (when, sharpness)
        self._answer: dict[str, object] = {}
        self._measured = -math.inf

    def look(self) -> dict[str, object]:
        """The body of /api/focus; the fields are public and described in docs/http-api.md."""
        with self._lock:
            now = self._clock()
            if now - self._measured >= _SHORTEST_INTERVAL:
                self._answer, self._measured = self._measure(now), now
            return self._answer

    def _measure(self, now: float) -> dict[str, object]:
        subject = sharp = pixels = None
        if view := self._station.next_view(None, 0):
            sighting = _likeliest(view)
            subject = "centre" if sighting is None else "code" if sighting.code else "bars"
            sharp = sharpness(around(view.luma, sighting.corners if sighting else None))
            if sighting and sighting.code:
                pixels = pixels_per_module(view.luma, sighting.code)
        if sharp is not None:
            self._recent.append((now, sharp))
        while self._recent and now - self._recent[0][0] > PEAK_WINDOW:
            self._recent.popleft()
        aim = self._station.aim()
        return {
            "subject": subject,
            "sharpness": _rounded(sharp),
            "peak": _rounded(max((value for _, value in self._recent), default=None)),
            "enough_sharpness": _rounded(enough_sharpness(pixels or ENOUGH_PIXELS)),
            "pixels_per_module": _rounded(pixels),
            "enough_pixels_per_module": ENOUGH_PIXELS,
            # So that this aid's advice is the aiming aid's, whenever that has any.
            "aim": asdict(aim) if aim else None,
        }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 1)


def _likeliest(view: View) -> Sighting | None:
    """A read code, or else bars near the middle: those further out may be a sharp background."""
    size = np.array(view.luma.shape[::-1])

    def off_centre(sighting: Sighting) -> float:
        return float(np.abs(np.mean(sighting.corners, axis=0) / size - 0.5).max())

    read = [sighting for sighting in view.sightings if sighting.code]
    central = [sighting for sighting in view.sightings if off_centre(sighting) < 0.25]
    return min(read or central, key=off_centre, default=None)
