"""Refits the symbols that come nearest to a clipped model's, and measures its lead over each."""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._clipped.model import STEPS, Model
from decoder._jit import Ints
from decoder._model.forward import MODEL, SEEN
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.margins import lead

# A sample under this darkness is white, and tells nothing of the noise.
_LIT = 0.02
# So many other shapes of each cell are given a refit.
_RIVALS = 3
# A rival may need many steps to move faint bars. The nearest few get this many more.
_PRESSED, _MORE_STEPS = 3, 6
# One that leaves this many times the error after a first step gets no more.
_FAR = 6
# A character with no sample this dark is told only by the rims of its neighbours, where the model
# is least exact. Its lead counts for this share.
_BLANK, _BLANK_TRUST = 0.05, 0.5
BY_LEAD = attrgetter("lead")


class Rival(NamedTuple):
    """Other shapes, and the lead over them in variances of the noise."""

    lead: float
    model: Model


def single_rivals(own: Model) -> dict[int, list[Rival]]:
    """For each character's cell, the nearest symbols that differ there alone, in order."""
    costs, rivals = own.costs(own.characters), {}
    for cell in own.characters:
        costs[cell, own.shapes[cell]] = np.inf
        others = np.tile(own.shapes, (_RIVALS, 1))
        others[:, cell] = np.argsort(costs[cell])[:_RIVALS]
        rivals[cell] = sorted((_rival(own, own, shapes) for shapes in others), key=BY_LEAD)
    for each in sorted(rivals.values(), key=lambda each: each[0].lead)[:_PRESSED]:
        nearest = each[0].model
        each[0] = min(each[0], _rival(own, nearest, nearest.shapes, _MORE_STEPS), key=BY_LEAD)
    return rivals


def joint_rivals(own: Model, singles: dict[int, list[Rival]]) -> Iterator[Rival]:
    """Neighbours can be wrong together. For each two, the cheapest change of both gets a refit."""
    cheapest: dict[int, tuple[float, Model, Ints]] = {}
    for cell, rivals in singles.items():
        beside = [near for near in (cell - 1, cell + 1) if near in singles]
        for _, rival in rivals:
            costs, error = rival.costs(beside), rival.error
            for near in beside:
                shapes, kept = rival.shapes.copy(), costs[near, own.shapes[near]]
                costs[near, own.shapes[near]] = np.inf
                shapes[near] = costs[near].argmin()
                cost = error + (costs[near].min() - kept) * rival.contrast**2
                if cost < cheapest.get(pair := min(cell, near), (np.inf,))[0]:
                    cheapest[pair] = cost, rival, shapes
    return (_rival(own, rival, shapes) for _, rival, shapes in cheapest.values())


def _rival(own: Model, start: Model, shapes: Ints, steps: int = STEPS) -> Rival:
    """The noise is that of all the bars, or that where the two differ if it is more."""
    other, scale = start.refitted(shapes, 1), 1 / own.contrast
    if other.error < _FAR * own.error:
        other = other.refitted(shapes, steps - 1)
    lit = np.count_nonzero(np.maximum(own.rows[SEEN], own.rows[MODEL]) > _LIT) + 1
    mine, theirs = own.residual * scale, other.residual * scale
    variance = float(mine @ mine) / lit + 1e-9
    behind = float(theirs @ theirs - mine @ mine) + variance * (other.strain - own.strain)
    locally = lead(mine, theirs[None], np.array([behind], np.float32))[1]
    trust = _BLANK_TRUST if _is_blank(own, shapes != own.shapes) else 1.0
    return Rival(trust * min(locally, behind / variance), other)


def _is_blank(own: Model, cells: NDArray[np.bool_]) -> bool:
    """Whether no bar shows in these cells."""
    borders, seen = (QUIET + own.seed.layout.borders) * SAMPLES, own.rows[SEEN]
    return all(seen[borders[k] + 1 : borders[k + 1] - 1].max() < _BLANK for k in cells.nonzero()[0])
