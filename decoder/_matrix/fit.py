"""Fits a code's grid, lighting and blur to a picture, in turns with its modules.

The model is darkness = paper + contrast * blur(modules), on a grid that a polynomial bends.
"""

import math
from typing import NamedTuple

import numpy as np

from decoder._jit import Floats
from decoder._matrix.deblur import blurred, deblurred, taps_of, whitened
from decoder._matrix.layouts import Layout
from decoder._matrix.normal_equations import gauss_newton
from decoder._matrix.plan import (
    CONTRAST,
    CURVE,
    IS_FITTED,
    PAIRS,
    PAPER,
    RADIUS,
    RIM,
    plan_of,
    terms_at,
)
from decoder._matrix.sampling import UNIT_SQUARE, Points, Pyramid, interpolate, projected, view_of

# These numbers gave the most reads in the fewest steps on rendered packs and on photos.
# The least pixels a module at the level of the pyramid that is sampled.
_PIXELS = 2
# A blur's radius and rim at the start, and their limits, in modules.
_BLUR, _LEAST_BLUR, _MOST_BLUR = (1.3, 0.5), (0.2, 0.3), (2.6, 1.5)
# Adjustments to the fixed patterns alone, and the variance of what they cannot explain.
_FIRST_ADJUSTMENTS, _LEAST_VARIANCE = 2, 0.01
# Steps of descent on the modules between two adjustments, and their pull in each round.
_DESCENTS, _PULLS = 25, (0.0, -0.005, -0.01, -0.015)
# How much the residual is whitened for the modules, and for the other unknowns.
_SOLVING_MEMORY, _ADJUSTING_MEMORY = 0.96, 0.6
# Solved modules have taken up about half of the grid's error, so the grid is moved this much more.
_OVERSHOOT = 2
# A sample has half its say at this many deviations from the model, as under glare or a logo.
_OUTLIER = 2.5
# The residual counts against the priors as so many independent samples.
_SLACK = 100.0
# The least contrast of any part of the code, as a share of that at the start.
_FAINTEST = 0.15
# The slope along each of the blur's four numbers is taken over this step.
_NUDGE = 0.05
_NUDGES = _NUDGE * np.eye(5, 4, -1, np.float32)


class Grid(NamedTuple):
    """A code's corners from its top left, its layout, whether it is light on dark, and its blur."""

    corners: Points
    layout: Layout
    inverted: bool
    blur: tuple[float, float] = _BLUR

    @property
    def steps(self) -> Points:
        """Its columns lead from a module to the next across and down, in pixels."""
        (rows, columns), (a, b, c, d) = self.layout.modules.shape, self.corners
        return np.array([(b - a + c - d) / (2 * columns), (d - a + c - b) / (2 * rows)]).T

    @property
    def module(self) -> float:
        """The mean side of a module, in pixels."""
        (a, b), (c, d) = self.steps.tolist()
        return math.sqrt(abs(a * d - b * c))


class Fit:
    """One grid on its way to a reading. `rounds` counts the calls of `improve`."""

    def __init__(self, pyramid: Pyramid, start: Grid) -> None:
        self.start, self.rounds = start, 0
        self._plan = plan = plan_of(start.layout)
        self._view, self._shape = (
            view_of(start.corners),
            (start.steps / start.module).astype("f4", order="C"),
        )
        self._picture = pyramid.coarsest(self._view, np.hypot(*start.steps).min() / _PIXELS)
        self._state = np.zeros(IS_FITTED.shape, np.float32)
        self._state[CONTRAST : RIM + 1, 0] = 1, *start.blur
        self._expected = self._state[IS_FITTED]
        self._modules, self._weights = plan.beliefs[2], plan.counts

        # A code is half ink, and its blurred modules keep about half of their deviation.
        grey, sign = interpolate(*self._picture, *plan.points), -1 if start.inverted else 1
        inside = grey[plan.inside]
        mean, quiet = float(inside.mean()), float(grey[plan.quiet].mean())
        self._contrast = sign * max(2.2 * sign * (quiet - mean), 4 * float(inside.std()), 1)
        self._paper = mean + self._contrast / 2
        for _ in range(_FIRST_ADJUSTMENTS):
            self._step(solving=False)

    @property
    def modules(self) -> Floats:
        """Upright, from 0 for paper to 1 for ink."""
        return np.reshape(self._modules[self._plan.inside], self.start.layout.modules.shape)

    @property
    def grid(self) -> Grid:
        """As it is fitted so far."""
        radius, rim = self._state[RADIUS : RIM + 1, 0].tolist()
        return self.start._replace(corners=self.placed(UNIT_SQUARE), blur=(radius, rim))

    def placed(self, points: Points) -> Points:
        """Where points of the unit square lie in the picture, by the bent grid."""
        bend = self._state[:PAPER] @ terms_at(points.T.astype(np.float32)) / self._plan.sides
        return projected(self._view, points + bend.T)

    def improve(self) -> None:
        """Solve for the modules, and adjust all else to them."""
        self._step(solving=True)
        self.rounds += 1

    def _step(self, *, solving: bool) -> None:
        plan, state = self._plan, self._state
        maps = state[:RIM] @ plan.terms
        grey = interpolate(*self._picture, *(plan.points + maps[:PAPER] / plan.sides))
        contrast, wider = np.maximum(maps[CONTRAST], _FAINTEST), maps[RADIUS] - state[RADIUS, 0]
        darkness = ((self._paper - grey) / self._contrast - maps[PAPER]) / contrast
        taps = taps_of(state[RADIUS:CURVE, 0] + _NUDGES, self._shape)
        taps[1:-2] = (taps[1:-2] - taps[0]) / _NUDGE

        def residual_of(model: Floats, by_radius: Floats) -> Floats:
            curved = model + state[CURVE, 0] * model * (1 - model)
            return np.asarray(darkness - curved - wider * by_radius)

        if solving:
            self._solve(residual_of(*blurred(self._modules, plan.width, taps[:2])), taps[0])
        model, *by_blur, across, down = blurred(self._modules, plan.width, taps)
        residual = residual_of(model, by_blur[0])
        if solving:
            squares = residual**2
            tolerance = _OUTLIER**2 * float(squares @ plan.counts / plan.counts.sum()) + 1e-9
            weights = self._weights = plan.counts / (1 + squares / tolerance)
        else:
            variance = blurred(plan.variance, plan.width, taps[:1] ** 2)[0]
            weights = plan.counts / (variance + _LEAST_VARIANCE)
        slopes = -across, -down, 1 / contrast, model / contrast, *by_blur, model * (1 - model)
        self._adjust(np.array([*slopes, residual]), contrast * np.sqrt(weights), solving)

    def _solve(self, residual: Floats, taps: Floats) -> None:
        plan, beliefs = self._plan, self._plan.beliefs.copy()
        beliefs[3, plan.inside] = _PULLS[min(self.rounds, len(_PULLS) - 1)]
        residual *= self._weights
        self._modules = deblurred(
            self._modules, residual, plan.width, taps, beliefs, _SOLVING_MEMORY, _DESCENTS
        )

    def _adjust(self, fields: Floats, scale: Floats, is_solved: bool) -> None:
        plan, state = self._plan, self._state
        fields = whitened(fields, plan.width, _ADJUSTING_MEMORY)
        away = state[IS_FITTED] - self._expected
        change = gauss_newton(fields, scale, plan.terms, PAIRS, away, plan.deviations, _SLACK)
        change[: PAPER * len(plan.terms)] *= _OVERSHOOT if is_solved else 1
        state[IS_FITTED] += change
        blur = state[RADIUS : RIM + 1, 0]
        blur[:] = np.minimum(np.maximum(blur, _LEAST_BLUR), _MOST_BLUR)
