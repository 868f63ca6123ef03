"""Batches of inputs and right answers for each network, cut anew from a stock of scenes."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from decoder._matrix.network import (
    CELL,
    LOGARITHMS,
    OUTLINE,
    RADIUS,
    SHIFT,
    aligner_input,
    finder_input,
)
from decoder._matrix.sampling import Pyramid, halved, projected, view_of
from training.squares.scenes import Scene

Batch = tuple[NDArray[np.generic], ...]

# Pixels of the finder's canvas, and the cells that are cut from it, so that codes lie at edges too.
_CANVAS, _SHOWN = 128, 14
# Where reduced scenes go on the finder's canvas, and how often each is halved.
_PLACES = (0, 0, 1), (82, 0, 2), (82, 82, 2), (0, 82, 2)
_CELLS = np.indices((_CANVAS // CELL,) * 2)[::-1].transpose(1, 2, 0) * CELL + 0.5
# A code of a larger radius than this, in pixels, is left to the next level of the pyramid.
_LARGEST = 26


def for_finder(rng: Generator, scenes: Sequence[Scene], count: int) -> Batch:
    """For each cell: whether a code is near (-1 if either will do), where, and its size."""
    inputs, answers = [], []
    for _ in range(count):
        answer = np.zeros((*_CELLS.shape[:2], 4), np.float32)
        ground, *others = (scenes[at] for at in rng.integers(len(scenes), size=1 + len(_PLACES)))
        while ground.kind and np.ptp(ground.outline, axis=0).min() < 2 * _LARGEST:
            ground = scenes[rng.integers(len(scenes))]
        canvas = ground.grey[:_CANVAS, :_CANVAS].copy()
        for (x, y, halvings), scene in zip(_PLACES, others, strict=True):
            if rng.random() < 0.3:
                continue
            grey, (left, top) = halved(scene.grey), rng.integers(7, size=2) + np.array((x, y))
            grey = halved(grey) if halvings == 2 else grey
            canvas[top : top + len(grey), left : left + len(grey)] = grey
            corners = (scene.outline[:4] + 0.5) / 2**halvings + (left - 0.5, top - 0.5)
            centre = corners.mean(0)
            radius, apart = np.hypot(*(corners - centre).T).mean(), abs(centre - _CELLS).max(2)
            if scene.kind or halvings == 2:  # So small, only the aligner can tell what it is.
                answer[apart < 1.3 * CELL, 0] = -1
            if scene.kind:
                near = apart < 0.7 * CELL
                answer[near, 0] = 1 if radius < _LARGEST else -1
                answer[near, 1:3] = (centre - _CELLS[near]) / CELL
                answer[near, 3] = 2 * np.log(radius / RADIUS)
        top, left = rng.integers(len(answer) - _SHOWN + 1, size=2)
        shown = canvas[top * CELL :, left * CELL :][: _SHOWN * CELL, : _SHOWN * CELL]
        inputs.append(finder_input(shown.copy(), LOGARITHMS))
        answers.append(answer[top : top + _SHOWN, left : left + _SHOWN])
    return np.array(inputs), np.array(answers)


def for_aligner(rng: Generator, scenes: Sequence[Scene], count: int, astray: float = 1) -> Batch:
    """Asked about a square as from the finder, or about an outline as from the aligner itself.

    The shifts are given for each of the four corners that might be taken for the top left.
    The finder is `astray` times as far off as it is for a code that can be read.
    """
    chosen = [scenes[at] for at in rng.integers(len(scenes), size=count)]
    outlines = np.array([scene.outline for scene in chosen])
    corners = outlines[:, :4] @ [1, 1j]
    centre = corners.mean(1, keepdims=True)
    error = np.exp(rng.uniform(np.log(0.008), np.log(0.09), (count, 1, 1)))
    nearby = OUTLINE[:4] + error * rng.standard_normal((count, 4, 2)).clip(-2.5, 2.5)
    # At times one whole side is far off, as when a part of the code was taken for all of it.
    off = rng.normal(0, 0.22, (count, 1, 2)).clip(-0.5, 0.5) * (rng.random((count, 1, 2)) < 0.15)
    nearby += off * (OUTLINE[:4] - rng.integers(2, size=(count, 1, 2)))
    spreads = np.multiply(astray, [0.13, 9, 0.1, 0.1])
    scale, turn, x, y = rng.normal(0, spreads, (count, 1, 4)).transpose(2, 0, 1)
    radius = abs(corners - centre).mean(1, keepdims=True) * np.exp(scale)
    squares = centre + radius * (x + 1j * y + np.exp(1j * turn) * 1j ** np.arange(4))
    is_first, inputs, found = rng.random(count) < 0.3, [], []
    for at, scene in enumerate(chosen):
        if is_first[at]:
            asked = np.stack([squares[at].real, squares[at].imag], 1)
        else:
            asked = projected(view_of(scene.outline[(np.arange(4) + at) % 4]), nearby[at])
        inputs.append(aligner_input(Pyramid(scene.grey), asked))
        found.append(projected(np.linalg.inv(view_of(asked)), scene.outline))
    rings = np.reshape(found, (count, 2, 4, 2))
    shifts = [np.roll(rings, turn, 2).reshape(count, -1) - OUTLINE.ravel() for turn in range(4)]
    return (
        np.array(inputs),
        (np.stack(shifts, 1) / SHIFT).clip(-9, 9).astype(np.float32),
        np.array([scene.kind for scene in chosen]),
        np.array([scene.inverted for scene in chosen], np.float32),
        is_first,
    )
