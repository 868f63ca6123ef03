"""What is known of the label in view: the exposure that it needs, and how fast it moves."""

from collections import deque
from statistics import median

from decoder._station import Corners, centre, length

# Seconds of which the brightest frame counts. They hold several peaks of any mains flicker, and
# outlast a label's way out of the picture, so the exposure does not hunt.
_LIGHT_WINDOW = 0.45
# Seconds between two places that give a speed: the outline of unread bars jumps about.
_SHORTEST_BASE, _LONGEST_BASE = 0.06, 0.21
# Every label is taken to be as long as an EAN-13.
_MODULES = 95
# Speeds that are kept of one label: two seconds' worth, and those that count as recent.
_SPEEDS, _OF_LATE = 60, 10


class Label:
    """One label's visit. A total is a shutter time multiplied by a gain."""

    def __init__(self, time: float) -> None:
        self.came = self.seen = time
        self.was_read = False
        self._totals: deque[tuple[float, float]] = deque()
        self._places: deque[tuple[float, Corners]] = deque()
        self._speeds: deque[float] = deque(maxlen=_SPEEDS)

    @property
    def total(self) -> float:
        return min(total for _, total in self._totals)

    @property
    def speed(self) -> float | None:
        """Across the bars, in modules a second: the highest of late, as a hand wavers."""
        return max(list(self._speeds)[-_OF_LATE:], default=None)

    @property
    def usual_speed(self) -> float:
        return median(self._speeds or [0.0])

    def note_light(self, time: float, total: float) -> None:
        self.seen = time
        self._totals.append((time, total))
        while time - self._totals[0][0] > _LIGHT_WINDOW:
            self._totals.popleft()

    def note_place(self, time: float, corners: Corners) -> None:
        self._places.append((time, corners))
        while len(self._places) > 2 and time - self._places[0][0] > _LONGEST_BASE:
            self._places.popleft()
        then, before = self._places[0]
        if time - then >= _SHORTEST_BASE:
            moved = complex(*centre(corners)) - complex(*centre(before))
            across = complex(*corners[1]) - complex(*corners[0])
            pixels = abs((moved * across.conjugate()).real) / (abs(across) or 1)
            module = max(length(outline) for _, outline in self._places) / _MODULES
            self._speeds.append(pixels / module / (time - then))
