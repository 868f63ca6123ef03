"""Says where a picture may hold a code, and which grids are likely there."""

import math
from collections.abc import Iterator

import numpy as np

from decoder._jit import Floats
from decoder._matrix import network
from decoder._matrix.fit import Grid
from decoder._matrix.layouts import LAYOUTS
from decoder._matrix.sampling import UNIT_SQUARE, Points, Pyramid, projected, sides_of, view_of

# The finder looks at a quarter of the picture's size and less, or at any level of so few pixels.
_FIRST_LEVEL, _FEW_PIXELS = 2, 30_000
# The logarithm of the finder's odds from which a place is looked at.
_LEAST_ODDS = -1.5
# Two places are one if their middles and radii differ by less than this share of the radius.
_APART = 0.5
# The aligner looks again until it moves the outline by less than this share of a side.
_MOST_LOOKS, _STILL = 6, 0.015
# A place is given up at this chance that it holds no code, at the first look and at a later one.
_EMPTY = {"aligner": (0.8, 0.07), "spotter": (0.95, 0.8)}
# A layout's chance falls to a quarter where the outline is so much longer than it, as a logarithm.
_ASPECT_TOLERANCE = 0.4
_ASPECTS = np.log([each.modules.shape[1] / len(each.modules) for each in LAYOUTS])
_MOST_GRIDS = 8


def places_in(pyramid: Pyramid, first_level: int = _FIRST_LEVEL) -> Iterator[Points]:
    """Squares of about a code's place and size, the likeliest first."""
    marks = []
    for level, grey in enumerate(pyramid.levels):
        if level < first_level and grey.size > _FEW_PIXELS:
            continue
        cells = network.evaluate("finder", network.finder_input(grey, network.LOGARITHMS))
        for at in np.flatnonzero(cells[..., 0] > _LEAST_ODDS).tolist():
            y, x = divmod(at, cells.shape[1])
            odds, across, down, size = cells[y, x, :4].tolist()
            middle = complex(x + across, y + down) * network.CELL + (1 + 1j)
            marks.append((odds, middle * 2**level, network.RADIUS * math.exp(size / 2) * 2**level))
    taken: list[tuple[complex, float]] = []
    for _, middle, radius in sorted(marks, key=lambda mark: -mark[0]):
        if all(abs(middle - other) + abs(radius - size) > _APART * size for other, size in taken):
            taken.append((middle, radius))
            yield (UNIT_SQUARE - 0.5) * math.sqrt(2) * radius + (middle.real, middle.imag) - 0.5


def grids_at(pyramid: Pyramid, corners: Points) -> list[tuple[float, Grid]]:
    """The likely grids of a code near these corners, each with its chance, the likeliest first."""
    if not (aligned := aligned_at(pyramid, corners, "aligner")):
        return []
    corners, kinds, out = aligned
    width, height = sides_of(corners)
    stretch = _ASPECTS[:, None] - math.log(width / height) * np.array([1, -1, 1, -1])
    chances = np.outer(kinds[1:], _chances(out[network.TURNS]))
    chances = (chances / (1 + (stretch / _ASPECT_TOLERANCE) ** 2) ** 2).ravel()
    chances *= (1 - kinds[0]) / chances.sum()
    inverted, turned = bool(out[network.INVERTED] > 0), np.vstack([corners, corners])
    return [
        (float(chances[at]), Grid(turned[at % 4 :][:4], LAYOUTS[at // 4], inverted))
        for at in np.argsort(-chances)[:_MOST_GRIDS].tolist()
    ]


def aligned_at(
    pyramid: Pyramid, corners: Points, name: str
) -> tuple[Points, Floats, Floats] | None:
    """The outline on which a network settles, the chance of each kind, and all of its outputs."""
    for look in range(_MOST_LOOKS):
        out = network.evaluate(name, network.aligner_input(pyramid, corners)).ravel()
        kinds = _chances(out[network.KINDS])
        if kinds[0] > _EMPTY[name][bool(look)]:
            return None
        shifts = out[network.SHIFTS].reshape(-1, 2)[:4] * network.SHIFT
        corners = projected(view_of(corners), UNIT_SQUARE + shifts)
        if not _is_convex(corners):
            return None
        if abs(shifts).mean() < _STILL:
            break
    return corners, kinds, out


def _chances(logits: Floats) -> Floats:
    odds = np.exp(logits - logits.max())
    return np.asarray(odds / odds.sum())


def _is_convex(corners: Points) -> bool:
    a, b, c, d = (complex(*corner) for corner in corners.tolist())
    sides = b - a, c - b, d - c, a - d
    return all((sides[at - 1].conjugate() * sides[at]).imag > 1 for at in range(4))
