"""The focus aid. It works on the thread of whoever asks: nobody looking, nothing computed."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from appliance.status.live import View
from web.contracts.station import Station
from web.video.sharpness import pixels_per_module, sharpness

if TYPE_CHECKING:
    from decoder._station import Sighting

# Seconds for which the peak stands: time to turn a lens past its best, and back.
PEAK_WINDOW = 15.0
# Seconds for which all who ask share one measurement.
_SHORTEST_INTERVAL = 0.1
# Both leave the decoder a margin for tilt, motion and poor print. The blur is the standard
# deviation of a Gaussian, in modules.
ENOUGH_PIXELS, TOLERABLE_BLUR = 2.0, 0.6
# Pixels measured each way from the middle of the subject, which bounds the cost on any camera.
_REACH = 200
# Pixels taken in around a code. Under heavy blur only its quiet zones are still white.
_MARGIN = 16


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
            sharp = sharpness(_around(view.luma, sighting))
            if sighting and sighting.code:
                pixels = pixels_per_module(view.luma, sighting.code)
        if sharp is not None:
            self._recent.append((now, sharp))
        while self._recent and now - self._recent[0][0] > PEAK_WINDOW:
            self._recent.popleft()
        return {
            "subject": subject,
            "sharpness": _rounded(sharp),
            "peak": _rounded(max((value for _, value in self._recent), default=None)),
            "enough_sharpness": _rounded(_enough_sharpness(pixels or ENOUGH_PIXELS)),
            "pixels_per_module": _rounded(pixels),
            "enough_pixels_per_module": ENOUGH_PIXELS,
        }


def _rounded(value: float | None) -> float | None:
    return None if value is None else round(value, 1)


def _enough_sharpness(pixels: float) -> float:
    """That of an edge under the tolerable blur: the larger the code, the less it needs."""
    return 100 * math.erf(1 / (math.sqrt(2) * TOLERABLE_BLUR * max(pixels, ENOUGH_PIXELS)))


def _likeliest(view: View) -> Sighting | None:
    """A read code, or else bars near the middle: those further out may be a sharp background."""
    size = np.array(view.luma.shape[::-1])

    def off_centre(sighting: Sighting) -> float:
        return float(np.abs(np.mean(sighting.corners, axis=0) / size - 0.5).max())

    read = [sighting for sighting in view.sightings if sighting.code]
    central = [sighting for sighting in view.sightings if off_centre(sighting) < 0.25]
    return min(read or central, key=off_centre, default=None)


def _around(luma: NDArray[np.uint8], sighting: Sighting | None) -> NDArray[np.uint8]:
    """The sighting, or with none the middle half of the picture."""
    size = np.array(luma.shape[::-1])
    middle, reach = size / 2, size / 4
    if sighting:
        middle = np.mean(sighting.corners, axis=0)
        reach = np.ptp(sighting.corners, axis=0) / 2 + _MARGIN
    reach = np.minimum(reach, _REACH)
    (left, top), (right, bottom) = np.clip([middle - reach, middle + reach], 0, size).astype(int)
    return luma[top:bottom, left:right]
