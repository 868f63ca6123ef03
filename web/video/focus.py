"""The focus aid. It works on the thread of whoever asks: nobody looking, nothing computed."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable

import numpy as np

from appliance.status.live import TOLERABLE_BLUR, View
from decoder._station import Measure, Sighting
from web.contracts import Station

# Pixels a module that leave the decoder a margin for tilt, motion and poor print.
ENOUGH_PIXELS = 2.0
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
            measures = [Measure(view.luma, s) for s in ([sighting] if sighting else _middle(view))]
            if blurs := [measure.blur for measure in measures if measure.blur]:
                sharp = _sharpness(min(blurs))
            if subject == "code":
                pixels = measures[0].module
        if sharp is not None:
            self._recent.append((now, sharp))
        while self._recent and now - self._recent[0][0] > PEAK_WINDOW:
            self._recent.popleft()
        aim = self._station.aim()
        return {
            "subject": subject,
            "sharpness": _rounded(sharp),
            "peak": _rounded(max((value for _, value in self._recent), default=None)),
            "enough_sharpness": _rounded(
                _sharpness(TOLERABLE_BLUR * max(pixels or 0, ENOUGH_PIXELS))
            ),
            "pixels_per_module": _rounded(pixels),
            "enough_pixels_per_module": ENOUGH_PIXELS,
            # So that this aid's advice is the aiming aid's, whenever that has any.
            "aim": aim.as_dict() if aim else None,
        }


def _sharpness(blur: float) -> float:
    """How much of the way from dark to light an edge goes in two pixels, in per cent."""
    return 100 * math.erf(1 / (math.sqrt(2) * blur))


def _middle(view: View) -> list[Sighting]:
    """The middle half of the picture, to be measured across and down."""
    (top, bottom), (left, right) = ((side / 4, side * 3 / 4) for side in view.luma.shape)
    a, b, c, d = (left, top), (right, top), (right, bottom), (left, bottom)
    return [Sighting((a, b, c, d), (), None), Sighting((b, c, d, a), (), None)]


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
