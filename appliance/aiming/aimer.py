"""Picks the barcode that somebody is trying to scan, and keeps its aim steady enough to follow."""

import math
from collections import deque
from statistics import median

from appliance.aiming.bar_run import BarRun, follow_bars
from appliance.aiming.placement import BEST, Placement
from appliance.aiming.problem import MODULES, problem_of
from appliance.status.live import Aim, Hint, Problem
from appliance.tracking.frame_reader import Reading
from decoder._station import Grey, Sighting, centre, length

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
# Pixels a module under which a code's size is its problem, whatever else is wrong with it.
_COARSE = 1.5

Advice = tuple[Hint, Problem | None]


class Aimer:
    """Works out the aim for the barcode that somebody is presenting.

    Give it every frame of one unbroken run. `mirrored` is as for `Placement.hint`.
    """

    def __init__(self, *, mirrored: bool) -> None:
        self._mirrored = mirrored
        self._recent: deque[tuple[float, Placement]] = deque()
        self._presence = 0.0
        self._is_backing_away = False
        self._aim: Aim | None = None
        self._time = self._scanned_at = self._seen_at = self._attempt_began = -math.inf
        self._hint_shown = self._hint_right = -math.inf

    def update(self, reading: Reading, luma: Grey, time: float) -> Aim | None:
        """The aim after a frame, or None if there is nothing to aim."""
        step, self._time = min(abs(time - self._time), _LONGEST_STEP), time
        if reading.scans:
            self._scanned_at = self._attempt_began = time
        target = self._target(reading)
        if target:
            if time - self._seen_at > _PAUSE:
                self._attempt_began = time
            self._seen_at = time
            run, (height, width) = follow_bars(luma, target.corners), luma.shape
            self._note(Placement.of(run.corners, width, height), time)
        self._presence = min(max(self._presence + (step if target else -step), 0), _PRESENT_FOR)
        if time - self._scanned_at < _AFTER_SCAN or time - self._attempt_began > _LONGEST_ATTEMPT:
            self._presence = 0
        if self._presence == 0:
            self._aim, self._is_backing_away = None, False
        elif target and (self._aim or self._presence == _PRESENT_FOR):
            self._aim = self._steadied(luma, run, time)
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

    def _steadied(self, luma: Grey, run: BarRun, time: float) -> Aim:
        measures = zip(*(placement for _, placement in self._recent), strict=True)
        placement = Placement(*map(median, measures))
        hint, problem = self._steady_advice(self._advice(placement, luma, run), time)
        return Aim(hint=hint, size=placement.size, alignment=placement.alignment, problem=problem)

    def _advice(self, placement: Placement, luma: Grey, run: BarRun) -> Advice:
        """Blur does not say on which side the lens is sharp.

        So a blurred code is brought in to its full size, and then backed away until it is coarse.
        """
        hint = placement.hint(mirrored=self._mirrored)
        if hint not in ("closer", "hold"):
            return hint, None
        if placement.length * min(luma.shape) < _COARSE * MODULES and placement.size < BEST:
            self._is_backing_away = False
            return hint, None
        if (problem := problem_of(luma, run)) != "blurred":
            return ("hold", problem) if problem else (hint, None)
        self._is_backing_away |= hint == "hold"
        return ("further", problem) if self._is_backing_away else (hint, None)

    def _steady_advice(self, advice: Advice, time: float) -> Advice:
        shown = (self._aim.hint, self._aim.problem) if self._aim else None
        if advice != shown:
            held = time - self._hint_right < _WRONG_FOR or time - self._hint_shown < _SHOWN_FOR
            if shown and held:
                return shown
            self._hint_shown = time
        self._hint_right = time
        return advice


def _is_of_scanned_item(sighting: Sighting, reading: Reading) -> bool:
    return any(
        math.dist(centre(sighting.corners), centre(item)) <= _SAME_PACK * length(item)
        for item in reading.scanned
    )
