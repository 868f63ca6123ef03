"""The one list of what is in view: every sighting, read or not, followed from frame to frame."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from appliance.status.live import Aim
from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.diagnosis import diagnose
from appliance.tracking.matching import nearest_first
from appliance.tracking.scene import Scene
from appliance.tracking.verdict import Verdict
from appliance.tracking.zone import Zone
from decoder import Barcode
from decoder._station import (
    Corners,
    Grey,
    Guess,
    Measure,
    Selection,
    Sighting,
    axis,
    centre,
    confidence_of,
    fuse,
    length,
    turn_between,
)

# Finds what may be codes in a picture, where the decoder has reported none.
Search = Callable[[Grey, Selection], Iterable[Sighting]]

# A sighting continues a label within this share of its length, and these degrees. Clutter does not
# move, so that an item before it gets a label of its own.
_MOST_JUMP, _CLUTTER_JUMP, _MOST_TURN = 0.75, 0.25, 30.0
# Seconds without a sighting after which a label has left, after which it has though something
# still lies in its place, and after which clutter is forgotten. Clutter stays so for that long
# because a change of exposure can make it foreground, and to meter it would undo the change.
_GONE_AFTER, _HIDDEN_AT_MOST, _FORGOTTEN_AFTER = 0.4, 3.0, 10.0
# Labels are of one pack if they lie within this many lengths, or if one comes or goes within
# these seconds of the other's going.
_SAME_PACK, _TOGETHER = 1.0, 0.2
# Seconds between two diagnoses, and the most labels that get one at a time.
_DIAGNOSED_EVERY, _MOST_DIAGNOSED = 0.13, 2
# Seconds between two places that give a speed, since the outline of unread bars jumps about, and
# the speeds that are kept: two seconds' worth.
_SPEED_BASE, _SPEEDS = 0.15, 14
# A view is new when an end of the code has moved by this share of its length, about two modules,
# from every view counted. Less than that is the same picture again, and no further evidence.
_NEW_VIEW, _MOST_VIEWS = 0.02, 24


class Label:
    """The visit of one code, or of something that looks like one.

    Attributes:
        measure: Of its sighting in this frame, or None if it has none.
        present: When it was last seen, or had been covered without a break since.
        speeds: Across the bars, in modules a second, the newest last.
        has_come: It has been seen on something other than the background.
        is_scanned: It has been read, or lies on a pack that needs no scan.
        view: Its last diagnosis.
        verdict: Shared with the other unread labels of its pack.
    """

    def __init__(self, corners: Corners, time: float) -> None:
        self.corners = corners
        self.came = self.seen = self.present = time
        self.measure: Measure | None = None
        self.speeds: deque[float] = deque(maxlen=_SPEEDS)
        self.was_read = self.has_come = self.is_scanned = self.is_clutter = False
        self.view: Aim | None = None
        self.diagnosed, self.verdict = -math.inf, Verdict()
        self._module: float | None = None
        self._anchor = time, corners
        self._views: deque[Guess] = deque(maxlen=_MOST_VIEWS)

    @property
    def is_unread(self) -> bool:
        """Whether it is surely a code, and one that is waiting to be scanned."""
        return self.verdict.is_sure and not self.is_scanned

    @property
    def is_missed(self) -> bool:
        """Whether it is listed as an unread item if it leaves now."""
        return self.is_unread and self.has_come and not self.verdict.is_pattern

    @property
    def aim(self) -> Aim | None:
        return self.view and self.verdict.aim_for(self.view)

    def jump_to(self, sighting: Sighting) -> float:
        """As a share of the most that is allowed."""
        if not sighting.symbology and turn_between(self.corners, sighting.corners) > _MOST_TURN:
            return math.inf
        most = _CLUTTER_JUMP if self.is_clutter else _MOST_JUMP
        return _distance(self.corners, sighting.corners) / most

    def see(self, measure: Measure, time: float) -> None:
        if time - self.seen > _GONE_AFTER:
            self._views.clear()
        self.measure, self.corners = measure, measure.sighting.corners
        self.seen = self.present = time
        self.was_read |= measure.sighting.code is not None
        self._module = measure.sighting.module or self._module
        then, before = self._anchor
        if time - then >= _SPEED_BASE:
            self._anchor = time, self.corners
            moved = (sum(_across(self.corners, before)) - sum(_across(before, before))) / 2
            if self._module:
                self.speeds.append(abs(moved) / self._module / (time - then))

    def fuse(self, guess: Guess) -> Barcode | None:
        """Count a guess, unless its view has been counted. Gives its code once that is proven."""
        corners = guess.code.corners
        ends, least = _across(corners, corners), _NEW_VIEW * length(corners)
        if any(math.dist(ends, _across(v.code.corners, corners)) < least for v in self._views):
            return None
        self._views.append(guess)
        content, proof = fuse([view.fit for view in self._views])
        if proof < 1 or content != guess.fit.content:
            return None
        self._views.clear()
        self.was_read = True
        return replace(guess.code, confidence=confidence_of(proof))

    def note(self, view: Aim, measure: Measure) -> None:
        self.view, self._module = view, measure.module
        self.verdict.note(view, measure)

    def is_on_pack_of(self, other: "Label") -> bool:
        """Whether it lies beside the other, or has come as that went."""
        follows = other.seen - _TOGETHER <= self.came <= other.present + _TOGETHER
        is_near = _distance(self.corners, other.corners) <= _SAME_PACK
        return is_near or (follows and not other.measure)

    def outlasts(self, gone: "Label") -> bool:
        """Whether the item of a label that has gone is still there to be read or listed."""
        went_too = abs(self.seen - gone.seen) <= _TOGETHER
        is_its = self.verdict is gone.verdict or went_too or self.is_on_pack_of(gone)
        return is_its and (self.was_read or (self.verdict.is_sure and not self.verdict.is_pattern))


class Labels:
    """Follows the labels of one source. Give it each frame, and then `diagnose` and `part`."""

    def __init__(self, options: SymbologyOptions, search: Search | None) -> None:
        self.in_view: list[Label] = []
        self._options, self._search = options, search
        self._diagnosed = self._parted = -math.inf

    def follow(self, sightings: Sequence[Sighting], luma: Grey, scene: Scene) -> None:
        for label in self.in_view:
            label.measure = None
        # An outline has no length if a method's scanlines crossed no bars.
        self._add([Measure(luma, each) for each in sightings if length(each.corners)], scene)

    def diagnose(self, luma: Grey, scene: Scene, zone: Zone, scanned: Sequence[Corners]) -> None:
        """Now and then, find out why the likeliest labels are not read."""
        for label in self.in_view:
            is_near = (_distance(label.corners, code) <= _SAME_PACK for code in scanned)
            label.is_scanned = label.was_read or any(is_near)
        if scene.time - self._diagnosed < _DIAGNOSED_EVERY:
            return
        due = [e for e in self.in_view if e.measure and not (e.is_scanned or e.is_clutter)]
        due.sort(key=lambda label: (not label.view, label.diagnosed, -length(label.corners)))
        found = [self._diagnose(label, scene.time, zone) for label in due[:_MOST_DIAGNOSED]]
        part = None if scanned or any(found) else scene.foreground()
        if found or part:
            self._diagnosed = scene.time
        if part and self._search:
            searched = self._search(part.cut(luma), self._options.selection)
            sightings = map(part.placed_sighting, searched)
            overlooked = (Measure(luma, s) for s in sightings if self._is_news(s, scene, zone))
            if measure := next((each for each in overlooked if each.is_code), None):
                self._diagnose(self._add([measure], scene)[0], scene.time, zone)

    def part(self, scene: Scene) -> list[Label]:
        """Drop the labels that have gone. Gives those that were the last of an unread item."""
        left = []
        # Of labels that go together, the longest speaks for the item, as it has in the aids.
        for label in sorted(self.in_view, key=lambda label: length(label.corners)):
            unseen = scene.time - label.seen
            is_hidden = label.is_unread and label.present == self._parted
            if is_hidden and unseen < _HIDDEN_AT_MOST and scene.is_foreground(label.corners):
                label.present = scene.time
            if scene.time - label.present > (_FORGOTTEN_AFTER if label.is_clutter else _GONE_AFTER):
                self.in_view.remove(label)
                heirs = (other for other in self.in_view if other.outlasts(label))
                if label.is_unread and (heir := next(heirs, None)):
                    heir.has_come |= label.has_come
                elif label.is_missed:
                    left.append(label)
        self._parted = scene.time
        return left

    def _add(self, measures: list[Measure], scene: Scene) -> list[Label]:
        """Pair them with the labels that have none in this frame, clutter with clutter first."""
        clutter = {
            m: not m.sighting.code and scene.is_clutter(m.sighting.corners) for m in measures
        }
        labels = nearest_first(
            (jump + (label.is_clutter != clutter[measure]), label, measure)
            for label in self.in_view
            for measure in measures
            if not label.measure and (jump := label.jump_to(measure.sighting)) <= 1
        )
        for measure, is_clutter in clutter.items():
            corners, found = measure.sighting.corners, labels.get(measure)
            # An item that has rested until it is clutter has left, as far as its label goes.
            if found is None or (is_clutter and not found.is_clutter):
                found = labels[measure] = Label(corners, scene.time)
                found.is_clutter = is_clutter
                self.in_view.append(found)
            found.is_clutter &= not measure.sighting.code
            found.has_come = found.has_come or scene.is_foreground(corners)
            found.see(measure, scene.time)
        return list(labels.values())

    def _diagnose(self, label: Label, time: float, zone: Zone) -> bool:
        """False if it is no code after all."""
        label.diagnosed = time
        if (measure := label.measure) and measure.is_code and not label.is_clutter:
            if not label.view:
                unread = (e for e in self.in_view if e.view and not e.is_scanned)
                pack = (e for e in unread if e.verdict.is_pattern == measure.repeats)
                label.verdict = next(filter(label.is_on_pack_of, pack), label).verdict
            label.note(diagnose(measure, zone, self._options), measure)
            return True
        return False

    def _is_news(self, sighting: Sighting, scene: Scene, zone: Zone) -> bool:
        """One that the search could read, which has no module, may be waiting for its reader."""
        room = zone.room_around([complex(*corner) for corner in sighting.corners])
        is_on = sighting.symbology in self._options.selection.symbologies
        is_waiting = is_on and not sighting.module and min(room) > 0
        return not is_waiting and scene.is_foreground(sighting.corners)


def _distance(one: Corners, other: Corners) -> float:
    """In lengths of the longer."""
    return math.dist(centre(one), centre(other)) / max(length(one), length(other), 1)


def _across(corners: Corners, bars: Corners) -> list[float]:
    """The places of an outline's ends across some bars only: an outline's height is unsteady."""
    start, end = axis(bars)
    way = (end - start).conjugate() / abs(end - start)
    return sorted((point * way).real for point in axis(corners))
