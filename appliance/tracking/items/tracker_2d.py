"""Follows the codes of the other symbologies, each look by the time of its own frame."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from appliance.capture.feed import Numbered
from appliance.symbologies.code import TWO_DIMENSIONAL, Code
from appliance.symbologies.strip import lies_on
from appliance.tracking.fusion import identity
from appliance.tracking.items.decode_worker import Scout
from appliance.tracking.thumbnail import Scene
from appliance.tracking.track import GONE_AFTER, HIDDEN_AT_MOST, Track
from appliance.tracking.tracker import Tracker
from decoder._station import Corners, Sighting

if TYPE_CHECKING:
    from appliance.symbologies.zxing import Zxing

# An unchanged scene is still looked at this often, in seconds, as a lens may be finding its focus.
_IDLE_INTERVAL = 0.5
# Seconds for which an outline is still drawn on later frames, though the picture has changed.
_OUTLINE_LASTS = 0.25
# Bare frames kept while a look goes on: more than the tracker needs to see an item gone.
_MOST_BARE_FRAMES = 64


@dataclass(frozen=True)
class Moment:
    """A frame, and what the scan loop knew of it. `bars` are those the decoder could not read."""

    numbered: Numbered
    scene: Scene
    visit: int
    bars: list[Corners]

    @property
    def time(self) -> float:
        return self.numbered.frame.time


class Finding(NamedTuple):
    """What a look showed: codes that are new, and those that are back, with their last sighting."""

    moment: Moment
    new: list[Track]
    returned: list[tuple[Track, float]]


class Lookout:
    """For the scan loop's thread. `time` is that of the last frame that it has judged."""

    def __init__(self, zxing: Zxing, scout: Scout) -> None:
        self.time = -math.inf
        self._zxing, self._scout = zxing, scout
        self._tracker = Tracker(overlooks=True)
        self._pending: Moment | None = None
        self._bare: deque[tuple[Scene, float]] = deque(maxlen=_MOST_BARE_FRAMES)
        self._looked: Moment | None = None
        self._read: list[Code] = []
        self._believed: list[Code] = []
        self._read_at: dict[tuple[str, str], float] = {}

    @property
    def tracks(self) -> list[Track]:
        return self._tracker.scanned

    def offer(self, moment: Moment, *, is_bare: bool) -> None:
        """Give it every frame. It begins a look if it is free and there may be something new."""
        if self._pending is None and self._is_unchanged(moment):
            self._follow(self._believed, moment)
        elif self._pending is None and self._scout.is_free:
            self._pending = moment
            self._scout.begin(partial(self._zxing.read, moment.numbered.frame.luma, moment.bars))
        elif is_bare:  # It needs no look to tell that an item has gone.
            self._bare.append((moment.scene, moment.time))
            if self._pending is None:
                self._pass_bare_frames()

    def collect(self, *, trusting: bool = False) -> Finding | None:
        """What the look found, if one has ended.

        `trusting` is for a picture that stands alone, so that no other frame can confirm it.
        """
        if self._pending is None or (codes := self._scout.result()) is None:
            return None
        moment, self._pending = self._pending, None
        self._looked, self._read = moment, codes
        self._believed = codes if trusting else self._confirmed(codes, moment.time)
        absent = [(t, t.seen) for t in self.tracks if moment.time - t.seen > GONE_AFTER]
        for track, _ in absent:
            if any(_is_next(code, track, moment.scene) for code in self._believed):
                self._tracker.drop(track)
        new = self._follow(self._believed, moment)
        read = [code.corners for code in self._believed]
        returned = [(t, seen) for t, seen in absent if t.seen > seen and t.corners in read]
        self._pass_bare_frames()
        return Finding(moment, new, returned)

    def outlines(self, moment: Moment) -> list[Sighting]:
        """The codes of the last look, as far as they still hold for this frame."""
        if (looked := self._looked) is None:
            return []
        is_fresh = abs(moment.time - looked.time) <= _OUTLINE_LASTS
        return [
            Sighting(code.corners, (), code)
            for code in self._believed
            if is_fresh or moment.scene.same_at(code.corners, looked.scene)
        ]

    def _is_unchanged(self, moment: Moment) -> bool:
        return (
            self._looked is not None
            and 0 <= moment.time - self._looked.time < _IDLE_INTERVAL
            and len(self._believed) == len(self._read)
            and moment.scene.same_as(self._looked.scene)
        )

    def _confirmed(self, codes: list[Code], time: float) -> list[Code]:
        """Bars have a weak check or none, so two frames must agree. 2D codes correct errors."""
        earlier = {
            key: seen for key, seen in self._read_at.items() if abs(time - seen) <= HIDDEN_AT_MOST
        }
        self._read_at = earlier | {identity(code): time for code in codes}
        return [c for c in codes if c.symbology in TWO_DIMENSIONAL or identity(c) in earlier]

    def _follow(self, codes: list[Code], moment: Moment) -> list[Track]:
        sightings = [Sighting(code.corners, (), code) for code in codes]
        # Bars that blur are followed unread. A 2D code must not be taken to be the EAN beside it.
        squares = [t for t in self.tracks if t.code and t.code.symbology in TWO_DIMENSIONAL]
        sightings += [
            Sighting(bars, (), None)
            for bars in moment.bars
            if not any(lies_on(bars, code.corners) for code in codes)
            and not any(track.could_be(bars, moment.time) for track in squares)
        ]
        self.time = moment.time
        new = self._tracker.update(sightings, moment.scene, moment.time)
        return [track for code in new for track in self.tracks if track.code is code]

    def _pass_bare_frames(self) -> None:
        while self._bare:
            scene, self.time = self._bare.popleft()
            self._tracker.update([], scene, self.time)


def _is_next(code: Code, track: Track, scene: Scene) -> bool:
    """Whether this is the same code on the next pack of a row."""
    is_same = track.code is not None and identity(track.code) == identity(code)
    return is_same and track.is_followed_by(code.corners, scene)
