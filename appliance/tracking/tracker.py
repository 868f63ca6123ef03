"""Decides which reads are new items: one item is one scan, however long it stays in view."""

from collections.abc import Callable, Iterator

from appliance.tracking.fusion import identity
from appliance.tracking.thumbnail import Scene
from appliance.tracking.track import HIDDEN_AT_MOST, OVERLOOKED_AT_MOST, Track
from decoder import Barcode
from decoder._station import Sighting, length

# A scene that stays still this long, in seconds, with no scanned item in it, is the bare counter.
_SETTLED = 0.2


class Tracker:
    """Follows every barcode-like region from frame to frame, read or not.

    `overlooks` is for a method that may show nothing of a code in plain view. The picture itself
    must then tell whether an item has gone.
    """

    def __init__(self, *, overlooks: bool = False) -> None:
        self._overlooks = overlooks
        self._time = 0.0
        self._tracks: list[Track] = []
        self._counter: Scene | None = None
        self._still: tuple[Scene, float] | None = None

    @property
    def scanned(self) -> list[Track]:
        """The scanned items that have not gone."""
        return [track for track in self._tracks if track.code]

    def update(self, sightings: list[Sighting], scene: Scene, time: float) -> list[Barcode]:
        """Take in one frame. Gives the codes of the items that it shows for the first time."""
        unbroken, self._time = abs(time - self._time) <= HIDDEN_AT_MOST, time
        timeout = OVERLOOKED_AT_MOST if self._overlooks and unbroken else HIDDEN_AT_MOST
        self._tracks = [t for t in self._tracks if abs(time - t.seen) <= timeout]
        scans, followed = [], set()
        for sighting, track in self._pair(sightings, scene, time):
            track.move_to(sighting.corners, time, read=sighting.code is not None)
            track.scene = scene
            followed.add(track)
            if track.code is None and (code := self._proven(sighting, track)):
                track.code = code
                # An item that lay there unread has become part of the counter's picture.
                bare = not scene.same_at(sighting.corners, self._counter)
                track.counter = self._counter if bare else None
                scans.append(code)
        waiting = [t for t in self._tracks if t not in followed and self._stays(t, scene, time)]
        self._tracks = [*followed, *waiting]
        self._learn_counter(scene, time)
        return scans

    def drop(self, track: Track) -> None:
        """The caller knows that this item has gone."""
        self._tracks.remove(track)

    def _stays(self, track: Track, scene: Scene, time: float) -> bool:
        """Whether to keep a track that has no sighting in this frame."""
        if not (self._overlooks and track.code):
            return not track.has_gone(scene, time)
        if not track.vacated(scene) and scene.same_at(track.corners, track.scene):
            track.move_to(track.corners, time, read=False)
        return track.may_be_overlooked(scene, time)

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

        # An outline of no length comes with scanlines that crossed no bars.
        free, tracks = [s for s in sightings if length(s.corners) > 0], list(self._tracks)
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
