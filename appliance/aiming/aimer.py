"""Picks the barcode that somebody is trying to scan, and keeps its aim steady enough to follow."""

import math
from collections import deque
from statistics import median

from appliance.aiming.placement import Placement
from appliance.status.live import Aim, Hint
from appliance.tracking.frame_reader import Reading
from decoder._station import Sighting, centre, length

# All in seconds. Bars must be in view this long to be aimed, and out of view as long to be let go.
_PRESENT_FOR = 0.3
# The most that one frame counts towards that, so that a slow camera's single frame does not do.
_LONGEST_STEP = 0.15
# Silence after a scan: the beep stands alone, and the item has time to leave.
_AFTER_SCAN = 1.0
# The placement is the median over this time, as the outline of unread bars jumps about.
_SMOOTHING = 0.25
# A hint gives way once it has been wrong for the first time, and shown for the second.
_WRONG_FOR, _SHOWN_FOR = 0.25, 0.8
# Stripes that never rest, as on a belt, are given up after the first time, until a scan or a
# pause of the second.
_LONGEST_ATTEMPT, _PAUSE = 60.0, 2.0
# Bars within this many lengths of a scanned code are taken to be on its pack.
_SAME_PACK = 1.0


class Aimer:
    """Works out the aim for the barcode that somebody is presenting.

    Give it every frame of one unbroken run. `mirrored` is as for `Placement.hint`.
    """

    def __init__(self, *, mirrored: bool) -> None:
        self._mirrored = mirrored
        self._recent: deque[tuple[float, Placement]] = deque()
        self._presence = 0.0
        self._aim: Aim | None = None
        self._time = self._scanned_at = self._seen_at = self._attempt_began = -math.inf
        self._hint_shown = self._hint_right = -math.inf

    def update(self, reading: Reading, size: tuple[int, int], time: float) -> Aim | None:
        """The aim after a frame of this width and height, or None if there is nothing to aim."""
        step, self._time = min(abs(time - self._time), _LONGEST_STEP), time
        if reading.scans:
            self._scanned_at = self._attempt_began = time
        target = self._target(reading)
        if target:
            if time - self._seen_at > _PAUSE:
                self._attempt_began = time
            self._seen_at = time
            self._note(Placement.of(target.corners, *size), time)
        self._presence = min(max(self._presence + (step if target else -step), 0), _PRESENT_FOR)
        if time - self._scanned_at < _AFTER_SCAN or time - self._attempt_began > _LONGEST_ATTEMPT:
            self._presence = 0
        if self._presence == 0:
            self._aim = None
        elif target and (self._aim or self._presence == _PRESENT_FOR):
            self._aim = self._steadied(time)
        return self._aim

    def _target(self, reading: Reading) -> Sighting | None:
        """The paper follows the bars with the most edges; here, the likeliest or the longest."""
        candidates = [
            sighting
            for sighting in reading.sightings
            if length(sighting.corners) > 0
            and not _is_of_scanned_item(sighting, reading)
            and not reading.is_clutter(sighting.corners)
        ]
        return max(candidates, key=lambda s: (s.guess is not None, length(s.corners)), default=None)

    def _note(self, placement: Placement, time: float) -> None:
        self._recent.append((time, placement))
        while abs(time - self._recent[0][0]) > _SMOOTHING:
            self._recent.popleft()

    def _steadied(self, time: float) -> Aim:
        measures = zip(*(placement for _, placement in self._recent), strict=True)
        placement = Placement(*map(median, measures))
        hint = self._steady_hint(placement.hint(mirrored=self._mirrored), time)
        return Aim(hint=hint, size=placement.size, alignment=placement.alignment)

    def _steady_hint(self, hint: Hint, time: float) -> Hint:
        if self._aim is None or hint != self._aim.hint:
            held = time - self._hint_right < _WRONG_FOR or time - self._hint_shown < _SHOWN_FOR
            if self._aim and held:
                return self._aim.hint
            self._hint_shown = time
        self._hint_right = time
        return hint


def _is_of_scanned_item(sighting: Sighting, reading: Reading) -> bool:
    return any(
        math.dist(centre(sighting.corners), centre(item)) <= _SAME_PACK * length(item)
        for item in reading.scanned
    )
