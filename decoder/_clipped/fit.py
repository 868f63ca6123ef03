"""Finds the symbol that best explains a clipped profile, with the evidence for it.

The characters are chosen with no regard to the check digit. Any other valid symbol differs in two
of them or more, so the lead is that of the weakest two, or of neighbours that change together.
"""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from decoder._clipped.forward import CAMERA
from decoder._clipped.model import Model, settled
from decoder._jit import Ints
from decoder._model.fit import Fit
from decoder._model.forward import CONTRAST, MODEL, SEEN
from decoder._model.margins import lead
from decoder._model.seed import Seed

# A sample under this darkness is white, and tells nothing of the noise.
_LIT = 0.02
# So many other shapes of each cell are given a refit, unless the misfit is over this.
_RIVALS, _HOPELESS = 3, 0.3
# A rival that fits better takes over, this many times at most.
_ROUNDS = 3
_BY_LEAD = attrgetter("lead")


class _Rival(NamedTuple):
    """Other shapes, and the lead over them in variances of the noise."""

    lead: float
    model: Model


def fit_clipped(seeds: Iterable[Seed]) -> Fit | None:
    """The fit that the best of some seeds leads to, if any. Their profile is in linear light."""
    if not (models := list(map(settled, seeds))):
        return None
    own = min(models, key=attrgetter("weighted_misfit"))
    for _ in range(_ROUNDS):
        if not own.measures()[0] < _HOPELESS:
            break
        singles = _single_rivals(own)
        joint = list(_joint_rivals(own, singles))
        rivals = [rival for each in singles.values() for rival in each] + joint
        nearest = min(rivals, key=_BY_LEAD)
        if nearest.lead > 0:
            weakest_two = sum(sorted(each[0].lead for each in singles.values())[:2])
            return _fit_of(own, rivals, min([weakest_two, *map(_BY_LEAD, joint)]))
        own = nearest.model.refitted(nearest.model.shapes)
    return None


def _fit_of(own: Model, rivals: list[_Rival], ahead: float) -> Fit:
    layout, nearest = own.seed.layout, min(rivals, key=_BY_LEAD).model.shapes
    marks, content = layout.check_rule.marks, layout.spell(own.shapes.tolist())
    alike = (r.lead for r in rivals if (marks[r.model.shapes] == marks[own.shapes]).all())
    evidence = ahead, min(alike), *own.measures()
    return Fit(own.seed, own.shapes, content, nearest, *evidence, own.rows, is_clipped=True)


def _single_rivals(own: Model) -> dict[int, list[_Rival]]:
    """For each character's cell, the nearest symbols that differ there alone, in order."""
    costs, rivals = own.costs(), {}
    for cell in np.flatnonzero(own.problem.cells[:, 1] > 1).tolist():
        costs[cell, own.shapes[cell]] = np.inf
        others = np.tile(own.shapes, (_RIVALS, 1))
        others[:, cell] = np.argsort(costs[cell])[:_RIVALS]
        rivals[cell] = sorted((_rival(own, own, shapes) for shapes in others), key=_BY_LEAD)
    return rivals


def _joint_rivals(own: Model, singles: dict[int, list[_Rival]]) -> Iterator[_Rival]:
    """Neighbours can be wrong together, so those of each cell's nearest rival may follow it."""
    for cell, (nearest, *_) in singles.items():
        beside = [near for near in (cell - 1, cell + 1) if near in singles]
        shapes = nearest.model.shapes.copy()
        shapes[beside] = nearest.model.costs()[beside].argmin(1)
        if (shapes != nearest.model.shapes).any():
            yield _rival(own, nearest.model, shapes)


def _rival(own: Model, start: Model, shapes: Ints) -> _Rival:
    """The noise is that of all the bars, or that where the two differ if it is more."""
    other, scale = start.refitted(shapes), 1 / own.state[CAMERA + CONTRAST]
    lit = np.count_nonzero(np.maximum(own.rows[SEEN], own.rows[MODEL]) > _LIT) + 1
    mine, theirs = own.residual * scale, other.residual * scale
    variance = float(mine @ mine) / lit + 1e-9
    behind = float(theirs @ theirs - mine @ mine) + variance * (other.strain - own.strain)
    locally = lead(mine, theirs[None], np.array([behind], np.float32))[1]
    return _Rival(min(locally, behind / variance), other)
