"""Passes the aim to the buzzer and the page. While neither wants it, it is not worked out."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from appliance.aiming.aimer import Aimer
    from appliance.aiming.options import AimingOptions
    from appliance.status.live import Aim
    from appliance.status.monitor import Monitor
    from appliance.tracking.frame_reader import Reading
    from hw.signals.player import Signals
    from hw.sources.source import Frame


class AimingFeedback:
    """Passes the aim to the buzzer and the page, on the scan loop's thread."""

    def __init__(self, options: AimingOptions, signals: Signals, monitor: Monitor) -> None:
        self._options = options
        self._signals = signals
        self._monitor = monitor
        self._aimer: Aimer | None = None

    def follow(self, reading: Reading, frame: Frame) -> None:
        """Call after the frame's beeps."""
        if not (self._options.tone or self._monitor.aim_is_wanted):
            self.rest()
            return
        if self._aimer is None:
            from appliance.aiming.aimer import Aimer  # It needs numba, which the daemon loads late.

            self._aimer = Aimer(mirrored=self._options.camera_faces_user)
        self._tell(self._aimer.update(reading, frame.luma, frame.time))

    def rest(self) -> None:
        """Fall silent, and begin afresh with the next frame."""
        if self._aimer:
            self._aimer = None
            self._tell(None)

    def _tell(self, aim: Aim | None) -> None:
        self._monitor.post_aim(aim)
        if aim and self._options.tone:
            self._signals.aim(aim.size, aim.alignment)
        else:
            self._signals.stop_aiming()
