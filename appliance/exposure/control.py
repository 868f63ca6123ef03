"""The exposure loop: meters the label in view, and between labels waits as the last ones needed.

Each frame says what it was taken with, so what it needs is worked out from that, and not from what
was last asked for. The frames that a control takes to arrive therefore cause no overshoot.
"""

from __future__ import annotations

import math
from collections import deque
from statistics import median
from typing import TYPE_CHECKING

from appliance.exposure.meter import CLIPPED_LIGHT, EmptyScene, Meter
from decoder._station import Grey, length
from hw.sources.exposure import Adjustable, Exposure, ExposureRange

if TYPE_CHECKING:
    from appliance.tracking.frame_reader import Reading
    from appliance.tracking.labels import Label
    from hw.sources.source import Frame

# Light is in shares of the camera's full scale. Paper is held a stop below clipping: nearer to it,
# the tone curve flattens blurred bars, and a flickering lamp's peaks would clip.
_PAPER = 0.5
# The empty scene's light until a label has been read. It errs on the dark side, which costs less.
_FIRST_SCENE = 0.1
# Whatever the labels need, the scene stays where a change of its light can be measured.
_DARKEST_SCENE, _BRIGHTEST_SCENE = 0.02, 0.7
# Modules a second for which the camera is ready at the least: 30 cm a second at the usual size.
_USUAL_SPEED = 900.0
# Seconds for which a label must go unread before it gets a shutter for its own speed. One that is
# gone or read sooner would only leave that shutter to the next item.
_LINGERS_AFTER = 0.3
# Its speed is then the highest of this many, as a hand wavers.
_OF_LATE = 2
# Labels that are remembered.
_REMEMBERED = 3
# Seconds of which the brightest frame counts. They hold several peaks of any mains flicker, and
# outlast a label's way out of the picture, so the exposure does not hunt.
_LIGHT_WINDOW = 0.45
# Factors. A smaller change is not worth making, and a larger one is made over several frames, so
# that the tracker can follow it.
_TOLERANCE, _LARGEST_STEP = 1.3, 1.6
# For a camera that does not tell its exposure until it is given one: indoor light.
_FIRST_TOTAL = 0.04
# Modules by which a label may move while the shutter is open. From about three, some
# labels are no longer found.
_SMEAR = 2.0
# Beyond this gain, noise costs more reads than a longer shutter does.
_HIGHEST_CLEAN_GAIN = 16.0
# Light that is still lacking when all gain is used is partly made up by time, smear or not: the
# shutter grows as this power of the lack. The simulated sensor reads most at about that.
_MADE_UP = 0.4
# Seconds between the flicker periods of 60 Hz and 50 Hz mains. A shutter of a whole number of these
# evens out nine tenths of either flicker, so nobody has to say which mains it is.
_FLICKER_PERIOD = 0.0091


class ExposureControl:
    """Sets a camera's shutter and gain, on the scan loop's thread. Give it every frame."""

    def __init__(self, camera: Adjustable) -> None:
        self._camera = camera
        self._meter: Meter | None = None
        self._asked: Exposure | None = None
        self._is_settled = False
        self._label: Label | None = None
        # When paper was lately metered, and the shutter time multiplied by the gain that it needed.
        self._totals: deque[tuple[float, float]] = deque()
        # Of each remembered label: the scene's light when it was well exposed, and its speed.
        self._memory: deque[tuple[float, float]] = deque(maxlen=_REMEMBERED)
        self._unlit, self._lit = EmptyScene(), EmptyScene()
        self._scene = self._unlit

    def follow(self, reading: Reading, frame: Frame, *, lamp_is_lit: bool = False) -> None:
        if (limits := self._camera.exposure_range) is None:
            return
        if frame.exposure is None:
            if self._asked is None:
                self._ask(divide(_FIRST_TOTAL, _USUAL_SPEED, limits))
            return
        meter = self._meter = self._meter or Meter(limits.tone_curve)
        time, total = reading.time, frame.exposure.total
        scene = self._lit if lamp_is_lit else self._unlit
        if scene is not self._scene:  # What was metered in the other light does not hold in this.
            self._scene, self._label, self._totals = scene, None, deque()
        if paper := self._paper(meter, reading, frame.luma, total):
            self._totals.append((time, total * _PAPER / paper))
            while time - self._totals[0][0] > _LIGHT_WINDOW:
                self._totals.popleft()
        elif self._totals and time - self._totals[-1][0] > _LIGHT_WINDOW:
            self._remember()
        if not self._totals and scene.is_due(time, moving=reading.moving):
            scene.sample(time, meter.grid(frame.luma), total)
        if wanted := self._wanted():
            self._approach(divide(*wanted, limits), self._asked or frame.exposure)

    def _paper(self, meter: Meter, reading: Reading, luma: Grey, total: float) -> float | None:
        """The light on the brightest label, since clipping does the most harm."""
        seen = {e: e.measure for e in reading.labels if e.measure and not e.is_clutter}
        if seen:
            if not (self._label and self._label.was_read and self._label in reading.labels):
                self._label = max(seen, key=lambda label: (label.was_read, length(label.corners)))
            return max(map(meter.paper, seen.values()))
        is_washed_out = reading.moving and self._scene.is_washed_out(meter.grid(luma), total)
        return CLIPPED_LIGHT if is_washed_out else None

    def _remember(self) -> None:
        """Beside the scene, so that it still holds when the daylight has changed."""
        if (label := self._label) and label.was_read and (brightness := self._scene.brightness):
            self._memory.append((self._needed() * brightness, median(label.speeds or [0.0])))
        self._label, self._totals = None, deque()

    def _needed(self) -> float:
        return min(total for _, total in self._totals)

    def _wanted(self) -> tuple[float, float] | None:
        """The total exposure, and the speed for which it must do."""
        speed = max(_USUAL_SPEED, median([speed for _, speed in self._memory] or [0.0]))
        if (
            (label := self._label)
            and not label.was_read
            and label.seen - label.came > _LINGERS_AFTER
        ):
            speed = max(list(label.speeds)[-_OF_LATE:], default=speed)
        if self._totals:
            return self._needed(), speed
        if not (brightness := self._scene.brightness):
            return None
        light = min((light for light, _ in self._memory), default=_FIRST_SCENE)
        return min(max(light, _DARKEST_SCENE), _BRIGHTEST_SCENE) / brightness, speed

    def _approach(self, goal: Exposure, present: Exposure) -> None:
        step = _apart(goal.total, present.total)
        if self._is_settled and max(step, _apart(goal.shutter, present.shutter)) < _TOLERANCE:
            return
        self._is_settled = step <= _LARGEST_STEP
        share = 1.0 if self._is_settled else math.log(_LARGEST_STEP, step)
        pairs = zip(present, goal, strict=True)
        self._ask(Exposure(*(old * (new / old) ** share for old, new in pairs)))

    def _ask(self, exposure: Exposure) -> None:
        self._asked = exposure
        self._camera.expose(exposure)


def divide(total: float, speed: float, limits: ExposureRange) -> Exposure:
    """The nearest to `total` that suits a label moving at `speed` modules a second.

    The sensor's gain goes first, then the shutter as far as the motion allows, and digital gain,
    which gathers no light, last. A fast label in good light gets a shorter shutter than usual.
    """
    shortest, usual, longest = limits.shutters
    at_full_gain = total / min(limits.analogue_gain, _HIGHEST_CLEAN_GAIN)
    shorter, longer = sorted((usual, at_full_gain))
    shutter = min(max(_SMEAR / max(speed, 1), shorter), longer, total)
    shutter = min(shutter * max(total / (shutter * limits.gain), 1) ** _MADE_UP, longest)
    if shutter > _FLICKER_PERIOD:
        shutter = _FLICKER_PERIOD * math.floor(shutter / _FLICKER_PERIOD)
    shutter = max(shutter, shortest)
    return Exposure(shutter, min(max(total / shutter, 1), limits.gain))


def _apart(one: float, other: float) -> float:
    return max(one / other, other / one)
