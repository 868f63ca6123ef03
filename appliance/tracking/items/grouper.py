"""Gathers the codes of every symbology into packs, so that one item is one scan."""

import math
from dataclasses import replace

from appliance.capture.feed import Numbered
from appliance.symbologies.code import TWO_DIMENSIONAL
from appliance.symbologies.gs1 import marking_of
from appliance.symbologies.strip import lies_on, unread_bars
from appliance.tracking.frame_reader import Reading
from appliance.tracking.items.item import Pack
from appliance.tracking.items.non_gtin_filter import Loners
from appliance.tracking.items.presence import Visits
from appliance.tracking.items.tracker_2d import Finding, Lookout, Moment
from appliance.tracking.track import HIDDEN_AT_MOST, Track
from decoder import Barcode

# Packs out of sight that are kept for a look that ends late.
_MOST_GONE = 4
# Seconds for which a pack may show no code while it is turned over. The limit is for a counter
# that never looks bare, as with people behind it: the next shopper's pack must be a scan.
_TURNING_AT_MOST = 15.0

# The packs that are new or have gained a batch or an expiry, each with the frame that showed it.
News = dict[Pack, Numbered]


class Packs:
    """For the scan loop's thread. With no `lookout` there are only the decoder's own codes."""

    def __init__(self, lookout: Lookout | None, *, live: bool, without_gtin: str) -> None:
        self._lookout, self._live, self._without_gtin = lookout, live, without_gtin
        self._visits, self._loners = Visits(), Loners()
        self._packs: list[Pack] = []
        self._own_tracks: list[Track] = []
        self._news: News = {}
        self._moment: Moment | None = None
        self._last_began = -math.inf

    def sort(self, reading: Reading, numbered: Numbered) -> News:
        """Take in a frame. From a camera this is quick: it stands between an EAN and its beep."""
        previous, time = self._moment, numbered.frame.time
        self._own_tracks = list(reading.tracks)
        self._visits.update(reading.scene, time, occupied=bool(self._followed()))
        bars = unread_bars(reading.sightings)
        moment = self._moment = Moment(numbered, reading.scene, self._visits.number, bars)
        # The EAN first: of codes that come together, it is the one that every till knows.
        for code in sorted(reading.scans, key=lambda code: len(code.text)):
            self._place(next(track for track in reading.tracks if track.code is code), moment)
        if not self._live:
            self._offer()
        is_alone = not self._live and (previous is None or time - previous.time > HIDDEN_AT_MOST)
        return self._gather(moment, trusting=is_alone)

    def follow_up(self, reading: Reading, news: News) -> Reading:
        """Call after the frame's beeps. Gives the reading with the other symbologies in it."""
        if self._live:
            self._offer()
        if self._lookout is None or self._moment is None:
            return reading
        others = self._lookout.outlines(self._moment)
        own = [
            sighting
            for sighting in reading.sightings
            if sighting.code or not any(lies_on(sighting.corners, o.corners) for o in others)
        ]
        return replace(
            reading,
            sightings=[*own, *others],
            scans=[pack.code for pack in news],
            scanned=[*reading.scanned, *(track.corners for track in self._lookout.tracks)],
        )

    def wait(self, *, ended: bool) -> News:
        """Call when no frame has come."""
        if self._moment is None:
            return {}
        # With a recording its last visit ends, and nothing more is worth waiting for.
        return self._gather(replace(self._moment, visit=self._moment.visit + ended))

    def _offer(self) -> None:
        if self._lookout and self._moment:
            self._lookout.offer(self._moment, is_bare=self._visits.is_bare)

    def _followed(self) -> list[Track]:
        return [*self._own_tracks, *(self._lookout.tracks if self._lookout else ())]

    def _gather(self, now: Moment, *, trusting: bool = False) -> News:
        self._note_sightings(now)
        if self._lookout:
            if look := self._lookout.collect(trusting=trusting):
                self._take_look(look)
            for track, moment in self._loners.release(now.visit, self._lookout.time):
                self._place(track, moment)
        news, self._news = self._news, {}
        return dict(sorted(news.items(), key=lambda item: item[1].number))

    def _take_look(self, finding: Finding) -> None:
        moment, new = finding.moment, finding.new
        for track, last_seen in finding.returned:
            self._hand_on(track, last_seen, moment)
        for track in new:
            if self._without_gtin == "always" or not _is_plain(track):
                self._place(track, moment)
        self._note_sightings(moment)
        if self._without_gtin == "alone":
            for track in filter(_is_plain, new):
                self._loners.add(track, moment)

    def _note_sightings(self, moment: Moment) -> None:
        followed = self._followed()
        held = [pack for pack in self._packs if pack.is_held(followed)]
        gone = [pack for pack in self._packs if pack not in held]
        self._packs = [*gone[-_MOST_GONE:], *held]
        for pack in held:
            if pack.seen == moment.time:  # If it was away, then too briefly to be another.
                pack.visit = max(pack.visit, moment.visit)
            if not all(map(_is_plain, pack.tracks.values())):
                self._loners.saw_product(pack.visit, pack.seen)

    def _place(self, track: Track, moment: Moment) -> None:
        """Give a newly read code to the pack that it is on."""
        code = track.code
        assert code is not None
        self._visits.saw_code_in(moment.scene)
        marking, followed = marking_of(code), self._followed()
        bearers = [
            pack
            for pack in self._packs
            if pack.visit == moment.visit
            and pack.marking.fits(marking)
            and moment.time - pack.seen <= _TURNING_AT_MOST
            # One that was out of sight when the next item came has been put away.
            and (pack.is_held(followed) or pack.seen >= min(self._last_began, moment.time))
            and pack.may_bear(track, followed, moment.scene)
        ]
        if bearers:
            pack = min(bearers, key=lambda p: (code.symbology in p.tracks, p.distance_to(track)))
        else:
            pack = Pack(code, moment.time, marking, moment.visit)
            self._packs.append(pack)
            self._news[pack] = moment.numbered
            self._last_began = max(self._last_began, moment.time)
        self._join(pack, track, code, moment)

    def _hand_on(self, track: Track, last_seen: float, moment: Moment) -> None:
        """A code is back. If its pack has gone and another has come since, it is that one's."""
        code, others = track.code, [other for other in self._followed() if other is not track]
        assert code is not None
        if any(track in pack.tracks.values() and pack.is_held(others) for pack in self._packs):
            return
        for pack in self._packs:
            is_newer = pack.visit == moment.visit and pack.began > last_seen
            if (
                is_newer
                and code.symbology not in pack.tracks
                and pack.marking.fits(marking_of(code))
            ):
                self._packs = [old for old in self._packs if track not in old.tracks.values()]
                self._join(pack, track, code, moment)
                return

    def _join(self, pack: Pack, track: Track, code: Barcode, moment: Moment) -> None:
        known, pack.marking = pack.marking, pack.marking.completed_by(marking_of(code))
        pack.tracks[code.symbology] = track
        if (known.batch, known.expiry) != (pack.marking.batch, pack.marking.expiry):
            self._news.setdefault(pack, moment.numbered)


def _is_plain(track: Track) -> bool:
    return bool(track.code and track.code.symbology in TWO_DIMENSIONAL and not track.code.gtin)
