"""Picks, among the known items, the one that a read belongs to."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from appliance.symbologies.code import Marking
from appliance.tracking.items import association
from appliance.tracking.items.item import Item
from appliance.tracking.items.reflection import is_reflection
from appliance.tracking.motion.origin import Origin
from appliance.tracking.motion.track import Read, Track
from decoder._station import Grey


class Followed(NamedTuple):
    """A track, and the item whose code it follows."""

    item: Item
    track: Track


def continuing(equal: Sequence[Followed], reads: Sequence[Read]) -> Iterator[tuple[Followed, Read]]:
    """Pair the reads of one code with its labels that were in view a frame ago, nearest first."""
    pairs = [
        (distance, followed, read)
        for followed in equal
        for read in reads
        if (distance := association.jump(followed.track.before(read.time), read)) is not None
    ]
    taken: set[Track | Read] = set()
    for _, followed, read in sorted(pairs, key=lambda pair: pair[0]):
        if taken.isdisjoint((followed.track, read)):
            taken.update((followed.track, read))
            yield followed, read


def is_read_twice(equal: Sequence[Followed], read: Read) -> bool:
    """A reader may give two outlines for one code, as when glare parts it."""
    return any(
        state.is_seen
        and (state.read.thumbnail is read.thumbnail or association.jump(state, read) is None)
        and association.overlap(state.corners, read.code.corners)
        for state in (track.at(read.time) for _, track in equal)
    )


def mirrored(equal: Sequence[Followed], read: Read, luma: Grey) -> Item | None:
    """The item in view of whose code this is the mirror image, or the original."""
    for item, track in equal:
        state = track.at(read.time)
        is_apart = abs(state.label - read.centre) > read.thumbnail.cell
        if state.is_seen and is_apart and is_reflection(state.corners, read.code.corners, luma):
            return item
    return None


def returning(
    equal: Sequence[Followed], read: Read, origin: Callable[[], Origin]
) -> Followed | None:
    """The nearest hidden code that this can be."""
    hidden = [
        followed
        for followed in equal
        if association.may_return(followed.track, read)
        and association.returns(followed.track, read, origin())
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
        and not any(association.move_apart(track, read, origin()) for track in item.tracks)
    ]
    return min(bearers, key=lambda item: min(_distance(t, read) for t in item.tracks), default=None)


def _distance(track: Track, read: Read) -> float:
    return abs(track.at(read.time).centre - read.centre)
