"""One thing on the counter, and the codes that it has shown."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple

from appliance.core.gs1 import measure_in
from appliance.symbologies.code import Marking
from decoder._station import TWO_DIMENSIONAL

if TYPE_CHECKING:
    from appliance.capture.feed import Numbered
    from appliance.core.scan import Scan
    from appliance.tracking.track import Track
    from decoder import Barcode

Identity = tuple[str, str]


def identity(code: Barcode) -> Identity:
    """What makes two reads the same code. An add-on may be read late, or not at all."""
    return code.symbology, code.text


class Status(Enum):
    COUNTED = auto()
    # It lay there when the picture began, and counts once it is picked up and shown.
    IGNORED = auto()
    # A 2D code that names no product: it counts if it proves to be on no product's pack.
    WAITING = auto()
    DISMISSED = auto()


@dataclass(eq=False)
class Item:
    """A pack. `scan` is its record, once stored.

    `code` is the first that was read on it, unless a later one says more of what the pack costs.
    A box that has shown that code on two sides has the `shape` which it has when seen straight on.
    """

    code: Barcode
    marking: Marking
    began: float
    status: Status
    tracks: list[Track] = field(default_factory=list)
    is_reported: bool = False
    scan: Scan | None = None
    shape: float | None = None

    @property
    def names_no_product(self) -> bool:
        return self.code.symbology in TWO_DIMENSIONAL and not self.code.gtin

    @property
    def is_bare_number(self) -> bool:
        """It has shown a product's number, and no code with GS1 data."""
        return bool(self.code.gtin) and not self.marking.fields

    @property
    def seen(self) -> float:
        return max(track.now.seen for track in self.tracks)

    def was_there_with(self, track: Track) -> bool:
        """Whether the pack was in the picture at some time at which the track's pack was."""
        mine = max(own.now.present if own.now.gone else own.now.time for own in self.tracks)
        return track.first.time <= mine and self.began <= track.now.present

    def lacks(self, code: Barcode) -> bool:
        return all(track.first.code.symbology != code.symbology for track in self.tracks)

    def add_twin(self, twin: Track) -> None:
        """Follow a code of its own in a mirror or on another side, in place of any that is lost."""
        code = identity(twin.first.code)
        kept = [t for t in self.tracks if t.now.is_seen or identity(t.first.code) != code]
        self.tracks = [*kept, twin]

    def learn(self, code: Barcode, marking: Marking | None = None) -> bool:
        """Take what a further read says of the pack. True if that adds to its record."""
        known = self._record
        if code.addon and not self.code.addon and identity(code) == identity(self.code):
            self.code = replace(self.code, addon=code.addon)
        if marking:
            self.marking = self.marking.completed_by(marking)
            if _rank(code) > _rank(self.code):
                self.code = replace(code, addon=self.code.addon)
        return known != self._record

    @property
    def _record(self) -> tuple[str | None, ...]:
        return self.code.text, self.code.addon, self.marking.batch, self.marking.expiry


def _rank(code: Barcode) -> tuple[bool, ...]:
    """A price overrules a count, that a weight, and any of them a bare number."""
    if (measure := measure_in(code.text, code.gtin)) is None:
        return ()
    return bool(measure.prices), measure.count is not None, bool(measure.weights)


class Report(NamedTuple):
    """An item that is new, or whose record has grown, and the frame that showed it."""

    item: Item
    numbered: Numbered
    is_new: bool
