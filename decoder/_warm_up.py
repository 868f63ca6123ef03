"""Compiles every kernel, or loads it from the cache, so that no later picture waits for one."""

from functools import cache

import numpy as np

from decoder._grey import as_grey, luma
from decoder._jit.cache_state import CacheState, probe_cache
from decoder._locate.combing import one_field
from decoder._locate.regions import draw_region
from decoder._model.blurs import THIN_INK, bank
from decoder._model.priors import tables_of
from decoder._read.picture import examine
from decoder._result import Symbology
from decoder._symbols.encode import encode
from decoder._symbols.layouts import CODE_128, RETAIL, RETAIL_LAYOUTS
from decoder._synth import Look, render


@cache
def warm_up() -> None:
    """Read a sharp code and two blurred ones, which between them take every path."""
    for symbology, text, addon, blur in (
        (Symbology.EAN_13, "2001234567893", "12", 0.0),
        (Symbology.EAN_13, "2001234567893", None, 0.9),
        (Symbology.CODE_128, "Ready", None, 0.8),
    ):
        image = render(encode(symbology, text, addon), Look(module=2, height=20, blur=blur))
        for finding in examine(one_field(as_grey(np.dstack([image] * 3)), 0), lambda: True):
            finding.drawing()
            draw_region(finding.region)
    for alphabet, spread in (RETAIL, 0.0), (RETAIL, THIN_INK), (CODE_128, 0.0):
        bank(alphabet, spread)
    for layout in RETAIL_LAYOUTS:
        tables_of(layout)


def cache_state() -> CacheState:
    """Whether a start would compile nothing. To find out takes as long as a warm start."""
    return probe_cache(warm_up, luma)
