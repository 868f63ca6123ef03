"""Films a script of moving pictures as a cheap camera would, with a shutter time of 2 ms."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageFilter

from bench.counter import props
from hw.sources.source import Frame

WIDTH, HEIGHT = 640, 480
_SHUTTER = 0.002
# Light flickers at twice the frequency of the mains, and the rows are exposed over 20 ms.
_MAINS, _ROW_TIMES = 99.7, np.linspace(0, 0.02, HEIGHT)[:, None]
# Pixels of counter beyond the picture, for a camera that wobbles.
_MARGIN = 16


class Pose(NamedTuple):
    """The place of a picture's middle. `turn` is about its upright axis, `angle` in its plane."""

    x: float
    y: float
    angle: float = 0.0
    scale: float = 1.0
    turn: float = 0.0


Path = Callable[[float], Pose]


class Layer(NamedTuple):
    """Something that moves. Its `back` shows when it is turned by more than 90 degrees."""

    picture: Image.Image | Callable[[float], Image.Image]
    path: Path
    back: Image.Image | None = None


@dataclass(frozen=True)
class Script:
    """`layers` are from back to front. `due` has the number of items of each code."""

    seconds: float
    layers: list[Layer]
    due: dict[str, int]
    light: Callable[[float], float] = field(default=lambda time: 1.0)


@dataclass(frozen=True)
class Conditions:
    """What makes any script harder.

    Attributes:
        crowd: Somebody moves about behind the packs.
        wobble: Pixels by which the camera sways.
        exposure: The gain follows the picture's brightness, and jitters.
        flicker: The depth of the bands that mains light rolls through the picture.
    """

    crowd: bool = False
    wobble: float = 0.0
    exposure: bool = False
    flicker: float = 0.0
    fps: int = 30


def eased(*keys: tuple[float, Pose]) -> Path:
    """A hand's way through poses at these times. It comes to rest at each."""

    def pose_at(time: float) -> Pose:
        for (began, start), (ends, end) in pairwise(keys):
            if time < ends:
                share = (1 - math.cos(math.pi * max(time - began, 0) / (ends - began))) / 2
                return Pose(*(a + (b - a) * share for a, b in zip(start, end, strict=True)))
        return keys[-1][1]

    return pose_at


def film(script: Script, conditions: Conditions, rng: props.Rng) -> Iterator[Frame]:
    ground = props.counter(rng, (WIDTH + 2 * _MARGIN, HEIGHT + 2 * _MARGIN))
    layers = [_passer_by(rng)] * conditions.crowd + script.layers
    drawers = [_Drawer(layer) for layer in layers]
    noise = rng.normal(0, rng.uniform(1.5, 3.5), (HEIGHT + 64, WIDTH)).astype(np.float32)
    gain, sideways = 1.0, rng.choice([1, -1])
    for number in range(round(script.seconds * conditions.fps)):
        time, picture = number / conditions.fps, ground.copy()
        for drawer in drawers:
            drawer.draw(picture, time)
        x, y = (round(_MARGIN + conditions.wobble * math.sin(time * pace)) for pace in (9, 13))
        scene = np.asarray(picture)[y : y + HEIGHT, x : x + WIDTH][::sideways, ::sideways]
        light = script.light(time)
        if conditions.exposure:
            wanted = min(115 / (scene[::16, ::16].mean() * light), 2)
            gain += (wanted - gain) * 4 / conditions.fps
            light *= gain * (1 + 0.06 * math.sin(time * 65))
        first = rng.integers(64)
        bands = 1 + conditions.flicker * np.sin(math.tau * _MAINS * (time + _ROW_TIMES))
        seen = scene * (light * bands).astype(np.float32) + noise[first : first + HEIGHT]
        yield Frame(seen.clip(0, 255, out=seen).astype(np.uint8), time)


def _passer_by(rng: props.Rng) -> Layer:
    pace, phase = rng.uniform(0.7, 1.8), rng.uniform(0, math.tau)
    return Layer(
        props.hand(rng, (240, 480)), lambda t: Pose(320 + 220 * math.sin(pace * t + phase), 300)
    )


class _Drawer:
    """Draws one layer. It keeps the last shape, as most layers only slide."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._shaped: tuple[object, Image.Image] | None = None

    def draw(self, ground: Image.Image, time: float) -> None:
        picture, path, back = self._layer
        pose, later = path(time), path(time + _SHUTTER)
        picture = picture(time) if callable(picture) else picture
        reach = math.hypot(*picture.size) * pose.scale / 2 + _MARGIN
        if abs(pose.x - WIDTH / 2) > WIDTH / 2 + reach or pose.scale < 0.05:
            return
        if back and math.cos(math.radians(pose.turn)) < 0:
            picture = back
        if self._shaped is None or self._shaped[0] != (picture, pose[2:]):
            self._shaped = (picture, pose[2:]), _shaped(picture, pose)
        shaped, smear = self._shaped[1], (abs(later.x - pose.x) / 2, abs(later.y - pose.y) / 2)
        if max(smear) > 0.5:
            shaped = shaped.filter(ImageFilter.BoxBlur(smear))
        corner = pose.x - shaped.width / 2 + _MARGIN, pose.y - shaped.height / 2 + _MARGIN
        ground.paste(shaped.getchannel("L"), (round(corner[0]), round(corner[1])), shaped)


def _shaped(picture: Image.Image, pose: Pose) -> Image.Image:
    width = picture.width * pose.scale * abs(math.cos(math.radians(pose.turn)))
    size = max(round(width), 1), max(round(picture.height * pose.scale), 1)
    shaped = picture.convert("LA").resize(size, Image.Resampling.BILINEAR)
    return shaped.rotate(pose.angle, Image.Resampling.BILINEAR, expand=True)
