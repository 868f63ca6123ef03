"""Runs the convolutional network over a profile. `training` makes its weights."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._jit.vectors import WIDEST, filled, lesser, load, store
from decoder._propose.channels import OUTPUTS, inputs_of


class Layer(NamedTuple):
    """A convolution over so many `taps`, which lie `dilation` rows apart, and then a ReLU."""

    channels: int
    taps: int
    stride: int = 1
    dilation: int = 1


# Two layers take the samples down to one row for every eight. Each block adds to its input. A last,
# linear layer makes two rows of outputs of each row.
STEM = Layer(48, 20, stride=4), Layer(64, 4, stride=2)
BLOCKS = tuple(Layer(64, 3, dilation=dilation) for dilation in (1, 2, 3, 6, 12, 1, 3, 1))
_LAYERS: Ints = np.array([*STEM, *BLOCKS, Layer(2 * OUTPUTS, 1)], np.int32)
_FIRST_BLOCK = len(STEM)
# Sums for this many rows and channels are kept in registers, of which a Pi has just enough.
_ROWS, _CHANNELS = 6, 2 * WIDEST
# Rows of zeros before and after a layer's input: the most that a tile's taps reach beyond it.
_MARGIN = 32


@cache
def weights() -> tuple[Floats, ...]:
    """For each layer, a row for each tap and input, and then the biases."""
    with np.load(Path(__file__).with_name("weights.npz")) as file:
        return tuple(np.ascontiguousarray(matrix, np.float32) for matrix in file.values())


@leaf
def _convolve(rows: Floats, matrix: Floats, depth: int, count: int, out: Floats) -> None:
    """Fill in a layer's first `count` rows, and a few more. Both arrays have margins."""
    (channels, taps, stride, dilation), inputs = _LAYERS[depth], rows.shape[1]
    before, hidden = (dilation * (taps - 1) + 1 - stride) // 2, depth < len(_LAYERS) - 1
    for first in range(0, count, _ROWS):
        for tile in range(0, channels, _CHANNELS):
            at = min(tile, channels - _CHANNELS)
            a = b = c = d = e = f = load(matrix[-1], at, _CHANNELS)
            for tap in range(taps):
                seen = rows[_MARGIN + first * stride + tap * dilation - before :]
                p, q, r = seen[0], seen[stride], seen[2 * stride]
                s, t, u = seen[3 * stride], seen[4 * stride], seen[5 * stride]
                own = matrix[tap * inputs :]
                for k in range(inputs):
                    w = load(own[k], at, _CHANNELS)
                    a, b, c = a + p[k] * w, b + q[k] * w, c + r[k] * w
                    d, e, f = d + s[k] * w, e + t[k] * w, f + u[k] * w
            for row, each in enumerate((a, b, c, d, e, f), _MARGIN + first):
                sums = each - lesser(each, filled(0, _CHANNELS)) if hidden else each
                if hidden and depth >= _FIRST_BLOCK:
                    sums = sums + load(rows[row], at, _CHANNELS)
                store(out[row], at, sums)


@kernel
def infer(profile: Floats, matrices: tuple[Floats, ...]) -> Floats:
    """A row of outputs for every `channels.STRIDE` samples."""
    count, rows = len(profile), inputs_of(profile, _MARGIN)
    for depth in range(len(_LAYERS)):
        channels, _, stride, _ = _LAYERS[depth]
        count //= stride
        out = np.empty((count + 2 * _MARGIN, channels), np.float32)
        _convolve(rows, matrices[depth], depth, count, out)
        out[:_MARGIN], out[_MARGIN + count :] = 0, 0
        rows = out
    return rows.reshape(-1, OUTPUTS)[2 * _MARGIN : 2 * (_MARGIN + count)]
