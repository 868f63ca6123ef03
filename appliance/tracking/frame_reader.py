"""The one path from a frame to its items: skip it if idle, decode it in time, track its codes."""

from __future__ import annotations

import math
import time as clocks
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from appliance.symbologies.code import Marking, plain_marking
from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.background import Background
from appliance.tracking.item import Report, Status
from appliance.tracking.labels import Label, Labels, Search
from appliance.tracking.pack import Pack
from appliance.tracking.scene import IdleGate
from appliance.tracking.thumbnail import shrink
from appliance.tracking.tracker import Moment, Tracker
from appliance.tracking.zone import WHOLE, Zone
from decoder._station import Corners, Grey, Sighting, as_grey, method_named

if TYPE_CHECKING:
    from appliance.capture.feed import Numbered
    from appliance.tracking.zxing_pass import ZxingPass
    from decoder import Barcode

# Finds and reads the bars in a picture, for as long as the second argument says so.
Survey = Callable[[Grey, Callable[[], bool]], list[Sighting]]

# Seconds between two frames beyond which a camera has lost its picture, and the pictures of a
# recording have nothing to do with each other.
_BREAK = 1.5
# The least step of the tracker's clock, in seconds: a recording's times may stand or run back.
_LEAST_STEP = 0.001
# Seconds for which a scanned code that is hidden still marks its pack.
_MARKED_FOR = 1.5
_USUAL = SymbologyOptions()
_TRIAL_FRAME = 48, 64


@dataclass(frozen=True)
class Reading:
    """What one frame showed.

    Attributes:
        sightings: All the bars in the zone, read or not, and the 2D codes.
        news: The items that are new, or whose record has grown.
        scanned: The outlines of the codes in view that need no scan, whenever they were read.
        ignored: Those of them that have had none, since they lay there when the picture began.
        zone: The outline of the zone, unless that is the whole picture.
        moving: Something has moved since the frame before.
        time: Seconds on a clock that advances with every frame.
        labels: All that is in view, or lately was.
        unread: The labels of the items that have just left without a scan.
    """

    sightings: list[Sighting]
    news: list[Report]
    scanned: list[Corners]
    ignored: list[Corners]
    zone: Corners | None
    moving: bool
    time: float
    labels: list[Label]
    unread: list[Label]

    @property
    def scans(self) -> list[Barcode]:
        """The codes of the new items."""
        return [report.item.code for report in self.news if report.is_new]


class FrameReader:
    """The reader of one source's frames.

    Args:
        survey: The decoder. It is the method "auto" unless given.
        live: The source is a camera.
        budget: The decoding time allowed for a frame, in seconds.
        zone: Left, top, right and bottom, in per cent of the picture.
        search: Finds codes that the decoder does not report, to tell why they are not read.
        marking_of: Reads the GS1 data of a code.
        patience: Seconds for which a product's bare number waits for GS1 data on the same pack.
    """

    def __init__(
        self,
        survey: Survey | None = None,
        *,
        live: bool = False,
        budget: float = math.inf,
        zone: Sequence[int] = WHOLE,
        zxing: ZxingPass | None = None,
        search: Search | None = None,
        symbologies: SymbologyOptions = _USUAL,
        marking_of: Callable[[Barcode], Marking] = plain_marking,
        patience: float = 0.0,
        clock: Callable[[], float] = clocks.monotonic,
    ) -> None:
        self._survey = survey or method_named("auto").survey
        self._live, self._budget, self._clock = live, budget, clock
        self._percent, self._zxing = tuple(zone), zxing
        self._new_tracker = partial(
            Tracker,
            live=live,
            without_gtin=symbologies.without_gtin,
            marking_of=marking_of,
            patience=patience,
        )
        self._tracker, self._gate = self._new_tracker(), IdleGate()
        self._labels = Labels(symbologies, search)
        self._found: list[Sighting] = []
        self._shape: tuple[int, ...] = ()
        self._zone = Zone(0, 0, 0, 0)
        self._time, self._frame_time, self._began = 0.0, -math.inf, 0.0
        self._offer: Callable[[], None] | None = None

    def read(self, numbered: Numbered) -> Reading:
        """Take in a frame. Call `follow_up` once its items have had their beeps."""
        deadline = self._clock() + self._budget
        luma = as_grey(numbered.frame.luma)
        news = self._advance(numbered.frame.time, luma.shape)
        thumbnail, zone = self._tracker.observe(luma, self._time), self._zone
        moment = Moment(numbered, thumbnail)
        changed = float(thumbnail.changed[thumbnail.box_of(zone.corners)].max())
        if not self._gate.is_idle(self._time, changed) or any(s.guess for s in self._found):
            self._found = self._survey(zone.cut(luma), lambda: self._clock() < deadline)
            self._gate.passed = self._time
        sightings = [zone.placed_sighting(sighting) for sighting in self._found]
        self._tracker.add([sighting.code for sighting in sightings if sighting.code], moment)
        if zxing := self._zxing:
            self._offer = lambda: zxing.offer(moment, zone, self._found, changed)
            if not self._live:  # A recording waits, so that its records are whole at once.
                self.follow_up()
            self._take_look(zxing)
            sightings = zxing.joined_with(sightings, self._time, changed)
        self._labels.follow(sightings, luma, self._tracker.scene)
        self._tracker.add(self._fused(), moment)
        return self._reading(sightings, news + self._finish(), luma)

    def follow_up(self) -> None:
        """Offer the last frame to zxing-cpp."""
        if offer := self._offer:
            self._offer = None
            offer()

    def collect(self, *, ended: bool = False) -> list[Report]:
        """The items of a look that has ended. Call it when no frame has come."""
        if self._zxing:
            self._take_look(self._zxing)
        return self._tracker.end() if ended else self._finish()

    def _take_look(self, zxing: ZxingPass) -> None:
        look = zxing.collect(trusting=not self._live and self._time == self._began)
        if look and look[1].thumbnail.time >= self._began:
            self._tracker.add(*look)

    def _finish(self) -> list[Report]:
        return self._tracker.finish(self._zxing.looked if self._zxing else math.inf)

    def _advance(self, frame_time: float, shape: tuple[int, ...]) -> list[Report]:
        """Move the clock on. After a break, gives what was still waiting."""
        step, self._frame_time = abs(frame_time - self._frame_time), frame_time
        self._time += min(max(step, _LEAST_STEP), 2 * _BREAK)
        if shape != self._shape or (step > _BREAK and not self._live):
            news, self._tracker = self._tracker.end(), self._new_tracker()
            self._shape, self._began = shape, self._time
            self._zone = Zone.of(self._percent, shape)
            return news
        if step > _BREAK:
            self._tracker.lose_picture()
        return []

    def _fused(self) -> list[Barcode]:
        """Fused guesses may tell of a product in view, but never of a second one just like it."""
        guesses = ((e, e.measure.sighting.guess) for e in self._labels.in_view if e.measure)
        codes = (
            e.fuse(guess) for e, guess in guesses if guess and not self._tracker.sees(guess.code)
        )
        return list(filter(None, codes))

    def _reading(self, sightings: list[Sighting], news: list[Report], luma: Grey) -> Reading:
        scanned, ignored = [], []
        for item in self._tracker.items:
            for state in (track.now for track in item.tracks):
                if not state.gone and self._time - state.seen <= _MARKED_FOR:
                    scanned.append(state.corners)
                    if item.status is Status.IGNORED and state.is_seen:
                        ignored.append(scanned[-1])
        outline = None if self._percent == WHOLE else self._zone.corners
        scene, labels = self._tracker.scene, self._labels
        if not news:  # A beep waits for nothing.
            labels.diagnose(luma, scene, self._zone, scanned)
        unread, moving = labels.part(scene), scene.is_moving()
        return Reading(
            sightings, news, scanned, ignored, outline, moving, self._time, labels.in_view, unread
        )


def warm_up() -> None:
    """Call each of the tracker's kernels once, so that no live frame waits for one."""
    means, cell = shrink(np.full(_TRIAL_FRAME, 128, np.uint8))
    background = Background(means, 0.0)
    # A picture that is all foreground has the next one searched for flicker.
    first, second = (
        background.observe(means / np.float32(4), cell, time, ()) for time in (0.0, 1.0)
    )
    pack = Pack.around(first.size / 2, 10.0, first)
    pack.found_in(second)
    pack.guessed_in(second)
    first.is_like(first.box_around(pack.centre, pack.template.radius), second.levels)
