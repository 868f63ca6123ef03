"""What the simulated cameras share: their pace, the worktop, and a pack's way across it."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hw.sim.packs import Sprite
from hw.sources.source import SourceError

FPS = 30
# The phases of one product's turn, in frames. It begins with the empty counter.
_EMPTY, _SLIDE, _PAUSE = 30, 18, 42
FRAMES_PER_PRODUCT = _EMPTY + _SLIDE + _PAUSE + _SLIDE
# A held pack sways by this many pixels, with this period in frames.
_SWAY, _SWAY_PERIOD = 3, 50


class Pace:
    """The frame timing of a simulated camera.

    Frames keep to the clock, and a slow reader misses some.
    """

    def __init__(self, clock: Callable[[], float], sleep: Callable[[float], object]) -> None:
        self._clock, self._sleep = clock, sleep
        self._start: float | None = None
        self._next = 0

    def start(self) -> None:
        self._start, self._next = self._clock(), 0

    def stop(self) -> None:
        self._start = None

    def wait(self) -> tuple[int, float]:
        """The number and the time of the next frame, once it is due."""
        if self._start is None:
            raise SourceError("the simulated counter is not open")
        elapsed = self._clock() - self._start
        number = max(self._next, math.floor(elapsed * FPS))
        if number / FPS > elapsed:
            self._sleep(number / FPS - elapsed)
        self._next = number + 1
        return number, self._start + number / FPS


def worktop(width: int, height: int, rng: np.random.Generator) -> NDArray[np.uint8]:
    """Mottled, under a lamp."""
    patches = Image.fromarray(rng.normal(0, 2.5, (height // 8, width // 8)).astype(np.float32))
    mottle = np.asarray(patches.resize((width, height), Image.Resampling.BICUBIC))
    x, y = np.meshgrid(np.linspace(-1, 1, width), np.linspace(-1, 1, height))
    return np.asarray(132 - 22 * (x**2 + y**2) + mottle, np.uint8)


def position(sprite: Sprite, step: float, width: int, height: int) -> tuple[int, int] | None:
    """The sprite's top left corner, `step` frames into its turn, or None before it comes.

    It slows into the middle from the left, and speeds away.
    """
    if (step := step - _EMPTY) < 0:
        return None
    high, wide = sprite.through.shape[-2:]
    coming = max(_SLIDE - step, 0) / _SLIDE
    going = max(step + 1 - _SLIDE - _PAUSE, 0) / _SLIDE
    travel = (going**2 - coming**2) * (width + wide) / 2
    sway = _SWAY * math.sin(2 * math.pi * step / _SWAY_PERIOD)
    return round((width - wide) / 2 + travel), round((height - high) / 2 + sway)


def lay(sprite: Sprite, picture: NDArray[np.uint8], left: int, top: int) -> None:
    """Onto one plane, or onto a stack of planes if the sprite has as many."""
    high, wide = sprite.through.shape[-2:]
    x0, x1 = max(left, 0), min(left + wide, picture.shape[-1])
    y0, y1 = max(top, 0), min(top + high, picture.shape[-2])
    if x0 < x1 and y0 < y1:
        part = np.s_[..., y0 - top : y1 - top, x0 - left : x1 - left]
        ground = picture[..., y0:y1, x0:x1]
        ground[:] = (ground * sprite.through[part] >> 8) + sprite.light[part]
