"""Reads one code from several views, none of which proves it alone.

Leads are not added: a flaw of the print or of the model is in every view, and would be counted many
times. The views' samples are averaged and fitted afresh. Noise then shrinks, and flaws do not.
"""

from collections.abc import Sequence

import numpy as np

from decoder._model.fit import Fit, fit
from decoder._model.grids import QUIET, SAMPLES
from decoder._model.seed import Seed
from decoder._read.acceptance import proof_of
from decoder._symbols.layouts import Content

# Views whose best symbols share this much of their cells are aligned alike. They need not agree
# on the number: to fuse only those that do would gather the noise that favours it.
_ALIKE = 0.6
_MIN_VIEWS = 3
# Any grey levels will do for the fused profile.
_PAPER, _CONTRAST = 200.0, 150.0


def fuse(views: Sequence[Fit]) -> tuple[Content | None, float]:
    """What the last view and those like it say together, and the share of the proof for that."""
    last = views[-1]
    layout = last.seed.layout
    alike = [
        v for v in views if v.seed.layout is layout and np.mean(v.shapes == last.shapes) >= _ALIKE
    ]
    if len(alike) < _MIN_VIEWS:
        return None, 0.0
    darkness = np.mean([view.seen for view in alike], 0)
    profile = (_PAPER - _CONTRAST * darkness).astype(np.float32)
    centres = (QUIET + layout.middles) * SAMPLES - 0.5
    fused = fit(Seed(profile, False, layout, last.shapes, centres, last.seed.blur, spelt=True))
    return (fused.content, proof_of(fused)) if fused else (None, 0.0)
