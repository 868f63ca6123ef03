"""Calls this package's kernels."""

import numpy as np

from decoder._jit import Floats
from decoder._selection import DEFAULT
from decoder._symbols.codabar import CODABAR
from decoder._synth import Look, render_widths, widths_of
from decoder._widths.edges import edge_seeds
from decoder._widths.fit import fit

_WIDTHS = widths_of(CODABAR.symbology, "1234")
_LOOK = Look(module=2, height=20, blur=0.5)
_EDGES = (_LOOK.module * (_LOOK.quiet + np.cumsum([0, *_WIDTHS]))).astype(np.float32)


def _profile() -> Floats:
    image = render_widths(_WIDTHS, _LOOK)
    return np.array(image[len(image) // 2], np.float32)


def fit_a_seed() -> None:
    """The edge reader and the fit."""
    levels = np.resize(np.array([_LOOK.paper, _LOOK.ink], np.float32), len(_EDGES) + 1)
    for seed in edge_seeds(_profile(), _EDGES, levels, [CODABAR]):
        if found := fit(seed, DEFAULT):
            found.measure_ends()
