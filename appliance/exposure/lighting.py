"""The scan loop's one door to the exposure loop, and the lamp's timing."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from appliance.exposure.control import ExposureControl
from hw.sources.exposure import Adjustable, Exposure
from hw.sources.source import Frame

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import Reading

# Seconds for which the lamp stays lit after the last movement: a still hand may not be done.
_STAYS_LIT = 5.0
# Seconds after it goes out in which nothing counts as movement. Its own going out changes the
# picture, and would light it again for ever.
_BLIND_FOR = 0.5


class Lighting:
    """The exposure loop, if the source is adjustable, and the lamp, if there is one."""

    def __init__(
        self, source: object = None, switch_lamp: Callable[[bool], None] | None = None
    ) -> None:
        self._control = ExposureControl(source) if isinstance(source, Adjustable) else None
        self._switch_lamp = switch_lamp
        self._moved = self._went_out = -math.inf
        self._exposure: Exposure | None = None
        self._is_lit = False

    def follow(self, reading: Reading, frame: Frame) -> None:
        """The lamp stays lit over a scanned item, which the tracker would lose in the dark."""
        if self._control:
            self._control.follow(reading, frame, lamp_is_lit=self._is_lit)
        time, has_item = reading.time, len(reading.scanned) > len(reading.ignored)
        is_own_doing = frame.exposure != self._exposure or time < self._went_out + _BLIND_FOR
        self._exposure = frame.exposure
        if reading.moving and not is_own_doing:
            self._moved = time
        is_wanted = time - self._moved < _STAYS_LIT or (self._is_lit and has_item)
        if self._is_lit and not is_wanted:
            self._went_out = time
        self._switch(is_wanted)

    def rest(self) -> None:
        self._moved = -math.inf
        self._switch(False)

    def _switch(self, lit: bool) -> None:
        if self._switch_lamp and lit != self._is_lit:
            self._is_lit = lit
            self._switch_lamp(lit)
