"""Turns the network's rows of outputs into the extent of a code, and into its cells."""

from functools import cache
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel
from decoder._propose.channels import (
    BAR_FIRST,
    DIGIT,
    DIGITS,
    GUARDS,
    NOTHING,
    OUTPUTS,
    PHASES,
    SPACE_FIRST,
    STRIDE,
)
from decoder._symbols.layout import OPENS_LIGHT, Layout

# A row counts for a code with at most this logarithm of the odds, so that a quiet zone parts two.
_MOST_ODDS = 0.5
# A path pays this, as a logarithm of the odds, to pass over a state that is narrower than a row.
_SKIP_COST = np.float32(2)
# What stands for a guard's output among those of digits.
_GUARD = 1
_IMPOSSIBLE = np.float32(-1e9)


class States(NamedTuple):
    """A retail layout as it lies in a profile, forwards or backwards.

    Attributes:
        parts: What the network should see in each state, with nothing first and last.
        firsts: The first state of each cell, and then the last state.
        digits: By cell and shape, the output for that shape, or 0 if the cell cannot hold it.
    """

    parts: Ints
    firsts: Ints
    digits: Ints


@cache
def states_of(layout: Layout, way: int) -> States:
    """`way` is 1 for forwards and -1 for backwards."""
    parts, firsts, shapes = (
        [NOTHING],
        [],
        [tuple(map(int, each)) for each in layout.alphabet.shapes],
    )
    digits = np.zeros((len(layout.ranges), len(shapes)), np.int32)
    for row, (first, count) in zip(digits, layout.ranges[::way], strict=True):
        firsts.append(len(parts))
        widths, opens_dark = shapes[first], not layout.alphabet.elements[first, OPENS_LIGHT]
        if count == 1:
            parts.append(GUARDS[widths])
            row[first] = _GUARD
        else:
            phase = BAR_FIRST if opens_dark == (way > 0) else SPACE_FIRST
            parts += range(phase, phase + PHASES)
            for shape in range(first, first + count):
                row[shape] = DIGIT + DIGITS.index(shapes[shape][::way])
    firsts.append(len(parts))
    return States(np.array([*parts, NOTHING], np.int32), np.array(firsts, np.int32), digits)


@kernel
def strongest_run(outputs: Floats) -> tuple[int, int, Floats]:
    """The first and the end of the rows that are most surely a code, and their mean outputs.

    In the mean, the parts are probabilities.
    """
    shares = np.empty((len(outputs), DIGIT), np.float32)
    first = end = start = 0
    most = total = 0.0
    for row in range(len(outputs)):
        odds = np.float32(0)
        for part in range(DIGIT):
            shares[row, part] = np.exp(min(outputs[row, part] - outputs[row, NOTHING], 30))
            odds += shares[row, part] * (part != NOTHING)
        for part in range(DIGIT):
            shares[row, part] /= 1 + odds
        total += min(np.log(odds + 1e-9), _MOST_ODDS)
        if total <= 0:
            total, start = 0.0, row + 1
        elif total > most:
            most, first, end = total, start, row + 1
    mean = np.zeros(OUTPUTS, np.float32)
    for row in range(first, end):
        for at in range(OUTPUTS):
            mean[at] += (shares[row, at] if at < DIGIT else outputs[row, at]) / (end - first)
    return first, end, mean


@kernel
def align(outputs: Floats, parts: Ints) -> tuple[float, Ints]:
    """Viterbi's path through states: its log odds against no code, and each state's first row."""
    # Two impossible states come first, so that every state has two before it.
    odds = np.full((len(outputs) + 1, len(parts) + 2), _IMPOSSIBLE)
    odds[0, 2] = 0
    for row, said in enumerate(outputs):
        before, after = odds[row], odds[row + 1, 2:]
        for state in range(len(parts)):
            after[state] = said[np.uint32(parts[state])] - said[NOTHING]
        for state in range(len(parts)):
            after[state] += max(before[state + 2], before[state + 1], before[state] - _SKIP_COST)
    state, rows = len(parts) - 1, np.zeros(len(parts), np.int32)
    for row in range(len(outputs) - 1, -1, -1):
        skip, step, stay = odds[row, state] - _SKIP_COST, odds[row, state + 1], odds[row, state + 2]
        for _ in range(min(2 if skip > max(step, stay) else int(step > stay), state)):
            rows[state], state = row, state - 1
    return odds[-1, -1], rows


@kernel
def choose_shapes(
    outputs: Floats, rows: Ints, firsts: Ints, digits: Ints
) -> tuple[float, Ints, Floats]:
    """Each cell's likeliest shape and its centre, and how far those trail any digit's logit."""
    shapes, centres = np.zeros(len(digits), np.int32), np.empty(len(digits), np.float32)
    logits, behind = np.empty(OUTPUTS, np.float32), 0.0
    for cell in range(len(digits)):
        first, end = rows[firsts[cell]], rows[firsts[cell + 1]]
        centres[cell], logits[:] = ((first + end) * STRIDE - 1) / 2, 0
        for row in range(first, end):
            for at in range(OUTPUTS):
                logits[at] += outputs[row, at] / (end - first)
        best = top = float(_IMPOSSIBLE)
        for shape in range(digits.shape[1]):
            if digits[cell, shape] and logits[digits[cell, shape]] > best:
                best, shapes[cell] = logits[digits[cell, shape]], shape
        for at in range(DIGIT, DIGIT + len(DIGITS)):
            top = max(top, logits[at])
        behind += top - best if firsts[cell + 1] - firsts[cell] == PHASES else 0
    return behind, shapes, centres


@kernel
def least_likely(outputs: Floats, digits: Ints, centres: Floats, modules: int) -> float:
    """Less the logarithm of the least probability of some digits' outputs at their centres."""
    reach, doubt = abs(centres[-1] - centres[0]) / modules * 3.5, 0.0
    logits = np.empty(len(DIGITS), np.float32)
    for cell in range(len(digits)):
        if digits[cell] != _GUARD:
            first = min(max(int((centres[cell] - reach) / STRIDE + 0.5), 0), len(outputs) - 1)
            rows = outputs[first : max(int((centres[cell] + reach) / STRIDE + 0.5), first + 1)]
            logits[:], odds = 0, 0.0
            for row in rows:
                for at in range(len(logits)):
                    logits[at] += (row[DIGIT + at] - row[digits[cell]]) / len(rows)
            for logit in logits:
                odds += np.exp(min(float(logit), 30))
            doubt = max(doubt, np.log(odds))
    return doubt
