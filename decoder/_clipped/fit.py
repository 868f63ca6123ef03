"""Finds the symbol that best explains a clipped profile, with the evidence for it.

The characters are chosen with no regard to the check digit. Any other valid symbol differs in two
of them or more, so the lead is that of the weakest two, or of neighbours that change together.
"""

from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from decoder._clipped.model import STEPS, Model, settled
from decoder._jit import Ints
from decoder._model.fit import Fit
from decoder._model.forward import MODEL, SEEN
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.margins import lead
from decoder._model.seed import Seed

# A sample under this darkness is white, and tells nothing of the noise.
_LIT = 0.02
# So many other shapes of each cell are given a refit, unless the misfit is over this.
_RIVALS, _HOPELESS = 3, 0.3
# A rival may need many steps to move faint bars. The nearest few get this many more.
_PRESSED, _MORE_STEPS = 3, 6
# One that leaves this many times the error after a first step gets no more.
_FAR = 6
# A character with no sample this dark is told only by the rims of its neighbours, where the model
# is least exact. Its lead counts for this share.
_BLANK, _BLANK_TRUST = 0.05, 0.5
# Wrong shapes mostly fit only with a camera that is far from the prior, by a strain over 90. From
# this much, which few real photos reach, the leads shrink in proportion.
_USUAL_STRAIN = 80
# A rival that fits better takes over, this many times at most.
_ROUNDS = 3
_BY_LEAD, _BY_MISFIT = attrgetter("lead"), attrgetter("weighted_misfit")


class _Rival(NamedTuple):
    """Other shapes, and the lead over them in variances of the noise."""

    lead: float
    model: Model


def fit_clipped(seeds: Iterable[Seed]) -> Fit | None:
    """The fit that the best of some seeds leads to, if any. Their profile is in linear light."""
    if not (models := list(map(settled, seeds))):
        return None
    own = min(models, key=_BY_MISFIT)
    for _ in range(_ROUNDS):
        if not own.measures()[0] < _HOPELESS:
            break
        own = min(own, own.restarted(), key=_BY_MISFIT)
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
    trust = _USUAL_STRAIN / max(own.strain, _USUAL_STRAIN)
    evidence = trust * ahead, trust * min(alike), *own.measures()
    return Fit(own.seed, own.shapes, content, nearest, *evidence, own.rows, is_clipped=True)


def _single_rivals(own: Model) -> dict[int, list[_Rival]]:
    """For each character's cell, the nearest symbols that differ there alone, in order."""
    costs, rivals = own.costs(own.characters), {}
    for cell in own.characters:
        costs[cell, own.shapes[cell]] = np.inf
        others = np.tile(own.shapes, (_RIVALS, 1))
        others[:, cell] = np.argsort(costs[cell])[:_RIVALS]
        rivals[cell] = sorted((_rival(own, own, shapes) for shapes in others), key=_BY_LEAD)
    for each in sorted(rivals.values(), key=lambda each: each[0].lead)[:_PRESSED]:
        nearest = each[0].model
        each[0] = min(each[0], _rival(own, nearest, nearest.shapes, _MORE_STEPS), key=_BY_LEAD)
    return rivals


def _joint_rivals(own: Model, singles: dict[int, list[_Rival]]) -> Iterator[_Rival]:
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


def _rival(own: Model, start: Model, shapes: Ints, steps: int = STEPS) -> _Rival:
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
    return _Rival(trust * min(locally, behind / variance), other)


def _is_blank(own: Model, cells: NDArray[np.bool_]) -> bool:
    """Whether no bar shows in these cells."""
    borders = (QUIET + own.seed.layout.borders) * SAMPLES
    parts = zip(borders[:-1][cells].tolist(), borders[1:][cells].tolist(), strict=True)
    return all(own.rows[SEEN, start + 1 : end - 1].max() < _BLANK for start, end in parts)
