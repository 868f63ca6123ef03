"""A simulated image sensor: from a scene's light to a frame, with noise, clipping and delay."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hw.sources.exposure import LIGHT, PI_TONE_CURVE, Exposure, ExposureRange
from hw.sources.source import Frame

Plane = NDArray[np.float32]

FPS = 30
# Frames until a control shows: three requests are queued, and the sensor takes three frames more.
DELAY = 6
# The most that a Pi's image processor adds to the sensor's gain.
_DIGITAL_GAIN = 4.0
# Electrons at full scale and gain 1, and of read noise. A sensor pixel holds about 4,900 by the
# tuning file's noise slope, and each pixel of a frame is taken to average two of them.
_FULL_WELL, _READ_NOISE = 9800.0, 4.0
# Seconds from the first row's exposure to the last row's.
_READOUT = 0.024
# libcamera's automatic gain: its target for the mean, the least for the brightest 2%, and the
# share of the way that it goes in a frame.
_MEAN_TARGET, _HIGHLIGHT_TARGET, _SPEED = 0.16, 0.5, 0.2
_STEPS = 1024
_LEVELS = np.interp(np.linspace(0, 1, _STEPS), LIGHT, PI_TONE_CURVE).round().astype(np.uint8)


@dataclass(frozen=True)
class Model:
    """A camera module, by libcamera's tuning file and the sensor's limits.

    Attributes:
        lux_seconds: The exposure, at gain 1, that takes a white surface to full scale.
        analogue_gain: The most that the sensor gives.
        automatic_gain: The most that libcamera uses of its own accord.
    """

    lux_seconds: float
    analogue_gain: float
    automatic_gain: float


MODULE_1, MODULE_2, MODULE_3 = Model(28.4, 63.9, 8), Model(25.6, 10.7, 10), Model(8.1, 16, 16)


@dataclass(frozen=True)
class Flicker:
    """A lamp on the mains, whose light swings by `depth` either way, twice in each cycle."""

    mains_hz: float = 50.0
    depth: float = 0.0


class Sensor:
    """An adjustable camera. Until told otherwise, it has a 2 ms shutter and automatic gain."""

    def __init__(self, model: Model, flicker: Flicker | None = None, seed: int = 0) -> None:
        self._model, self._flicker = model, flicker or Flicker()
        self._rng = np.random.default_rng(seed)
        self._noise = np.empty(0, np.float32)
        self._asked, self._is_automatic = Exposure(0.002, 1.0), True
        self._coming = deque([self._asked] * DELAY)
        self._count = 0
        self.exposure_range: ExposureRange | None = ExposureRange(
            shutters=(0.0001, self._asked.shutter, 1 / FPS),
            analogue_gain=model.analogue_gain,
            gain=model.analogue_gain * _DIGITAL_GAIN,
            tone_curve=PI_TONE_CURVE,
        )

    @property
    def shutter(self) -> float:
        """That of the next frame, over which the caller must smear whatever moves."""
        return self._coming[0].shutter

    def expose(self, exposure: Exposure) -> None:
        gain = min(max(exposure.gain, 1), self._model.analogue_gain * _DIGITAL_GAIN)
        self._asked, self._is_automatic = Exposure(min(exposure.shutter, 1 / FPS), gain), False

    def capture(self, scene: Plane) -> Frame:
        """`scene` is the light on each point in lux, times its reflectance."""
        if self._count == 0 and self._is_automatic:
            self._converge(scene[::8, ::8])
        self._coming.append(self._asked)
        exposure, time = self._coming.popleft(), self._count / FPS
        self._count += 1
        per_lux = _FULL_WELL * exposure.shutter / self._model.lux_seconds
        electrons = scene * (per_lux * self._ripple(time, exposure.shutter, len(scene)))
        electrons += np.sqrt(electrons + _READ_NOISE**2) * self._normal(scene.shape)
        light = np.clip(electrons * np.float32(exposure.gain / _FULL_WELL), 0, 1)
        if self._is_automatic:
            self._follow_scene(light[::8, ::8], exposure)
        luma = _LEVELS.take((light * (_STEPS - 1) + 0.5).astype(np.uint16))
        return Frame(luma, time, exposure=exposure)

    def _converge(self, scene: Plane) -> None:
        """libcamera withholds its first frames until the gain has settled."""
        for _ in range(FPS):
            light = scene * np.float32(self._asked.total / self._model.lux_seconds)
            self._follow_scene(light.clip(0, 1), self._asked)
        self._coming = deque([self._asked] * DELAY)

    def _ripple(self, time: float, shutter: float, rows: int) -> Plane:
        """The lamp's mean brightness while each row is exposed."""
        hertz = 2 * self._flicker.mains_hz
        phases = 2 * np.pi * hertz * (time + np.linspace(0, _READOUT, rows))
        swing = self._flicker.depth * np.sinc(hertz * shutter)
        return np.asarray(1 + swing * np.cos(phases), np.float32)[:, None]

    def _normal(self, shape: tuple[int, ...]) -> Plane:
        """A new stretch of one long row of noise, which is far quicker than drawing it afresh."""
        size = shape[0] * shape[1]
        if len(self._noise) != 4 * size:
            self._noise = self._rng.standard_normal(4 * size, np.float32)
        start = self._rng.integers(3 * size)
        return self._noise[start : start + size].reshape(shape)

    def _follow_scene(self, light: Plane, exposure: Exposure) -> None:
        mean, highlight = float(light.mean()), float(np.percentile(light, 99))
        wanted = exposure.gain * max(
            _MEAN_TARGET / (mean + 1e-4), _HIGHLIGHT_TARGET / (highlight + 1e-4)
        )
        gain = self._asked.gain + _SPEED * (
            min(wanted, self._model.automatic_gain) - self._asked.gain
        )
        self._asked = Exposure(self._asked.shutter, max(gain, 1))
