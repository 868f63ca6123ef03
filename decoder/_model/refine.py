"""Fits the camera model and the shapes to a profile in turn, until no rival explains it better.

No check character has a say in this, or a misprint would be mended into another number.
"""

from typing import NamedTuple

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.forward import (
    CONTRAST,
    EXCESS,
    MODEL,
    RATIO,
    RESIDUAL,
    Problem,
    compare,
    is_clipped,
)
from decoder._model.linear_algebra import dot
from decoder._model.measures import leads, misfit
from decoder._model.rivals import changes_of, cheapest, residuals_of, rivals_of
from decoder._model.solve import refitted_errors, step, whiten
from decoder._symbols.layout import MARK

# The prior's deviations are scaled by these. While the characters are still wrong, a free camera
# model would bend to fit them.
_EARLY_FREEDOM, _FREEDOM = 0.3, 0.5
_ROUNDS, _STEPS = 5, 4
# The camera model has settled when a step leaves this share of the squared error.
_SETTLED = 0.8
# A fit is given up if its residual is this large beside the model, early and late.
_EARLY_MISFIT, _MISFIT = 0.97, 0.6
# So many of the nearest rivals get a whole refit, unless their lead is over this.
_REFITTED, _DECISIVE = 3, 80.0
# Clipping is not linear, so only a whole refit tells whether a floor can hide a rival's bar.
_CLIPPED_REFITTED = 9
NO_RIVAL = 1e9
# Limits of the ratio and of the gap, well beyond the standards'.
_LEAST, _MOST = (1.5, 0.3), (4.0, 7.0)


class Settled(NamedTuple):
    """Shapes with a camera model of their own, and what its last step left.

    Attributes:
        rows, white: The comparison, and its whitened rows with the residual last.
        factor, tension: As `solve.step` gives them.
        strain: How far the state is from the prior, in variances.
    """

    shapes: Ints
    state: Floats
    rows: Floats
    white: Floats
    factor: Floats
    tension: Floats
    strain: float


@kernel
def _settle(
    p: Problem, shapes: Ints, start: Floats, freedom: float, memory: float, steps: int
) -> Settled:
    state, strain = start.copy(), 0.0
    for _ in range(steps):
        rows = compare(p, shapes, state)
        white = whiten(rows[: RESIDUAL + 1], p.weights, memory)
        left, factor, tension = step(white, state, p.prior, freedom**2 * rows.shape[1])
        for each in range(2):
            state[RATIO + each] = min(max(state[RATIO + each], _LEAST[each]), _MOST[each])
        if left > _SETTLED:
            break
    for unknown in range(p.prior.shape[1]):
        strain += ((state[unknown] - p.prior[0, unknown]) / (freedom * p.prior[1, unknown])) ** 2
    return Settled(shapes, state, rows, white, factor, tension, strain)


@leaf
def _is_allowed(p: Problem, shapes: Ints) -> bool:
    """Whether an EAN's number sets are in an order that the standard has."""
    bits = 0
    for cell, shape in enumerate(shapes):
        bits |= p.elements[shape, MARK] << min(cell, 30)
    allowed = False
    for each in p.marks:
        allowed |= each == bits
    return allowed


@kernel
def _lead_over(p: Problem, own: Settled, other: Settled) -> float:
    """In grey levels, since the two may differ in contrast."""
    mine, theirs = own.white[-1], other.white[-1:].copy()
    for at in range(len(mine)):
        theirs[0, at] *= other.state[CONTRAST] / own.state[CONTRAST]
    strain = (other.strain - own.strain) * dot(mine, mine) / len(p.weights)
    behind = np.full(1, np.float32(dot(theirs[0], theirs[0]) - dot(mine, mine) + strain))
    span = np.zeros((1, 2), np.int32)
    span[0, 1] = len(p.weights)
    return float(leads(mine, own.rows[EXCESS], theirs, span, behind)[0])


@kernel
def _challenge(p: Problem, own: Settled, memory: float) -> tuple[Settled, Ints, Floats]:
    """A rival that fits better and no others; or the same fit, its rivals and its leads."""
    shapes, white, residual = own.shapes, own.white, own.white[-1]
    changes = changes_of(p, shapes, own.state, own.rows[EXCESS], residual, memory)
    rivals = rivals_of(p, shapes, changes)
    residuals, spans = residuals_of(p, rivals, shapes, changes, residual)
    behind = refitted_errors(residuals, white, own.factor, own.tension)
    error = refitted_errors(white[-1:], white, own.factor, own.tension)[0]
    for rival in range(len(rivals)):
        behind[rival] -= error
    ahead = leads(residual, own.rows[EXCESS], residuals, spans, behind)
    waiting = ahead.copy()
    for rival in range(len(rivals)):
        waiting[rival] = ahead[rival] = ahead[rival] if _is_allowed(p, rivals[rival]) else NO_RIVAL
    for _ in range(_CLIPPED_REFITTED if is_clipped(p) else _REFITTED):
        nearest = np.argmin(waiting)
        if waiting[nearest] > (_DECISIVE if _is_allowed(p, shapes) else NO_RIVAL / 2):
            break
        other = _settle(p, rivals[nearest], own.state, _FREEDOM, memory, _STEPS)
        lead = _lead_over(p, own, other)
        if lead < 0 or not _is_allowed(p, shapes):
            return other, rivals[:0], ahead
        ahead[nearest] = lead if is_clipped(p) or ahead[nearest] < 0 else min(lead, ahead[nearest])
        waiting[nearest] = NO_RIVAL
    return own, rivals, ahead


@kernel
def refine(
    p: Problem, shapes: Ints, state: Floats, memories: tuple[float, float], rounds: int
) -> tuple[Settled, Ints, Floats]:
    """The best fit from a start, its rivals, and its lead over each. A failure has no rivals.

    For so many early `rounds`, all shapes change at once.
    """
    none = p.cells[:0]
    for _ in range(rounds):
        steps = _STEPS - 1 if is_clipped(p) else 1  # The floor starts far from its place.
        own = _settle(p, shapes, state, _EARLY_FREEDOM, memories[0], steps)
        if misfit(own.rows[RESIDUAL], own.rows[MODEL]) > _EARLY_MISFIT:
            return own, none, state[:0]
        state = own.state
        changes = changes_of(p, shapes, state, own.rows[EXCESS], own.white[-1], memories[0])
        shapes = cheapest(p, shapes, changes, 0)[0]
        if np.array_equal(shapes, own.shapes):
            break
    own = _settle(p, shapes, state, _FREEDOM, memories[1], _STEPS)
    for _ in range(_ROUNDS):
        if not misfit(own.rows[RESIDUAL], own.rows[MODEL]) < _MISFIT:
            break
        own, rivals, ahead = _challenge(p, own, memories[1])
        if len(rivals):
            return own, rivals if _is_allowed(p, own.shapes) else none, ahead
    return own, none, state[:0]
