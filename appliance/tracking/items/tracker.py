"""Gives each read to the item that bears it, or else to a new one."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

from appliance.capture.feed import Numbered
from appliance.symbologies.code import Marking
from appliance.tracking.items import association
from appliance.tracking.items.item import Identity, Item, Report, Status, identity
from appliance.tracking.items.non_gtin_filter import NonGtinFilter
from appliance.tracking.items.reflection import is_reflection
from appliance.tracking.items.start_filter import StartFilter
from appliance.tracking.motion.origin import Origin, trace_back
from appliance.tracking.motion.track import HISTORY, Read, Track
from appliance.tracking.scene.background import Background
from appliance.tracking.scene.thumbnail import Thumbnail, shrink
from decoder import Barcode
from decoder._station import Corners, Grey

# Bars of which less than this share is foreground belong to the background.
_IN_BACKGROUND = 0.3
# Of the packs whose codes have been hidden for longer than these seconds, only this many are
# followed on. The rest are remembered by their places, up to the last number.
_LONG_HIDDEN, _MOST_HIDDEN, _MOST_DORMANT = 3.0, 2, 64


@dataclass(frozen=True)
class Moment:
    """A frame with its thumbnail."""

    numbered: Numbered
    thumbnail: Thumbnail


class Tracker:
    """The items of one unbroken run of frames of one size.

    Attributes:
        items: Those in view, and those that may come back.
    """

    def __init__(
        self, *, live: bool, without_gtin: str, marking_of: Callable[[Barcode], Marking]
    ) -> None:
        self.items: list[Item] = []
        self._background: Background | None = None
        self._without_gtin, self._marking_of = without_gtin, marking_of
        self._start = StartFilter() if live else None
        self._non_gtin = NonGtinFilter()
        self._history: deque[Thumbnail] = deque()
        self._news: dict[Item, Numbered] = {}

    def observe(self, luma: Grey, time: float) -> Thumbnail:
        """Begin on a frame. Then `add` its codes, and `finish`."""
        means, cell = shrink(luma)
        self._background = self._background or Background(means, time)
        kept = (box for item in self.items for track in item.tracks for box in track.boxes())
        thumbnail = self._background.observe(means, cell, time, kept)
        self._history.append(thumbnail)
        while self._history[0].time < time - HISTORY:
            self._history.popleft()
        if self._start:
            self._start.observe(thumbnail)
        return thumbnail

    def lose_picture(self) -> None:
        """The camera has given no frames for a while."""
        if self._start:
            self._start.restart()

    def is_clutter(self, corners: Corners) -> bool:
        """Whether an outline in the last frame lies on what has rested until it was background."""
        thumbnail = self._history[-1]
        box = thumbnail.box_of(corners)
        is_settled = self._background is not None and self._background.has_settled(box)
        return is_settled and thumbnail.foreground_share(box) < _IN_BACKGROUND

    def sees(self, code: Barcode) -> bool:
        """Whether an equal code was in view a frame ago."""
        return any(track.now.is_seen for _, track in self._tracks_of(identity(code)))

    def add(self, codes: Sequence[Barcode], moment: Moment) -> None:
        """Take in the codes of a frame, which may be an earlier one."""
        reads: dict[Identity, list[Read]] = {}
        # The EAN first: of codes that come together, it is the one that every till knows.
        for code in sorted(codes, key=lambda code: len(code.text)):
            self._unlearn(read := Read.of(code, moment.thumbnail))
            reads.setdefault(identity(code), []).append(read)
        left = [read for key, equal in reads.items() for read in self._continue(key, equal, moment)]
        if left:
            self._follow()
        for read in left:
            if not self._is_read_twice(read):
                self._place(read, moment)

    def finish(self, looked: float = math.inf) -> list[Report]:
        """What the frames so far have brought. All symbologies are read up to the time `looked`."""
        if self.items:
            self._follow()
            time = self._history[-1].time
            self._news.update(self._non_gtin.release(self.items, min(looked, time)))
            self._prune(time)
        reports = []
        for item, numbered in sorted(self._news.items(), key=lambda entry: entry[1].number):
            reports.append(Report(item, numbered, is_new=not item.is_reported))
            item.is_reported = True
        self._news.clear()
        return reports

    def end(self) -> list[Report]:
        """No more frames will come, so nothing is worth waiting for."""
        self._news.update(self._non_gtin.release(self.items, math.inf))
        return self.finish()

    def _tracks_of(self, key: Identity) -> list[tuple[Item, Track]]:
        return [(i, t) for i in self.items for t in i.tracks if identity(t.first.code) == key]

    def _follow(self) -> None:
        for item in self.items:
            for track in item.tracks:
                track.follow(self._history, self._history[-1].time)

    def _continue(self, key: Identity, reads: list[Read], moment: Moment) -> list[Read]:
        """Pair equal codes with the labels that were in view, nearest first. Gives the rest."""
        time, tracks = moment.thumbnail.time, self._tracks_of(key)
        pairs = [
            (distance, index, item, track)
            for item, track in tracks
            for index, read in enumerate(reads)
            if (distance := association.jump(track.before(time), read)) is not None
        ]
        taken: dict[int, Track] = {}
        for _, index, item, track in sorted(pairs, key=lambda pair: pair[0]):
            if index not in taken and track not in taken.values():
                taken[index] = track
                self._extend(item, track, reads[index], moment)
        return [read for index, read in enumerate(reads) if index not in taken]

    def _extend(self, item: Item, track: Track, read: Read, moment: Moment) -> None:
        track.add(read)
        has_grown = item.learn(read.code)
        if item.status is Status.IGNORED:
            if self._start and self._start.is_shown(track):
                self._admit(item, moment)
        elif has_grown and item.status is Status.COUNTED:
            self._news.setdefault(item, moment.numbered)

    def _is_read_twice(self, read: Read) -> bool:
        """A reader may give two outlines for one code, as when glare parts it."""
        states = (t.at(read.thumbnail.time) for _, t in self._tracks_of(identity(read.code)))
        return any(
            state.is_seen
            and (state.read.thumbnail is read.thumbnail or association.jump(state, read) is None)
            and association.overlap(state.corners, read.code.corners)
            for state in states
        )

    def _place(self, read: Read, moment: Moment) -> None:
        """A code has come into view. It is an old one, a further code on a pack, or a new item."""
        origin = cache(partial(self._origin, read))
        new = Track(read)
        new.follow(self._history, self._history[-1].time)
        marking = self._marking_of(read.code)
        lay_there = bool(self._start and self._start.lay_there(read) and not origin().from_outside)
        bearer = self._bearer(new, marking, origin, lay_there=lay_there)
        if mirrored := self._mirrored_by(read, moment):
            mirrored.mirror(new)
        elif old := self._returned(read, origin, bearer):
            self._extend(*old, read, moment)
        elif bearer:
            bearer.tracks.append(new)
            if bearer.learn(read.code, marking) and bearer.status is Status.COUNTED:
                self._news.setdefault(bearer, moment.numbered)
        else:
            item = Item(read.code, marking, read.thumbnail.time, Status.IGNORED, [new])
            self.items.append(item)
            if not lay_there:
                self._admit(item, moment)

    def _admit(self, item: Item, moment: Moment) -> None:
        if item.names_no_product and self._without_gtin == "alone":
            item.status = Status.WAITING
            self._non_gtin.add(item, moment.numbered)
        else:
            item.status = Status.COUNTED
            self._news[item] = moment.numbered

    def _unlearn(self, read: Read) -> None:
        """A label is never background, or its pack would seem to have gone while it lies there."""
        if self._background and self._background.forget_label(read.thumbnail, read.box):
            for later in self._history:
                if later.time >= read.thumbnail.time:
                    later.foreground[read.box] = True

    def _origin(self, read: Read) -> Origin:
        earlier = (t for t in reversed(self._history) if t.time < read.thumbnail.time)
        return trace_back(read, earlier)

    def _mirrored_by(self, read: Read, moment: Moment) -> Item | None:
        luma = moment.numbered.frame.luma
        for item, track in self._tracks_of(identity(read.code)):
            state = track.at(read.thumbnail.time)
            is_apart = abs(state.label - read.centre) > read.thumbnail.cell
            if state.is_seen and is_apart and is_reflection(state.corners, read.code.corners, luma):
                return item
        return None

    def _returned(
        self, read: Read, origin: Callable[[], Origin], bearer: Item | None
    ) -> tuple[Item, Track] | None:
        """The nearest hidden code that this can be, unless a newer pack may bear it."""
        time = read.thumbnail.time
        tracks = [
            (item, track)
            for item, track in self._tracks_of(identity(read.code))
            if not (bearer and bearer.began > track.at(time).seen)
            and association.may_return(track, read)
            and association.returns(track, read, origin())
        ]
        return min(tracks, key=lambda t: abs(t[1].at(time).centre - read.centre), default=None)

    def _bearer(
        self, new: Track, marking: Marking, origin: Callable[[], Origin], *, lay_there: bool
    ) -> Item | None:
        """The nearest item of the same product that has not shown a code of this symbology."""
        read, time = new.first, new.first.thumbnail.time
        latest = max((item.began for item in self.items if item.began <= time), default=time)
        bearers = [
            item
            for item in self.items
            if item.marking.fits(marking)
            and item.lacks(read.code)
            and item.was_there_with(new)
            and (item.status is Status.IGNORED) == lay_there
            # One that was out of sight when the next item came has been put away.
            and item.seen >= latest
            and not any(association.move_apart(track, read, origin()) for track in item.tracks)
        ]

        def distance(item: Item) -> float:
            return min(abs(track.at(time).centre - read.centre) for track in item.tracks)

        return min(bearers, key=distance, default=None)

    def _prune(self, time: float) -> None:
        """Keep the work for a frame, and the memory, bounded."""
        hidden = [
            track
            for item in self.items
            for track in item.tracks
            if not track.now.gone and time - track.now.seen > _LONG_HIDDEN
        ]
        for track in sorted(hidden, key=lambda track: track.now.seen)[:-_MOST_HIDDEN]:
            track.give_up()
        dormant = [
            item
            for item in self.items
            if all(t.is_dormant and time - t.now.present > HISTORY for t in item.tracks)
        ]
        if dormant:
            placed = [i for i in dormant if any(t.now.place is not None for t in i.tracks)]
            forgotten = set(dormant) - set(placed[-_MOST_DORMANT:])
            self.items = [item for item in self.items if item not in forgotten]
