"""The ways in which a simulated pack is shown, each within one product's turn."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from hw.sim.motion import FRAMES_PER_PRODUCT, position
from hw.sim.packs import Sprite

# Sprites with their top left corners, from back to front.
Layers = Iterator[tuple[Sprite, int, int]]

# A row has this many packs, which are swept through from this frame of the turn on.
ROW, _ROW_BEGINS = 3, 24
# A hand comes up over the pack at the first frame, rests from the second to the third, and goes.
_COVERING = 52, 58, 80, 86
_HAND_SIZE, _HAND_SHADE = (380, 440), 165
# The share of a pack's light that the counter reflects, and the pixels by which the two overlap.
_SHINE, _OVERLAP = 0.35, 48


def held(sprite: Sprite, step: int, width: int, height: int) -> Layers:
    """The pack comes, pauses and goes."""
    if corner := position(sprite, step, width, height):
        yield sprite, *corner


def row(sprite: Sprite, step: int, width: int, height: int) -> Layers:
    """Equal packs follow each other so closely that the counter is never bare."""
    high, wide = sprite.through.shape
    travel = (ROW - 1) * width + width + wide
    share = (step - _ROW_BEGINS) / (FRAMES_PER_PRODUCT - 1 - _ROW_BEGINS)
    for index in range(ROW):
        yield sprite, round(share * travel) - wide - index * width, (height - high) // 2


def covered(sprite: Sprite, step: int, width: int, height: int) -> Layers:
    """A hand hides the pack while it pauses."""
    yield from held(sprite, step, width, height)
    top = np.interp(step, _COVERING, (height, height // 8, height // 8, height))
    yield _hand(), (width - _HAND_SIZE[0]) // 2, round(float(top))


def mirrored(sprite: Sprite, step: int, width: int, height: int) -> Layers:
    """The pack stands on a glossy counter, which shows it a second time."""
    high = sprite.through.shape[0]
    for _, left, top in held(sprite, step, width, height):
        raised = top - high // 3
        lost = (256 - sprite.through[::-1]) * _SHINE
        image = Sprite((sprite.light[::-1] * _SHINE).astype(np.uint8), 256 - lost.astype(np.uint16))
        yield image, left, raised + high - _OVERLAP
        yield sprite, left, raised


@cache
def _hand() -> Sprite:
    """A soft shape that is round at the top."""
    wide, high = _HAND_SIZE
    x, y = np.meshgrid(np.linspace(-1, 1, wide), np.linspace(-1, 1.5, high))
    cover = np.clip((1 - np.hypot(x**2, np.minimum(y, 0) ** 2)) * 12, 0, 1)
    shade = _HAND_SHADE * (1 - 0.25 * x**2 - 0.2 * np.cos(x * 6) ** 8 * np.clip(-2 * y, 0, 1))
    return Sprite((shade * cover).astype(np.uint8), (256 * (1 - cover)).astype(np.uint16))


SCENES = {"held": held, "row": row, "covered": covered, "mirrored": mirrored}
