"""Follows unread bars from frame to frame, and logs those that leave without having been read."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from appliance.unread.diagnosis import diagnose, room_around
from appliance.unread.likeness import are_bars
from appliance.unread.log import UnreadLog
from appliance.unread.stripes import blurred_stripes, sharp_stripes_outside
from decoder._station import Corners, Grey, Sighting, centre, length

if TYPE_CHECKING:
    from appliance.symbologies.options import SymbologyOptions
    from appliance.tracking.frame_reader import Reading
    from hw.sources.source import Frame

# Seconds without its bars after which an item has left. A hand may turn it away for a moment.
_GONE_AFTER = 1.0
# Frames in which bars must be seen to be an item's. Print and edges pass for bars now and then.
_FEWEST_FRAMES = 4
# Bars within this many lengths of each other are on one pack.
_SAME_PACK = 1.0
# The least length by which that is measured, as a share of the picture's longer side. Unread bars
# are often outlined only in part.
_LEAST_LENGTH = 0.25
# Room to the picture's edge, in lengths of the bars, beyond which more makes no better view.
_ENOUGH_ROOM = 0.5
# Bars that leave within these seconds of each other are on one pack too, however far apart.
_TOGETHER = 0.25
_MOST_FOLLOWED = 4
# Seconds between looks for bars that the decoder does not report, and how many must find them.
_LOOK_EVERY, _FEWEST_LOOKS = 0.18, 3
# Seconds after a code was in view in which such bars are that item's, on its way.
_ON_ITS_WAY = 2.0


@dataclass(eq=False)
class _Attempt:
    """The visit of some bars, and the best view of them so far."""

    place: Corners
    seen: float = -math.inf
    frames: int = 0
    was_read: bool = False
    merit: float = -math.inf
    view: tuple[Grey, Sighting] | None = None

    def note(self, sighting: Sighting, luma: Grey, time: float) -> None:
        bars, (height, width) = sighting.corners, luma.shape
        self.frames += self.seen != time
        self.place, self.seen = bars, time
        room = min(room_around(bars, (0, 0), (width - 1, height - 1)), _ENOUGH_ROOM)
        if (merit := length(bars) * (_ENOUGH_ROOM + room)) > self.merit:
            self.merit, self.view = merit, (luma, sighting)


class Watcher:
    """Tells the log of each item, read or not. Give it every frame, after the frame's beeps.

    A still or well-read frame costs a few comparisons. An item is diagnosed once, when it has left.
    """

    def __init__(self, log: UnreadLog, options: SymbologyOptions) -> None:
        self._log, self._options = log, options
        self._attempts: list[_Attempt] = []
        self._unreported: _Attempt | None = None
        self._time, self._frame_time = 0.0, math.nan
        self._looked = self._busy = self._code_seen = self._moved = -math.inf

    def follow(self, reading: Reading, frame: Frame) -> None:
        step, self._frame_time = abs(frame.time - self._frame_time), frame.time
        self._time += 0 if math.isnan(step) else step  # A recording's times may run back.
        if scans := reading.scans:
            self._log.note_read(len(scans))
        if any(sighting.code for sighting in reading.sightings):
            self._code_seen = self._time
        if gone := next(filter(self._has_left, self._attempts), None):
            self._conclude(gone.seen, reading.zone)
        if reading.sightings or self._attempts:
            self._follow_bars(reading, frame.luma)
        self._follow_unreported(reading, frame.luma)

    def _has_left(self, attempt: _Attempt) -> bool:
        return self._time - attempt.seen > _GONE_AFTER

    def _conclude(self, left: float, zone: Corners | None) -> None:
        """Log the pack whose bars were last seen at this time, unless any code on it was read."""
        pack = [each for each in self._attempts if abs(each.seen - left) <= _TOGETHER]
        self._attempts = [each for each in self._attempts if each not in pack]
        if any(each.was_read for each in pack) or abs(self._code_seen - left) <= _TOGETHER:
            return
        seen = (each for each in pack if each.frames >= _FEWEST_FRAMES)
        if (best := max(seen, key=lambda each: each.merit, default=None)) and best.view:
            self._log.note_unread(diagnose(*best.view, zone, self._options))

    def _follow_bars(self, reading: Reading, luma: Grey) -> None:
        least = _LEAST_LENGTH * max(luma.shape)
        for sighting in reading.sightings:
            bars = sighting.corners
            if sighting.code or not length(bars) or not reading.is_foreground(bars):
                continue
            is_scanned = any(_is_near(bars, code, least) for code in reading.scanned)
            if not is_scanned and (sighting.guess or are_bars(luma, bars)):
                self._note(sighting, luma, least)
        for attempt in self._attempts:
            attempt.was_read |= any(_is_near(attempt.place, c, least) for c in reading.scanned)

    def _note(self, sighting: Sighting, luma: Grey, least: float) -> None:
        bars = sighting.corners
        unread = (each for each in self._attempts if not each.was_read)
        attempt = next((each for each in unread if _is_near(bars, each.place, least)), None)
        if attempt is None:
            if len(self._attempts) == _MOST_FOLLOWED:
                return
            self._attempts.append(attempt := _Attempt(bars))
        attempt.note(sighting, luma, self._time)

    def _follow_unreported(self, reading: Reading, luma: Grey) -> None:
        """Only for an item of which the decoder reports nothing at all."""
        attempt = self._unreported
        if reading.moving:
            self._moved = self._time
        if reading.scanned or any(each.frames >= _FEWEST_FRAMES for each in self._attempts):
            self._busy, self._unreported = self._time, None
        elif attempt and self._has_left(attempt):
            self._unreported = None
            if attempt.view and attempt.frames >= _FEWEST_LOOKS:
                self._log.note_unread(diagnose(*attempt.view, reading.zone, self._options))
        elif self._is_time_to_look():
            self._looked = self._time
            outside = sharp_stripes_outside(luma, reading.zone) if reading.zone else None
            bars = outside or blurred_stripes(luma)
            if bars and reading.is_foreground(bars) and (outside or are_bars(luma, bars)):
                self._unreported = attempt or _Attempt(bars)
                self._unreported.note(Sighting(bars, (), None), luma, self._time)

    def _is_time_to_look(self) -> bool:
        is_due = self._time - self._looked >= _LOOK_EVERY
        has_moved = self._time - self._moved <= _GONE_AFTER
        return is_due and has_moved and self._time - self._busy >= _ON_ITS_WAY


def _is_near(one: Corners, other: Corners, least: float) -> bool:
    reach = _SAME_PACK * max(length(one), length(other), least)
    return math.dist(centre(one), centre(other)) <= reach
