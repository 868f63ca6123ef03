"""Passes on the hint for the code that somebody is presenting, steady enough to be followed."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from decoder._station import length

if TYPE_CHECKING:
    from appliance.aiming.options import AimingOptions
    from appliance.status.live import Aim, Hint
    from appliance.status.monitor import Monitor
    from appliance.tracking.frame_reader import Reading
    from hw.signals.player import Signals
    from hw.sources.source import Frame

# All in seconds. A label is aimed once it has been in view for the first time, until it has been
# unseen for the second.
_PRESENT_FOR, _UNSEEN_FOR = 0.19, 0.29
# Silence after a scan: the beep stands alone, and the item has time to leave.
_AFTER_SCAN = 1.0
# A hint gives way once it has been wrong for the first time, and shown for the second.
_WRONG_FOR, _SHOWN_FOR = 0.15, 0.8
# Stripes that never rest, as on a belt, are given up after this time.
_LONGEST_ATTEMPT = 60.0
# The score for size at which a blurred code has been backed away far enough.
_FAR = 2
_MIRRORED: dict[Hint | None, Hint] = {"left": "right", "right": "left"}


class Aimer:
    """Picks the label to aim. If `mirrored`, its holder's left is the picture's right."""

    def __init__(self, *, mirrored: bool) -> None:
        self._mirrored = mirrored
        self._is_backing_away = False
        self._aim: Aim | None = None
        self._scanned_at = self._hint_shown = self._hint_right = -math.inf

    def update(self, reading: Reading) -> Aim | None:
        """The aim after a frame, or None if there is nothing to aim."""
        time = reading.time
        if reading.scans:
            self._scanned_at = time
        presented = [
            label
            for label in reading.labels
            if label.is_unread and time - label.seen <= _UNSEEN_FOR
            if _PRESENT_FOR <= time - label.came <= _LONGEST_ATTEMPT
        ]
        # The paper follows the bars with the most edges; here, the longest.
        target = max(presented, key=lambda label: length(label.corners), default=None)
        if target and target.aim and time - self._scanned_at >= _AFTER_SCAN:
            self._aim = self._steadied(self._directed(target.aim), time)
        else:
            self._aim, self._is_backing_away = None, False
        return self._aim

    def _directed(self, aim: Aim) -> Aim:
        """Blur does not say on which side the lens is sharp.

        So a blurred code is brought in to its full size, and then backed away until it is small.
        """
        is_far = aim.cause == "small" or aim.size <= _FAR
        self._is_backing_away = aim.hint == "further" or (self._is_backing_away and not is_far)
        if aim.cause == "blurred" and self._is_backing_away:
            return replace(aim, hint="further")
        return replace(aim, hint=_MIRRORED.get(aim.hint, aim.hint)) if self._mirrored else aim

    def _steadied(self, aim: Aim, time: float) -> Aim:
        """Only the hint is held. The cause is always the one that the list would get."""
        shown = self._aim
        if not shown or aim.hint != shown.hint:
            held = time - self._hint_right < _WRONG_FOR or time - self._hint_shown < _SHOWN_FOR
            if shown and held and shown.hint and aim.hint:
                return replace(aim, hint=shown.hint)
            self._hint_shown = time
        self._hint_right = time
        return aim


class AimingFeedback:
    """Passes the aim to the buzzer and the page, on the scan loop's thread."""

    def __init__(self, options: AimingOptions, signals: Signals, monitor: Monitor) -> None:
        self._aimer = Aimer(mirrored=options.camera_faces_user)
        self._signals, self._monitor = signals if options.tone else None, monitor

    def follow(self, reading: Reading, frame: Frame) -> None:
        self._tell(self._aimer.update(reading))

    def rest(self) -> None:
        self._tell(None)

    def _tell(self, aim: Aim | None) -> None:
        self._monitor.post_aim(aim)
        if self._signals and aim and aim.hint:
            self._signals.aim(aim.size, aim.alignment)
        elif self._signals:
            self._signals.stop_aiming()
