"""Finds the symbol that best explains a clipped profile, with the evidence for it.

The characters are chosen with no regard to the check digit. Any other valid symbol differs in two
of them or more, so the lead is that of the weakest two, or of neighbours that change together.
"""

from collections.abc import Iterable
from operator import attrgetter

from decoder._clipped.model import Model, settled
from decoder._clipped.rivals import BY_LEAD, Rival, joint_rivals, single_rivals
from decoder._model.fit import Fit
from decoder._model.seed import Seed

# A model with this much misfit is given up, since its rivals take long.
_HOPELESS = 0.3
# Wrong shapes mostly fit only with a camera that is far from the prior, by a strain over 90. From
# this much, which few real photos reach, the leads shrink in proportion.
_USUAL_STRAIN = 80
# A rival that fits better takes over, this many times at most.
_ROUNDS = 3
_BY_MISFIT = attrgetter("weighted_misfit")


def fit_clipped(seeds: Iterable[Seed]) -> Fit | None:
    """The fit that the best of some seeds leads to, if any. Their profile is in linear light."""
    if not (models := list(map(settled, seeds))):
        return None
    own = min(models, key=_BY_MISFIT)
    for _ in range(_ROUNDS):
        if not own.measures()[0] < _HOPELESS:
            break
        own = min(own, own.restarted(), key=_BY_MISFIT)
        singles = single_rivals(own)
        joint = list(joint_rivals(own, singles))
        rivals = [rival for each in singles.values() for rival in each] + joint
        nearest = min(rivals, key=BY_LEAD)
        if nearest.lead > 0:
            weakest_two = sum(sorted(each[0].lead for each in singles.values())[:2])
            return _fit_of(own, rivals, min([weakest_two, *map(BY_LEAD, joint)]))
        own = nearest.model.refitted(nearest.model.shapes)
    return None


def _fit_of(own: Model, rivals: list[Rival], ahead: float) -> Fit:
    layout, nearest = own.seed.layout, min(rivals, key=BY_LEAD).model.shapes
    marks, content = layout.check_rule.marks, layout.spell(own.shapes.tolist())
    alike = (r.lead for r in rivals if (marks[r.model.shapes] == marks[own.shapes]).all())
    trust = _USUAL_STRAIN / max(own.strain, _USUAL_STRAIN)
    evidence = trust * ahead, trust * min(alike), *own.measures()
    return Fit(own.seed, own.shapes, content, nearest, *evidence, own.rows, is_clipped=True)
