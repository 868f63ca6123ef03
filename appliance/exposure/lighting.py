"""The scan loop's one door to the exposure loop and the lamp."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from appliance.exposure.control import ExposureControl
from appliance.exposure.lamp import Lamp
from hw.sources.exposure import Adjustable

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import Reading
    from hw.sources.source import Frame


class Lighting:
    """The exposure loop, if the source is adjustable, and the lamp, if there is one."""

    def __init__(
        self, source: object = None, switch_lamp: Callable[[bool], None] | None = None
    ) -> None:
        self._control = ExposureControl(source) if isinstance(source, Adjustable) else None
        self._lamp = Lamp(switch_lamp) if switch_lamp else None

    def follow(self, reading: Reading, frame: Frame) -> None:
        """Call after the frame's beeps."""
        was_lit = bool(self._lamp and self._lamp.is_lit)
        if self._lamp:
            self._lamp.follow(
                frame, moving=reading.moving, has_item=len(reading.scanned) > len(reading.ignored)
            )
        if self._control:
            self._control.follow(reading, frame, lamp_is_lit=was_lit)

    def rest(self) -> None:
        """The camera has no picture."""
        if self._lamp:
            self._lamp.rest()
