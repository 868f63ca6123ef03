"""Packs that pass a simulated sensor, as reflectances: the sensor adds the light and the noise."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from bench._sensor import FPS, Plane, Sensor
from decoder import Symbology
from decoder._synth import Look, encode, photograph, render

WIDTH, HEIGHT = 640, 360
_PACK_WIDTH, _PACK_HEIGHT = 380, 250
_INK = 0.05
# Gaussian blur of a lens at its best, in pixels.
_LENS_BLUR = 0.7


@dataclass(frozen=True, kw_only=True)
class Pass:
    """One pack's way across the picture, from left to right.

    Attributes:
        speed: Modules a second. With a module of 0.33 mm, 300 is 10 cm a second.
        pause: Seconds for which it rests in the middle.
        paper, pack: The reflectances of the label and of what surrounds it.
        module, angle, defocus: As in `Look`.
    """

    text: str
    speed: float = 300.0
    pause: float = 0.0
    paper: float = 0.8
    pack: float = 0.25
    module: float = 2.5
    angle: float = 0.0
    defocus: float = 0.0


def background(reflectance: float, seed: int = 0) -> Plane:
    """A wall or a worktop, with broad patches of shade."""
    rng, (y, x) = np.random.default_rng(seed), np.ogrid[:HEIGHT, :WIDTH]
    waves = sum(np.sin(across * x + down * y) for across, down in rng.uniform(-0.02, 0.02, (3, 2)))
    return np.asarray(reflectance * (1 + 0.07 * waves), np.float32)


def scenes(item: Pass, ground: Plane, sensor: Sensor) -> Iterator[Plane]:
    """One for each of the sensor's next frames, smeared over that frame's shutter time."""
    # Running sums along each row, so that any smear is one subtraction.
    sums = np.cumsum(np.pad(_pack(item), ((0, 0), (0, 0), (2 * WIDTH, 2 * WIDTH))), axis=2)
    rows = slice((HEIGHT - _PACK_HEIGHT) // 2, (HEIGHT + _PACK_HEIGHT) // 2)
    step = item.speed * item.module / FPS
    half = math.ceil((WIDTH + _PACK_WIDTH) / 2 / step)
    for frame in [*range(-half, 0), *[None] * round(item.pause * FPS), *range(half)]:
        smear = 1 if frame is None else min(max(step * FPS * sensor.shutter, 1), _PACK_WIDTH)
        start = 2 * WIDTH + (_PACK_WIDTH - WIDTH) // 2 - round((frame or 0) * step)
        whole, part = int(smear), np.float32(smear % 1)
        first, last, next_ = (
            sums[..., start + x : start + x + WIDTH] for x in (0, whole, whole + 1)
        )
        reflectance, cover = (last + part * (next_ - last) - first) / np.float32(smear)
        scene = ground.copy()
        scene[rows] = np.maximum(scene[rows] * (1 - cover) + reflectance, 0)
        yield scene


def _pack(item: Pass) -> Plane:
    """Its reflectance, and the share of each pixel that it covers."""
    paper, ink, pack = (255 * share for share in (item.paper, _INK, item.pack))
    look = Look(module=item.module, angle=item.angle, paper=paper, ink=ink, surround=pack)
    sharp = render(encode(Symbology.EAN_13, item.text), look, size=(_PACK_WIDTH, _PACK_HEIGHT))
    lens = Look(module=item.module, blur=_LENS_BLUR / item.module, defocus=item.defocus)
    face = photograph(sharp.astype(np.float32), lens, np.random.default_rng(0)) / np.float32(255)
    return np.stack([face, np.ones_like(face)])
