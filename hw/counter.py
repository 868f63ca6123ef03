"""A simulated camera over a shop counter, across which invented products pass in turn."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from hw._packs import PRODUCTS, Product, Sprite, draw_sprite
from hw.source import Frame, SourceError

__all__ = ["FRAMES_PER_PRODUCT", "PRODUCTS", "Product", "SimulatedCounter"]

WIDTH, HEIGHT, FPS = 640, 480, 30
# The phases of one product's turn, in frames. It begins with the empty counter.
_EMPTY, _SLIDE, _PAUSE = 30, 18, 42
FRAMES_PER_PRODUCT = _EMPTY + _SLIDE + _PAUSE + _SLIDE
# A held pack sways by this many pixels, with this period in frames.
_SWAY, _SWAY_PERIOD = 3, 50
# Sensor noise is drawn once, as this many planes of 0 to _NOISE levels, and used in rotation.
_NOISE_PLANES, _NOISE = 7, 5


class SimulatedCounter:
    """A live source: frames keep to the clock, and a slow reader misses some."""

    name = "simulated counter"
    live = True

    def __init__(
        self,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], object] = time.sleep,
        products: Sequence[Product] = PRODUCTS,
    ) -> None:
        self.products = products
        self._clock, self._sleep = clock, sleep
        rng = np.random.default_rng(0)
        self._counter = _empty_counter(rng)
        self._noise = rng.integers(0, _NOISE, (_NOISE_PLANES, HEIGHT, WIDTH), np.uint8, True)
        self._sprites: list[Sprite] = []
        self._start: float | None = None
        self._next = 0

    def open(self) -> None:
        self._sprites = self._sprites or [draw_sprite(product) for product in self.products]
        self._start, self._next = self._clock(), 0

    def read(self) -> Frame:
        if self._start is None:
            raise SourceError("the simulated counter is not open")
        elapsed = self._clock() - self._start
        number = max(self._next, math.floor(elapsed * FPS))
        if number / FPS > elapsed:
            self._sleep(number / FPS - elapsed)
        self._next = number + 1
        return Frame(self._picture(number), self._start + number / FPS)

    def close(self) -> None:
        self._start = None

    def _picture(self, number: int) -> NDArray[np.uint8]:
        turn, step = divmod(number, FRAMES_PER_PRODUCT)
        picture = self._counter.copy()
        if step >= _EMPTY:
            sprite = self._sprites[turn % len(self._sprites)]
            _lay(sprite, picture, *_position(sprite, step - _EMPTY))
        picture += self._noise[number % _NOISE_PLANES]
        return picture


def _empty_counter(rng: np.random.Generator) -> NDArray[np.uint8]:
    """A mottled worktop under a lamp."""
    patches = Image.fromarray(rng.normal(0, 2.5, (HEIGHT // 8, WIDTH // 8)).astype(np.float32))
    mottle = np.asarray(patches.resize((WIDTH, HEIGHT), Image.Resampling.BICUBIC))
    x, y = np.meshgrid(np.linspace(-1, 1, WIDTH), np.linspace(-1, 1, HEIGHT))
    return np.asarray(132 - 22 * (x**2 + y**2) + mottle, np.uint8)


def _position(sprite: Sprite, step: int) -> tuple[int, int]:
    """The sprite's top left corner: it slows into the middle from the left, and speeds away."""
    height, width = sprite.light.shape
    coming = max(_SLIDE - step, 0) / _SLIDE
    going = max(step + 1 - _SLIDE - _PAUSE, 0) / _SLIDE
    travel = (going**2 - coming**2) * (WIDTH + width) / 2
    sway = _SWAY * math.sin(2 * math.pi * step / _SWAY_PERIOD)
    return round((WIDTH - width) / 2 + travel), round((HEIGHT - height) / 2 + sway)


def _lay(sprite: Sprite, picture: NDArray[np.uint8], left: int, top: int) -> None:
    height, width = sprite.light.shape
    x0, x1 = max(left, 0), min(left + width, WIDTH)
    y0, y1 = max(top, 0), min(top + height, HEIGHT)
    if x0 < x1 and y0 < y1:
        part = np.s_[y0 - top : y1 - top, x0 - left : x1 - left]
        ground = picture[y0:y1, x0:x1]
        ground[:] = (ground * sprite.through[part] >> 8) + sprite.light[part]
