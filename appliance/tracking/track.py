"""One code followed with its pack: onward from a read, and back to where it came from."""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from appliance.tracking.pack import Pack, radius_for
from appliance.tracking.scene import HISTORY
from appliance.tracking.thumbnail import Box, Thumbnail
from decoder import Barcode
from decoder._station import Corners, centre, length

# Seconds for which a pack is followed with its code hidden. By then, what is followed may well be
# somebody who stands behind it.
HIDDEN_AT_MOST = 15.0
# Seconds for which a pack that did not go out at an edge must be missing: a card that is turned
# over vanishes for an instant.
_VANISHED_AFTER = 0.15
# A place is bare when no more than this share of it is foreground.
_BARE = 0.1
# A label has left its place for good if it would be out of the picture within this many seconds.
_LEAVING_WITHIN = 0.05
# Within this many radii of a pack, nothing becomes background.
_KEPT_RADII = 1.5

# Seconds for which a label is followed back.
TRACED_FOR = 1.0
# A label that is lost within this many steps of the edge has come in there: the edge cuts it.
_OVERSHOOT = 1.5


@dataclass(frozen=True, eq=False)
class Read:
    """A code, with the thumbnail of the frame in which it was read."""

    code: Barcode
    thumbnail: Thumbnail
    centre: complex
    length: float
    box: Box

    @classmethod
    def of(cls, code: Barcode, thumbnail: Thumbnail) -> "Read":
        corners = code.corners
        size = max(length(corners), 1.0)
        return cls(code, thumbnail, complex(*centre(corners)), size, thumbnail.box_of(corners))

    def is_shown(self, thumbnail: Thumbnail, at: complex) -> bool:
        """Whether another thumbnail has this label, with its centre at a point."""
        return self.thumbnail.is_like(self.box, thumbnail.levels, at - self.centre)

    @property
    def time(self) -> float:
        return self.thumbnail.time

    @property
    def radius(self) -> float:
        return radius_for(self.length, self.thumbnail)


class State(NamedTuple):
    """What is known of a track at one time.

    Attributes:
        read: The last read.
        radius: How far the pack is taken to reach. A code that is turned away seems to shrink.
        label: Where the code should be. It moves with the pack, also out of the picture.
        seen: When the label was last read or recognised.
        place: Where that was, until the label is known to have left that place.
        present: When the pack was last in the picture.
        pack: None in the frame of a read, and once the pack has `gone`.
    """

    time: float
    read: Read
    radius: float
    label: complex
    velocity: complex
    seen: float
    place: complex | None
    present: float
    pack: Pack | None = None
    gone: bool = False

    @property
    def is_seen(self) -> bool:
        return self.seen == self.time

    @property
    def centre(self) -> complex:
        return self.pack.centre if self.pack else self.label

    @property
    def corners(self) -> Corners:
        shift = self.label - self.read.centre
        a, b, c, d = ((x + shift.real, y + shift.imag) for x, y in self.read.code.corners)
        return a, b, c, d


class Track:
    """A code and its recent past, so that a late read can be judged by the time of its frame."""

    def __init__(self, read: Read) -> None:
        self.first = read
        self._states = deque([_on_read(read, read.radius, 0)])

    @property
    def now(self) -> State:
        return self._states[-1]

    @property
    def is_dormant(self) -> bool:
        """It is only remembered, and costs nothing."""
        now = self._states[-1]
        return now.gone and (now.place is None or now.time - now.seen > HIDDEN_AT_MOST)

    def at(self, time: float) -> State:
        """The last state up to this time, or else the earliest that is kept."""
        return next((s for s in reversed(self._states) if s.time <= time), self._states[0])

    def before(self, time: float) -> State:
        return next((s for s in reversed(self._states) if s.time < time), self._states[0])

    def reads_since(self, time: float) -> list[Read]:
        """The last read as of each frame since then, and at least that of the last frame."""
        return [state.read for state in self._states if state.time >= time] or [self.now.read]

    def add(self, read: Read) -> None:
        """The code has been read again. What was inferred from that frame on is dropped."""
        time, last = read.time, self.before(read.time)
        while self._states and self._states[-1].time >= time:
            self._states.pop()
        is_unbroken = last.is_seen and time > last.time
        velocity = (read.centre - last.label) / (time - last.time) if is_unbroken else 0
        self._keep(_on_read(read, max(read.radius, last.radius), velocity))

    def follow(self, history: Sequence[Thumbnail]) -> None:
        """Infer the state for each of these thumbnails that has none yet."""
        if self.is_dormant:
            return
        first = len(history)
        while first and history[first - 1].time > self.now.time:
            first -= 1
        for index in range(first, len(history)):
            self._keep(_inferred(self.now, history[index]))

    def give_up(self) -> None:
        """Stop following the pack. The label's place is still remembered."""
        self._states[-1] = self.now._replace(pack=None, gone=True)

    def boxes(self) -> list[Box]:
        """The cells on which the pack may lie."""
        if self.is_dormant:
            return []
        now = self.now
        thumbnail = now.read.thumbnail
        radius = _KEPT_RADII * now.radius
        points = {now.place, None if now.gone else now.centre}
        return [thumbnail.box_around(point, radius) for point in points if point is not None]

    def _keep(self, state: State) -> None:
        self._states.append(state)
        while len(self._states) > 2 and self._states[1].time < state.time - HISTORY:
            self._states.popleft()


def _on_read(read: Read, radius: float, velocity: complex) -> State:
    time = read.time
    place = _place_of(read.centre, velocity, read.thumbnail)
    return State(time, read, radius, read.centre, velocity, time, place, time)


def _place_of(label: complex, velocity: complex, thumbnail: Thumbnail) -> complex | None:
    return label if thumbnail.holds(label + velocity * _LEAVING_WITHIN) else None


def _inferred(last: State, thumbnail: Thumbnail) -> State:
    """The state in a frame in which the code was not read."""
    time = thumbnail.time
    if thumbnail.dark:
        return last._replace(time=time, present=last.present if last.gone else time)
    state = last._replace(time=time) if last.gone else _moved(last, thumbnail)
    if state.place is None or state.is_seen:
        return state
    covered = thumbnail.foreground_share(thumbnail.box_around(state.place, state.read.radius))
    return state if covered > _BARE else state._replace(place=None)


def _moved(last: State, thumbnail: Thumbnail) -> State:
    time = thumbnail.time
    pack = last.pack or Pack.around(last.label, last.radius, last.read.thumbnail, last.velocity)
    was_missing = last.present < last.time
    if time - last.seen > HIDDEN_AT_MOST or (was_missing and time - last.present > _VANISHED_AFTER):
        return last._replace(time=time, pack=None, gone=True)
    if found := pack.found_in(thumbnail):
        return _carried(last, pack, found)
    if not pack.is_out_of(thumbnail, last.label):
        if guessed := pack.guessed_in(thumbnail):
            return last._replace(time=time, pack=guessed, present=time, velocity=0)
        if thumbnail.holds(pack.expected_in(thumbnail)):
            return last._replace(time=time, pack=pack, velocity=0)
    return last._replace(time=time, pack=None, gone=True)


def _carried(last: State, before: Pack, pack: Pack) -> State:
    """The label goes with its pack. It does not jump to a look-alike that passes over it."""
    thumbnail, read = pack.thumbnail, last.read
    label, seen, place = last.label + pack.centre - before.centre, last.seen, last.place
    is_linked = last.is_seen or (place is not None and abs(label - place) <= thumbnail.cell)
    if is_linked and read.is_shown(thumbnail, label):
        seen, place = thumbnail.time, _place_of(label, pack.velocity, thumbnail)
    time = thumbnail.time
    return State(
        time, read, last.radius, label, pack.velocity, seen, place, time, pack.extended(before)
    )


@dataclass(frozen=True)
class Origin:
    """The earliest time and place at which a label can be made out.

    Attributes:
        from_outside: It came in over the edge of the picture, at that place.
        way: Its place at the time of each thumbnail since.
    """

    time: float
    point: complex
    from_outside: bool
    way: dict[float, complex]


def trace_back(read: Read, earlier: Iterable[Thumbnail]) -> Origin:
    """`earlier` has the thumbnails before the read's own, the newest first."""
    pack = Pack.around(read.centre, read.radius, read.thumbnail)
    point, way = read.centre, {read.time: read.centre}
    for thumbnail in earlier:
        if read.time - thumbnail.time > TRACED_FOR:
            break
        found = pack.found_in(thumbnail)
        if found is None or not read.is_shown(thumbnail, found.centre):
            further = pack.centre + _OVERSHOOT * (pack.expected_in(thumbnail) - pack.centre)
            if not thumbnail.holds(further):
                point = further
            break
        pack, point, way[thumbnail.time] = found, found.centre, found.centre
    return Origin(min(way), read.thumbnail.clipped(point), not read.thumbnail.holds(point), way)
