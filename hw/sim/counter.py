"""A simulated camera over a shop counter, across which invented products pass in turn."""

import time
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from hw.sim.motion import FPS, FRAMES_PER_PRODUCT, Pace, lay, worktop
from hw.sim.packs import PRODUCTS, Product, Sprite, draw_sprite
from hw.sim.scenes import SCENES
from hw.sources.source import Frame

__all__ = ["FPS", "FRAMES_PER_PRODUCT", "PRODUCTS", "Product", "SimulatedCounter"]

WIDTH, HEIGHT = 640, 480
# Sensor noise is drawn once, as this many planes of 0 to _NOISE levels, and used in rotation.
_NOISE_PLANES, _NOISE = 7, 5


class SimulatedCounter:
    """A simulated camera over a shop counter.

    A live source: frames keep to the clock, and a slow reader misses some.

    After each round of the products, the counter is bare for `rest` seconds.
    """

    name = "simulated counter"
    live = True

    def __init__(
        self,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], object] = time.sleep,
        products: Sequence[Product] = PRODUCTS,
        rest: float = 0.0,
    ) -> None:
        self.products = products
        self._round = len(products) * FRAMES_PER_PRODUCT + round(rest * FPS)
        self._pace = Pace(clock, sleep)
        rng = np.random.default_rng(0)
        self._counter = worktop(WIDTH, HEIGHT, rng)
        self._noise = rng.integers(0, _NOISE, (_NOISE_PLANES, HEIGHT, WIDTH), np.uint8, True)
        self._sprites: list[Sprite] = []

    def open(self) -> None:
        self._sprites = self._sprites or [draw_sprite(product) for product in self.products]
        self._pace.start()

    def read(self) -> Frame:
        number, due = self._pace.wait()
        return Frame(self._picture(number), due)

    def close(self) -> None:
        self._pace.stop()

    def _picture(self, number: int) -> NDArray[np.uint8]:
        turn, step = divmod(number % self._round, FRAMES_PER_PRODUCT)
        picture = self._counter.copy()
        if turn < len(self.products):
            scene = SCENES[self.products[turn].scene]
            for sprite, left, top in scene(self._sprites[turn], step, WIDTH, HEIGHT):
                lay(sprite, picture, left, top)
        picture += self._noise[number % _NOISE_PLANES]
        return picture
