"""Has frames read for zxing-cpp's symbologies, beside the decoder and at its own pace."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from appliance.tracking.item import Identity, identity
from appliance.tracking.scene import IdleGate
from decoder._station import TWO_DIMENSIONAL, Sighting, ZxingReader, as_grey, joined

if TYPE_CHECKING:
    from appliance.symbologies.options import SymbologyOptions
    from appliance.tracking.decode_worker import DecodeWorker
    from appliance.tracking.tracker import Moment
    from appliance.tracking.zone import Zone
    from decoder import Barcode

# Seconds between looks at an unchanged picture. A look costs several times a decoder's frame.
_IDLE_INTERVAL = 0.5
# Seconds within which two frames must agree on bars.
_CONFIRMED_WITHIN = 1.5
# Seconds for which an outline is still drawn on later frames, though the picture has changed.
_OUTLINE_LASTS = 0.25


class ZxingPass:
    """The second reader of frames. A look is its reading of one frame, and may end frames later.

    Attributes:
        looked: The time up to which the frames have been dealt with.
    """

    def __init__(self, options: SymbologyOptions, worker: DecodeWorker) -> None:
        self.looked = -math.inf
        self._reader, self._worker = ZxingReader(options.selection, video=True), worker
        self._needs_gtin = options.without_gtin == "never"
        self._gate = IdleGate(_IDLE_INTERVAL)
        self._pending: Moment | None = None
        self._believed: list[Sighting] = []
        self._believed_at = -math.inf
        self._has_doubts = False
        self._read_at: dict[Identity, float] = {}

    def offer(
        self, moment: Moment, zone: Zone, sightings: Sequence[Sighting], changed: float
    ) -> None:
        """Begin a look if the picture is new. `sightings` are those of the cut-out zone."""
        time = moment.thumbnail.time
        if self._pending is not None:
            return
        if self._gate.is_idle(time, changed) and not self._has_doubts:
            self.looked = time
        elif self._worker.is_free:
            self._pending, self._gate.passed = moment, time
            luma, survey = moment.numbered.frame.luma, self._reader.survey

            def look() -> list[Sighting]:
                found = survey(as_grey(zone.cut(luma)), sightings)
                return [zone.placed_sighting(seen) for seen in found]

            self._worker.begin(look)

    def collect(self, *, trusting: bool) -> tuple[list[Barcode], Moment] | None:
        """What a look found, and in which frame, if one has ended.

        `trusting` is for a picture that stands alone, so that no other frame can confirm it.
        """
        if self._pending is None or (found := self._worker.result()) is None:
            return None
        moment, self._pending = self._pending, None
        self.looked = self._believed_at = moment.thumbnail.time
        codes = [seen.code for seen in found if seen.code]
        if self._needs_gtin:  # A sticker that is followed would keep the counter from being bare.
            codes = [code for code in codes if code.gtin]
        believed = codes if trusting else self._confirmed(codes, self.looked)
        self._has_doubts = len(believed) < len(codes)
        self._believed = [seen for seen in found if seen.code in believed]
        return believed, moment

    def joined_with(
        self, sightings: Sequence[Sighting], time: float, changed: float
    ) -> list[Sighting]:
        """The decoder's sightings, and those of the last look while they still hold."""
        if changed > self._believed_at and time - self._believed_at > _OUTLINE_LASTS:
            return list(sightings)
        return joined(sightings, self._believed)

    def _confirmed(self, codes: list[Barcode], time: float) -> list[Barcode]:
        """Bars have a weak check or none, so two frames must agree. 2D codes correct errors."""
        earlier = {k: seen for k, seen in self._read_at.items() if time - seen <= _CONFIRMED_WITHIN}
        self._read_at = earlier | {identity(code): time for code in codes}
        return [c for c in codes if c.symbology in TWO_DIMENSIONAL or identity(c) in earlier]
