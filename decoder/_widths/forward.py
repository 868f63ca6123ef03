"""The forward model of `_model.forward`, for a print whose edges may lie between its samples.

The ratio and the gap are two more unknowns, and come before the camera's. The symbol always fills
the model's length, so they move the edges within it.
"""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import (
    BLUR,
    INK,
    MODEL,
    PAD,
    filtered,
    observe,
    place_samples,
    predict,
    resample,
)
from decoder._model.grids import QUIET, SAMPLES

# The first of the camera's unknowns, and of its rows in a comparison.
CAMERA = 2


@leaf
def place_of(terms: Floats, state: Floats) -> float:
    """The modules that three terms come to."""
    return float(terms[0] + terms[1] * state[0] + terms[2] * state[1])


@kernel
def cell_starts(shapes: Ints, terms: Floats) -> Floats:
    """The terms of the place at which each cell starts, then those of the symbol's length."""
    starts = np.zeros((len(shapes) + 1, 3), np.float32)
    for cell in range(len(shapes)):
        for term in range(3):
            starts[cell + 1, term] = starts[cell, term] + terms[shapes[cell], -1, term]
    return starts


@leaf
def _share_out(samples: Floats, place: float, amount: float) -> None:
    """Add an amount to the two samples either side of a place."""
    left = int(place)
    samples[left] += amount * (left + 1 - place)
    samples[left + 1] += amount * (place - left)


@kernel
def _print(shapes: Ints, terms: Floats, sizes: Ints, state: Floats, count: int) -> Floats:
    """Padded rows: what the ratio and the gap add to the sharp symbol, it, and its rims."""
    starts, out = cell_starts(shapes, terms), np.zeros((CAMERA + 2, count + 2 * PAD), np.float32)
    length = place_of(starts[-1], state)
    scale = (count - 2 * QUIET * SAMPLES) / length
    for cell in range(len(shapes)):
        shape = shapes[cell]
        for edge in range(sizes[shape] + sizes[shape] % 2):
            module = place_of(starts[cell], state) + place_of(terms[shape, edge], state)
            place, sign = PAD + QUIET * SAMPLES + scale * module, 1.0 - 2 * (edge % 2)
            _share_out(out[CAMERA], place, sign)
            _share_out(out[CAMERA + 1], place - 0.5, SAMPLES / 2)
            for unknown in range(CAMERA):
                moved = starts[cell, unknown + 1] + terms[shape, edge, unknown + 1]
                moved -= starts[-1, unknown + 1] * module / length
                _share_out(out[unknown], place - 0.5, -sign * scale * moved)
    for at in range(1, out.shape[1]):
        out[CAMERA, at] += out[CAMERA, at - 1]
    return out


@kernel
def compare(
    signal: Floats, shapes: Ints, terms: Floats, sizes: Ints, curves: Floats, state: Floats
) -> Floats:
    """The rows of the ratio and the gap, and then those of `_model.forward.compare`."""
    camera = state[CAMERA:]
    levels, slopes = resample(signal, place_samples(curves, camera))
    rows = np.empty((CAMERA + MODEL + 1, len(levels)), np.float32)
    sharp = _print(shapes, terms, sizes, state, len(levels))
    predict(sharp[CAMERA], sharp[CAMERA + 1], curves, camera, rows[CAMERA:])
    observe(levels, slopes, curves, camera, rows[CAMERA:])
    for unknown in range(CAMERA):
        change = filtered(sharp[unknown], camera[BLUR:INK], rows[:0])
        for at in range(len(levels)):
            rows[unknown, at] = change[at + 2]
    return rows
