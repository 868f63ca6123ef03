"""Rendered labels on a chequered counter."""

import numpy as np

from tests.support.codes import EAN_13, picture

FPS, SIZE = 30, (480, 200)
COUNTER = np.random.default_rng(0).integers(70, 130, (10, 24), np.uint8).repeat(20, 0).repeat(20, 1)


def item(x=0.0, code=EAN_13, y=0.0, **look):
    """A label on the counter."""
    look = {"module": 2, "noise": 1.5, **look}
    image = picture(code, size=SIZE, offset=(x, y), seed=round(abs(100 * x + y)) % 16, **look)
    across, down = (
        np.abs(np.arange(SIZE[0]) - SIZE[0] / 2 - x),
        np.abs(np.arange(SIZE[1]) - SIZE[1] / 2 - y),
    )
    return np.where((across < 125) & (down[:, None] < 48), image, COUNTER)


def held(frames, **look):
    return [item(3 * np.sin(frame), **look) for frame in range(frames)]


def passing(**look):
    return [item(x, **look) for x in range(-360, 361, 40)]
