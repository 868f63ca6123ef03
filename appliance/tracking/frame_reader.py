"""Reads a stream of frames: skips the idle ones, decodes the rest in time, and tracks the items."""

import math
import time as clocks
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from appliance.tracking.thumbnail import Scene
from appliance.tracking.track import Track
from appliance.tracking.tracker import Tracker
from decoder import Barcode
from decoder._station import Corners, Grey, Sighting, as_grey, method_named

# An unchanged scene is still decoded this often, in seconds: a lens finding its focus changes the
# bars but not the thumbnail.
_IDLE_INTERVAL = 0.25


@dataclass(frozen=True)
class Reading:
    """What one frame showed, and the items in it that have not been scanned before.

    `scanned` has the outline of every item that is still there, whenever it was scanned, and
    `tracks` has what the tracker knows of them.
    """

    sightings: list[Sighting]
    scans: list[Barcode]
    scanned: list[Corners]
    scene: Scene
    tracks: Sequence[Track] = ()


class FrameReader:
    """Turns frames into scans. `budget` is the decoding time allowed for a frame, in seconds."""

    def __init__(
        self,
        budget: float | None = None,
        clock: Callable[[], float] = clocks.monotonic,
        *,
        method: str = "auto",
    ) -> None:
        self._survey = method_named(method).survey
        self._overlooks = method != "auto"
        self._budget = math.inf if budget is None else budget
        self._clock = clock
        self.forget()

    def forget(self) -> None:
        """Treat the next frame as an unrelated scene."""
        self._tracker = Tracker(overlooks=self._overlooks)
        self._sightings: list[Sighting] = []
        self._decoded: Scene | None = None
        self._decoded_at = -math.inf

    def read(self, luma: Grey, time: float) -> Reading:
        """Take in the frame captured at `time`, in seconds."""
        deadline = self._clock() + self._budget
        luma = as_grey(luma)
        scene = Scene.of(luma)
        if not self._idle(scene, time):
            self._sightings = self._survey(luma, lambda: self._clock() < deadline)
            self._decoded, self._decoded_at = scene, time
        scans = self._tracker.update(self._sightings, scene, time)
        tracks = self._tracker.scanned
        return Reading(self._sightings, scans, [t.corners for t in tracks], scene, tracks)

    def _idle(self, scene: Scene, time: float) -> bool:
        return (
            0 <= time - self._decoded_at < _IDLE_INTERVAL
            and not any(sighting.code or sighting.guess for sighting in self._sightings)
            and scene.same_as(self._decoded)
        )
