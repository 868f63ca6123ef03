"""Gives each read to the item that bears it, or else to a new one."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import takewhile

from appliance.capture.feed import Numbered
from appliance.symbologies.code import Marking
from appliance.tracking import matching, twins
from appliance.tracking.filters import NonGtinFilter, StartFilter
from appliance.tracking.item import Identity, Item, Report, Status, identity
from appliance.tracking.matching import Followed
from appliance.tracking.scene import HISTORY, Scene
from appliance.tracking.thumbnail import Thumbnail
from appliance.tracking.track import Read, Track, trace_back
from decoder import Barcode
from decoder._station import Grey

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

    Args:
        patience: Seconds for which a product's bare number waits for GS1 data on the same pack.

    Attributes:
        items: Those that are in view, or lately were.
    """

    def __init__(
        self,
        *,
        live: bool,
        without_gtin: str,
        marking_of: Callable[[Barcode], Marking],
        patience: float = 0.0,
    ) -> None:
        self.items: list[Item] = []
        self.scene = Scene()
        self._dormant: deque[Item] = deque(maxlen=_MOST_DORMANT)
        self._without_gtin, self._marking_of = without_gtin, marking_of
        self._patience = patience
        self._start = StartFilter() if live else None
        self._non_gtin = NonGtinFilter()
        self._news: dict[Item, Numbered] = {}

    def observe(self, luma: Grey, time: float) -> Thumbnail:
        """Begin on a frame. Then `add` its codes, and `finish`."""
        kept = (box for item in self.items for track in item.tracks for box in track.boxes())
        thumbnail = self.scene.observe(luma, time, kept)
        if self._start:
            self._start.observe(thumbnail)
        return thumbnail

    def lose_picture(self) -> None:
        """The camera has given no frames for a while."""
        if self._start:
            self._start.restart()

    def sees(self, code: Barcode) -> bool:
        """Whether an equal code was in view a frame ago."""
        return any(track.now.is_seen for _, track in self._tracks_of(identity(code)))

    def add(self, codes: Sequence[Barcode], moment: Moment) -> None:
        """Take in the codes of a frame, which may be an earlier one."""
        reads: dict[Identity, list[Read]] = {}
        # The EAN first: of codes that come together, it is the one that every till knows.
        for code in sorted(codes, key=lambda code: len(code.text)):
            read = Read.of(code, moment.thumbnail)
            self.scene.note_label(read.thumbnail, read.box)
            reads.setdefault(identity(code), []).append(read)
        for key, equal in reads.items():
            for read, followed in matching.continuing(self._tracks_of(key), equal).items():
                self._extend(followed, read, moment)
                equal.remove(read)
        for item in self.items.copy():
            self._part_box(item, moment)
            self._join_box(item)
        for key, rest in reads.items():
            for read in rest:
                self._follow()
                if not matching.is_read_twice(self._tracks_of(key), read):
                    self._place(read, moment)

    def finish(self, looked: float = math.inf) -> list[Report]:
        """What the frames so far have brought. All symbologies are read up to the time `looked`."""
        if self.items:
            self._follow()
            time = self.scene.time
            self._news.update(self._non_gtin.release(self.items, min(looked, time)))
            self._prune(time)
            return self._reports(min(looked, time))
        return self._reports(math.inf)

    def end(self) -> list[Report]:
        """No more frames will come, so nothing is worth waiting for."""
        self._news.update(self._non_gtin.release(self.items, math.inf))
        return self._reports(math.inf)

    def _reports(self, looked: float) -> list[Report]:
        """In the order of their frames, up to the first item that is still waiting."""
        reports = []
        for item, numbered in sorted(self._news.items(), key=lambda entry: entry[1].number):
            if self._patience and item.is_bare_number and looked < item.began + self._patience:
                break
            if looked < math.inf and self._beside(item):
                continue
            reports.append(Report(item, numbered, is_new=not item.is_reported))
            item.is_reported = True
            del self._news[item]
        return reports

    def _tracks_of(self, key: Identity) -> list[Followed]:
        return [
            Followed(item, track)
            for item in (*self.items, *self._dormant)
            for track in item.tracks
            if identity(track.first.code) == key
        ]

    def _follow(self) -> None:
        for item in self.items:
            for track in item.tracks:
                track.follow(self.scene.history)

    def _extend(self, followed: Followed, read: Read, moment: Moment) -> None:
        item, track = followed
        if item in self._dormant:
            self._dormant.remove(item)
            self.items.append(item)
        track.add(read)
        has_grown = item.learn(read.code)
        if item.status is Status.IGNORED:
            if self._start and self._start.is_shown(track):
                self._admit(item, moment)
        elif has_grown and item.status is Status.COUNTED:
            self._news.setdefault(item, moment.numbered)

    def _part_box(self, item: Item, moment: Moment) -> None:
        """What passed for another side of a box may prove to be a pack of its own."""
        if item.shape and moment.thumbnail.time - item.began <= twins.JUDGED_OVER:
            item.shape = twins.usual_shape(item.tracks[0])  # It may still be turning to the camera.
        if item.shape and (track := twins.second_pack(item.tracks, item.shape, moment.thumbnail)):
            item.tracks.remove(track)
            code, time = track.first.code, moment.thumbnail.time
            self.items.append(Item(code, self._marking_of(code), time, item.status, [track]))
            if item.status is not Status.IGNORED:
                self._admit(self.items[-1], moment)

    def _join_box(self, item: Item) -> None:
        """What passed for a pack of its own may prove to be another side of a box."""
        for box, old in self._beside(item):
            if shape := twins.box_shape(item.tracks[0], old):
                box.tracks, box.shape = box.tracks + item.tracks, shape
                self.items.remove(item)
                del self._news[item]
                return

    def _beside(self, item: Item) -> list[Followed]:
        """The equal codes of earlier items, on whose box a new item may yet prove to be."""
        if item.is_reported or item not in self._news:
            return []
        new, earlier = item.tracks[0], list(takewhile(lambda e: e is not item, self.items))
        equal = self._tracks_of(identity(new.first.code))
        return [e for e in equal if e.item in earlier and twins.may_be_turned(new, e.track)]

    def _place(self, read: Read, moment: Moment) -> None:
        """A code has come into view. It is an old one, a further code on a pack, or a new item."""
        origin = cache(lambda: trace_back(read, self.scene.before(read.thumbnail)))
        new, marking = Track(read), self._marking_of(read.code)
        new.follow(self.scene.history)
        lay_there = bool(self._start and self._start.lay_there(read) and not origin().from_outside)
        alike = [item for item in self.items if (item.status is Status.IGNORED) == lay_there]
        bearer = matching.bearing(alike, new, marking, origin)
        equal = self._tracks_of(identity(read.code))
        # A code that was hidden when another pack of its product came is rather on that one.
        older = [e for e in equal if not (bearer and bearer.began > e.track.at(read.time).seen)]
        if twin := matching.twin(equal, new, moment.numbered.frame.luma, origin):
            twin.add_twin(new)
        elif hidden := matching.returning(older, read, origin):
            self._extend(hidden, read, moment)
        elif bearer:
            bearer.tracks.append(new)
            if bearer.learn(read.code, marking) and bearer.status is Status.COUNTED:
                self._news.setdefault(bearer, moment.numbered)
        else:
            item = Item(read.code, marking, read.time, Status.IGNORED, [new])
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
        for item in self.items.copy():
            if all(t.is_dormant and time - t.now.present > HISTORY for t in item.tracks):
                self.items.remove(item)
                if any(track.now.place is not None for track in item.tracks):
                    self._dormant.append(item)
