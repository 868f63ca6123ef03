"""Decides which reads are new items: one item is one scan, however long it stays in view."""

from collections.abc import Callable, Iterator

from appliance.evidence import identity
from appliance.scene import Scene
from appliance.track import HIDDEN_AT_MOST, Track
from decoder import Barcode
from decoder._sighting import Sighting

# A scene that stays still this long, in seconds, with no scanned item in it, is the bare counter.
_SETTLED = 0.2


class Tracker:
    """Follows every barcode-like region from frame to frame, read or not."""

    def __init__(self) -> None:
        self._tracks: list[Track] = []
        self._counter: Scene | None = None
        self._still: tuple[Scene, float] | None = None

    def update(self, sightings: list[Sighting], scene: Scene, time: float) -> list[Barcode]:
        """Take in one frame. Gives the codes of the items that it shows for the first time."""
        self._tracks = [t for t in self._tracks if abs(time - t.seen) <= HIDDEN_AT_MOST]
        scans, followed = [], set()
        for sighting, track in self._pair(sightings, scene, time):
            track.move_to(sighting.corners, time, read=sighting.code is not None)
            followed.add(track)
            if track.code is None and (code := self._proven(sighting, track)):
                track.code = code
                # An item that lay there unread has become part of the counter's picture.
                bare = not scene.same_at(sighting.corners, self._counter)
                track.counter = self._counter if bare else None
                scans.append(code)
        waiting = [t for t in self._tracks if t not in followed and not t.has_gone(scene, time)]
        self._tracks = [*followed, *waiting]
        self._learn_counter(scene, time)
        return scans

    def _proven(self, sighting: Sighting, track: Track) -> Barcode | None:
        if sighting.code or not sighting.guess:
            return sighting.code
        # Pooled guesses may tell of a product in view, but never of a second one just like it.
        code = track.evidence.add(sighting.guess)
        return None if any(_shows(other, code) for other in self._tracks) else code

    def _pair(
        self, sightings: list[Sighting], scene: Scene, time: float
    ) -> Iterator[tuple[Sighting, Track]]:
        """Give each sighting its track, on the strongest grounds first, or else a new one."""

        def same_code(sighting: Sighting, track: Track) -> bool:
            return _shows(track, sighting.guess.code if sighting.guess else sighting.code)

        def scanned_bars(sighting: Sighting, track: Track) -> bool:
            unread = track.code is not None and sighting.code is None
            return unread and track.could_be(sighting.corners, time) and not track.vacated(scene)

        def unread_bars(sighting: Sighting, track: Track) -> bool:
            return track.code is None and track.could_be(sighting.corners, time)

        free, tracks = list(sightings), list(self._tracks)
        for belongs in same_code, scanned_bars, unread_bars:
            yield from _take_nearest(free, tracks, belongs, time)
        for sighting in free:
            yield sighting, Track(sighting.corners, time)

    def _learn_counter(self, scene: Scene, time: float) -> None:
        if self._still is None or not scene.same_as(self._still[0]):
            self._still = scene, time
        elif time - self._still[1] >= _SETTLED and not any(t.code for t in self._tracks):
            self._counter = scene


def _shows(track: Track, code: Barcode | None) -> bool:
    return bool(track.code and code and identity(track.code) == identity(code))


def _take_nearest(
    sightings: list[Sighting],
    tracks: list[Track],
    belongs: Callable[[Sighting, Track], bool],
    time: float,
) -> Iterator[tuple[Sighting, Track]]:
    """Pair off the nearest sightings and tracks that belong together, removing them from both."""
    pairs = [(s, t) for s in sightings for t in tracks if belongs(s, t)]
    for sighting, track in sorted(pairs, key=lambda p: p[1].distance_to(p[0].corners, time)):
        if sighting in sightings and track in tracks:
            sightings.remove(sighting)
            tracks.remove(track)
            yield sighting, track
