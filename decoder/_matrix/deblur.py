"""Blurs a grid of modules as a lens does, and finds the modules that explain a blurred picture.

A plane has one number for each module, row after row, and a length that is a multiple of RUN.
Samples are two such planes: at the middles of the modules, and at their bottom right corners.
"""

import math

import numpy as np

from decoder._jit import Floats, kernel, leaf
from decoder._jit.vectors import load, store

RUN = 64
# How far the planes of samples lie from the modules' middles, in modules along both axes.
PHASES = 0.0, 0.5
# Modules that the light of one can reach to each side.
REACH = 3
_TAPS = 2 * REACH + 1
# The blur is worked out at this many points along a module.
_FINE = 4


@kernel
def taps_of(blurs: Floats, shape: Floats) -> Floats:
    """For each blur and phase, the shares that a sample takes of the modules round it.

    A blur is a disc's radius and half the width of its soft rim, in modules, and how far it is
    drawn out along the picture's axes and along its diagonals, as by motion. `shape` takes a step
    on the grid to one in the picture. After the blurs come the first one's slopes across and down.
    """
    taps = np.zeros((len(blurs) + 2, len(PHASES), _TAPS, _TAPS), np.float32)
    count = (_TAPS + 2) * _FINE
    sums = np.zeros((count + 1, count + 1), np.float32)
    for which in range(len(blurs)):
        _sum_disc(blurs[which], shape, sums)
        for phase in range(len(PHASES)):
            for j in range(_TAPS):
                for i in range(_TAPS):
                    y, x = (
                        int((j + 1 - PHASES[phase]) * _FINE),
                        int((i + 1 - PHASES[phase]) * _FINE),
                    )
                    taps[which, phase, j, i] = _share(sums, y, x)
                    if which == 0:
                        across = _share(sums, y, x - 1) - _share(sums, y, x + 1)
                        down = _share(sums, y - 1, x) - _share(sums, y + 1, x)
                        taps[-2, phase, j, i] = across * _FINE / 2
                        taps[-1, phase, j, i] = down * _FINE / 2
    return taps


@leaf
def _sum_disc(blur: Floats, shape: Floats, sums: Floats) -> None:
    """Fill a table with the disc's light above and to the left of each point."""
    radius, rim, straight, aslant, count = blur[0], blur[1], blur[2], blur[3], len(sums) - 1
    for j in range(count):
        row = sums[j + 1, 1:]
        for i in range(count):
            u, v = (i + 0.5 - count / 2) / _FINE, (j + 0.5 - count / 2) / _FINE
            x, y = shape[0, 0] * u + shape[0, 1] * v, shape[1, 0] * u + shape[1, 1] * v
            x, y = x + straight * x + aslant * y, y - straight * y + aslant * x
            depth = min(max((radius - math.sqrt(x * x + y * y)) / rim, -1.0), 1.0)
            row[i] = 8 + depth * (15 - depth**2 * (10 - 3 * depth**2))  # A smooth step.
        left = np.float32(0)
        for i in range(count):
            left += row[i]
            row[i] = left + sums[j, i + 1]


@leaf
def _share(sums: Floats, y: int, x: int) -> float:
    """Of the disc's light, in the module that begins at this point."""
    inside = sums[y + _FINE, x + _FINE] - sums[y, x + _FINE] - sums[y + _FINE, x] + sums[y, x]
    return float(inside / sums[-1, -1])


@kernel
def _guarded(plane: Floats, width: int) -> Floats:
    """With enough zeros at both ends for any filter."""
    guard = 2 * REACH * (width + 1)
    out = np.zeros(len(plane) + 2 * guard, np.float32)
    inner = out[guard:]
    for at in range(len(plane)):
        inner[at] = plane[at]
    return out


@leaf
def _add_filtered(guarded: Floats, width: int, taps: Floats, out: Floats) -> None:
    first = (2 * REACH - len(taps) // 2) * (width + 1)
    for at in range(0, len(out), RUN):
        summed = load(out, at, RUN)
        for j in range(len(taps)):
            for i in range(len(taps)):
                summed += taps[j, i] * load(guarded, first + at + j * width + i, RUN)
        store(out, at, summed)


@kernel
def blurred(plane: Floats, width: int, taps: Floats) -> Floats:
    """The samples that each blur's taps make of a plane."""
    guarded, size = _guarded(plane, width), len(plane)
    out = np.zeros((len(taps), len(PHASES) * size), np.float32)
    for which in range(len(taps)):
        for phase in range(len(PHASES)):
            _add_filtered(guarded, width, taps[which, phase], out[which, phase * size :][:size])
    return out


@kernel
def whitened(rows: Floats, width: int, memory: float) -> Floats:
    """Each number less `memory` times the mean of its four neighbours.

    What a model leaves unexplained is mostly smooth. Taking that out lets faint detail count.
    """
    out, share = np.empty_like(rows), np.float32(memory / 4)
    for which in range(len(rows)):
        row = _guarded(rows[which], width)[2 * REACH * (width + 1) - width :]
        left, own, right, below = row[width - 1 :], row[width:], row[width + 1 :], row[2 * width :]
        for at in range(rows.shape[1]):
            out[which, at] = own[at] - share * (row[at] + left[at] + right[at] + below[at])
    return out


@kernel
def deblurred(
    start: Floats,
    residual: Floats,
    width: int,
    taps: Floats,
    beliefs: Floats,
    memory: float,
    steps: int,
) -> Floats:
    """The modules after steps of accelerated descent on the whitened squared residual.

    The rows of `beliefs` are each module's least and greatest value, its expected one, and the
    strength of its pull to that. A negative pull drives a module towards paper or ink.
    """
    size, span = len(start), 2 * _TAPS - 1
    pull, coupling = np.zeros((1, size), np.float32), np.zeros((1, span * span), np.float32)
    turned = np.empty((_TAPS, _TAPS), np.float32)
    for phase in range(len(PHASES)):
        for j in range(_TAPS):
            for i in range(_TAPS):
                turned[-1 - j, -1 - i] = taps[phase, j, i]
                for b in range(_TAPS):
                    row = coupling[0, (_TAPS - 1 + b - j) * span + _TAPS - 1 - i :]
                    for a in range(_TAPS):
                        row[a] -= taps[phase, j, i] * taps[phase, b, a]
        _add_filtered(_guarded(residual[phase * size :][:size], width), width, turned, pull[0])
    pull, coupling = whitened(pull, width, memory), whitened(coupling, span, memory)
    stiffness = np.float32(0)  # No pattern of modules meets more, so steps of its inverse are safe.
    for at in range(span * span):
        stiffness += abs(coupling[0, at])
    modules, force = start.copy(), np.empty_like(start)
    guarded = _guarded(np.zeros_like(start), width)
    ahead = guarded[2 * REACH * (width + 1) :]
    for step in range(steps):
        for at in range(size):
            force[at] = pull[0, at]
        _add_filtered(guarded, width, coupling.reshape(span, span), force)
        momentum = np.float32(step / (step + 3))
        for at in range(size):
            value = start[at] + ahead[at]
            value += force[at] / stiffness + beliefs[3, at] * (beliefs[2, at] - value)
            value = min(max(value, beliefs[0, at]), beliefs[1, at])
            ahead[at] = value + momentum * (value - modules[at]) - start[at]
            modules[at] = value
    return modules
