"""Reads one code from several views, none of which proves it alone.

Leads are not added: a flaw of the print or of the model is in every view, and would be counted many
times. The views' samples are averaged and fitted afresh. Noise then shrinks, and flaws do not.
"""

from collections.abc import Sequence

import numpy as np

from decoder._model.fit import Fit, fit
from decoder._model.measures import Measures
from decoder._read.evidence import proof_of
from decoder._symbols.layout import Content

# Views whose best symbols share this much of their cells are aligned alike. They need not agree
# on the number: to fuse only those that do would gather the noise that favours it.
_ALIKE = 0.6
_MIN_VIEWS = 3


def fuse(views: Sequence[Fit]) -> tuple[Content | None, float]:
    """What the last view and those like it say together, and the share of the proof for that."""
    last = views[-1]
    seed, samples = last.seed, np.arange(len(last.seen))
    alike = [
        view
        for view in views
        if view.seed.layout is seed.layout and view.seed.clipped == seed.clipped
        if np.mean(view.seed.shapes == seed.shapes) >= _ALIKE
    ]
    if len(alike) < _MIN_VIEWS:
        return None, 0.0
    seen = [np.interp(samples, np.linspace(0, samples[-1], len(v.seen)), v.seen) for v in alike]
    profile = (seed.profile.max() * (1 - np.mean(seen, 0))).astype(np.float32)
    way = np.sign(last.places[-1] - last.places[0])
    centres = np.interp(way * seed.centres, way * last.places[1:], samples + 0.5).astype(np.float32)
    fused = fit(seed._replace(profile=profile, inverted=False, centres=centres, spelt=0.0))
    if not fused:
        return None, 0.0
    # The samples are straightened and evenly lit, which hides how far each model had to bend.
    usual = Measures(*np.median([view.measures for view in alike], 0).tolist())
    measures = fused.measures._replace(
        pallor=usual.pallor, wrinkle=usual.wrinkle, strain=usual.strain
    )
    doubt = float(np.median([view.doubt for view in alike]))
    return fused.content, proof_of(fused._replace(measures=measures, doubt=doubt))
