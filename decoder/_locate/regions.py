"""Searches every scale of a picture for barcode-like regions."""

from typing import NamedTuple

import numpy as np

from decoder._jit import Grey
from decoder._locate.grouping import find_strips
from decoder._locate.pyramid import CELL, halve
from decoder._result import Corners, Point

# A level whose longer side is under this many pixels cannot hold the shortest code.
_MIN_LONG_SIDE = 48


class Region(NamedTuple):
    """A parallelogram of bars, with coordinates u across the bars and v along them, in pixels."""

    x: float
    y: float
    normal_x: float
    normal_y: float
    shear: float
    half_length: float
    half_height: float
    weight: float
    level: int

    @property
    def agreement(self) -> float:
        """From 0 to 1, how well the whole outline agrees on the direction of the bars."""
        return self.weight * (CELL << self.level) ** 2 / (4 * self.half_length * self.half_height)

    def point(self, u: float, v: float) -> Point:
        """The picture coordinates of (u, v)."""
        v += self.shear * u
        return (
            self.x + u * self.normal_x - v * self.normal_y,
            self.y + u * self.normal_y + v * self.normal_x,
        )

    def place(self, x: float, y: float) -> tuple[float, float]:
        """The (u, v) of a point of the picture."""
        x, y = x - self.x, y - self.y
        u = x * self.normal_x + y * self.normal_y
        return u, y * self.normal_x - x * self.normal_y - self.shear * u

    def corners(self) -> Corners:
        """The outline."""
        u, v = self.half_length, self.half_height
        return self.point(-u, -v), self.point(u, -v), self.point(u, v), self.point(-u, v)


def locate(image: Grey, most: int) -> tuple[list[Grey], list[Region]]:
    """The picture at every scale, each half the last, and the `most` weightiest regions."""
    pyramid, regions = [image], []
    while max(image.shape) >= _MIN_LONG_SIDE and min(image.shape) >= 2:
        level = len(pyramid) - 1
        image, cells = halve(image)
        pyramid.append(image)
        strips = find_strips(cells)
        if len(strips) > most:
            strips = strips[np.argsort(-strips[:, -1])[:most]]
        size = CELL << level
        regions += [
            Region(x * size - 0.5, y * size - 0.5, nx, ny, shear, u * size, v * size, weight, level)
            for x, y, nx, ny, shear, u, v, weight in strips.tolist()
        ]
    regions.sort(key=lambda region: -region.weight)
    return pyramid, regions[:most]
