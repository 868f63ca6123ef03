"""The rules by which a read belongs to a code that is being followed, or to none."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from appliance.symbologies.code import Marking
from appliance.tracking import twins
from appliance.tracking.item import Item
from appliance.tracking.track import TRACED_FOR, Origin, Read, State, Track
from decoder._station import Corners, Grey, turn_between

# A code is this many lengths from where it is expected, at the most.
_MOST_JUMP = 0.75
# Movement is carried forward for no longer than this many seconds: a hand soon changes course.
_COASTING = 0.2
# How near a hidden code must come back to its pack, in the radii of the pack's template: when it
# comes in over the picture's edge, and when it appears within the picture.
_NEAR_EDGE, _NEAR_PACK = 1.4, 2.8
# A code whose pack has been lost is "where it was, as it was" within the first share of its length
# for its place, the second for its size, and these degrees.
_UNMOVED, _UNRESIZED, _UNTURNED = 0.2, 0.07, 10.0

_One = TypeVar("_One")
_Other = TypeVar("_Other")


class Followed(NamedTuple):
    """A track, and the item whose code it follows."""

    item: Item
    track: Track


def nearest_first(pairs: Iterable[tuple[float, _One, _Other]]) -> dict[_Other, _One]:
    """Of pairs that lie so far apart, those that are left when each takes its nearest."""
    paired: dict[_Other, _One] = {}
    for _, one, other in sorted(pairs, key=lambda pair: pair[0]):
        if other not in paired and one not in paired.values():
            paired[other] = one
    return paired


def continuing(equal: Sequence[Followed], reads: Sequence[Read]) -> dict[Read, Followed]:
    """Pair the reads of one code with its labels that were in view a frame ago."""
    return nearest_first(
        (distance, followed, read)
        for followed in equal
        for read in reads
        if (distance := _jump(followed.track.before(read.time), read)) is not None
    )


def is_read_twice(equal: Sequence[Followed], read: Read) -> bool:
    """A reader may give two outlines for one code, as when glare parts it."""
    return any(
        state.is_seen
        and (state.read.thumbnail is read.thumbnail or _jump(state, read) is None)
        and _overlap(state.corners, read.code.corners)
        for state in (track.at(read.time) for _, track in equal)
    )


def twin(
    equal: Sequence[Followed], new: Track, luma: Grey, origin: Callable[[], Origin]
) -> Item | None:
    """The item in view that shows this code once more: in a mirror, or on a further side."""
    read = new.first
    for item, track in equal:
        state = track.at(read.time)
        if state.is_seen and abs(state.label - read.centre) > read.thumbnail.cell:
            if twins.is_reflection(state.corners, read.code.corners, luma):
                return item
            if twins.comes_round(
                new, origin, track, shape := item.shape or twins.usual_shape(track)
            ):
                item.shape = shape
                return item
    return None


def returning(
    equal: Sequence[Followed], read: Read, origin: Callable[[], Origin]
) -> Followed | None:
    """The nearest hidden code that this can be."""
    hidden = [
        followed
        for followed in equal
        if _may_return(followed.track, read) and _returns(followed.track, read, origin())
    ]
    return min(hidden, key=lambda followed: _distance(followed.track, read), default=None)


def bearing(
    items: Sequence[Item], new: Track, marking: Marking, origin: Callable[[], Origin]
) -> Item | None:
    """The nearest item of the same product that has not shown a code of this symbology."""
    read = new.first
    latest = max((item.began for item in items if item.began <= read.time), default=read.time)
    bearers = [
        item
        for item in items
        if item.marking.fits(marking)
        and item.lacks(read.code)
        and item.was_there_with(new)
        # One that was out of sight when the next item came has been put away.
        and item.seen >= latest
        and not any(_move_apart(track, read, origin()) for track in item.tracks)
    ]
    return min(bearers, key=lambda item: min(_distance(t, read) for t in item.tracks), default=None)


def _distance(track: Track, read: Read) -> float:
    return abs(track.at(read.time).centre - read.centre)


def _jump(last: State, read: Read) -> float | None:
    """How far a read is from where a visible label is expected, or None if it is too far."""
    if not last.is_seen:
        return None
    expected = last.label + last.velocity * min(read.time - last.time, _COASTING)
    distance = abs(read.centre - expected) / max(read.length, last.read.length)
    return distance if distance <= _MOST_JUMP else None


def _overlap(one: Corners, other: Corners) -> bool:
    """Whether two outlines touch. Two labels have paper between them, so these are of one code."""
    first, second = ([complex(*corner) for corner in corners] for corners in (one, other))
    for a, b, _, d in first, second:
        for side in b - a, d - a:  # Two rectangles that are apart are so along a side of one.
            mine, its = (
                [(p * side.conjugate()).real for p in points] for points in (first, second)
            )
            if max(mine) < min(its) or max(its) < min(mine):
                return False
    return True


def _may_return(track: Track, read: Read) -> bool:
    """False if it needs no tracing to tell that this is not the track's code."""
    time, state = read.time, track.at(read.time)
    if state.seen == time:
        return state.read.thumbnail is not read.thumbnail and _jump(state, read) is not None
    return state.place is not None or time - state.present <= TRACED_FOR


def _returns(track: Track, read: Read, origin: Origin) -> bool:
    """Whether a code that came from `origin` is the hidden code of this track."""
    now, then = track.at(read.time), track.before(origin.time)
    if (traced := origin.way.get(now.seen)) is not None:  # Both were made out in that frame.
        return abs(traced - track.at(now.seen).label) <= _MOST_JUMP * read.length
    return _is_on_pack(then, now, read, origin) or _is_in_place(then, read, origin)


def _is_on_pack(then: State, now: State, read: Read, origin: Origin) -> bool:
    if then.gone or (origin.from_outside and now.gone):
        return False
    thumbnail = read.thumbnail
    reach = max(read.radius, then.radius) * (_NEAR_EDGE if origin.from_outside else _NEAR_PACK)
    return any(
        abs(thumbnail.clipped(at) - origin.point) <= reach for at in (then.centre, then.label)
    )


def _is_in_place(then: State, read: Read, origin: Origin) -> bool:
    if then.place is None:
        return False
    old, distance = then.read, abs(origin.point - then.place) / then.read.length
    if not then.gone:
        return distance <= _MOST_JUMP
    return (
        distance <= _UNMOVED
        and abs(read.length / old.length - 1) <= _UNRESIZED
        and turn_between(read.code.corners, old.code.corners) <= _UNTURNED
    )


def _move_apart(track: Track, read: Read, origin: Origin) -> bool:
    """Whether a visible label and a new code change their distance, as two on one pack cannot."""
    now, then = track.at(read.time), track.at(origin.time)
    if not (now.is_seen and then.is_seen and then.time == origin.time):
        return False
    change = abs(read.centre - now.label) - abs(origin.point - then.label)
    return abs(change) > _MOST_JUMP * max(read.length, now.read.length)
