"""Finds and reads every barcode-like region of one grey picture."""

from collections import Counter
from collections.abc import Callable

import numpy as np

from decoder._edge.reader import read_edges
from decoder._encode import encode
from decoder._geometry import offset_in
from decoder._jit import Grey
from decoder._locate.regions import locate
from decoder._render import render
from decoder._result import Barcode, Symbology
from decoder._sample.edges import find_edges
from decoder._sample.patch import sample_region
from decoder._sighting import Sighting

_MAX_REGIONS = 12
_BANDS = 5
_SENSITIVITY = 0.08
_MAX_ERROR = 0.4


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """Every region that looks like bars, with its code where two bands agree on one."""
    pyramid, regions = locate(np.require(image, requirements="CW"), _MAX_REGIONS)
    sightings: list[Sighting] = []
    for region in regions:
        if any(max(offset_in(s.corners, region[:2])) < 1 for s in sightings):
            continue
        if patch := sample_region(pyramid, region):
            rows = len(patch.rows)
            bands = [(rows * k // _BANDS, rows * (k + 1) // _BANDS) for k in range(_BANDS)]
            profiles = [patch.profile(first, end) for first, end in bands if first < end]
            reads = [r for p in profiles for r in read_edges(*find_edges(p, _SENSITIVITY))]
            votes = Counter(read.text for read in reads if read.error < _MAX_ERROR)
            if read := next((read for read in reads if votes[read.text] > 1), None):
                ends = float(read.edges[0]), float(read.edges[-1])
                code = Barcode(
                    text=read.text,
                    symbology=read.symbology,
                    gtin=read.gtin,
                    addon=None,
                    confidence=1 - read.error,
                    corners=patch.outline(*ends),
                )
                sightings.append(Sighting(code.corners, (patch.line(*ends, rows // 2),), code))
            else:
                sightings.append(Sighting(region.corners(), (), None))
        if not keep_going():
            break
    return sightings


def warm_up() -> None:
    """Compile every kernel, or load it from the cache, so that the first frame is not slow."""
    survey(render(encode(Symbology.EAN_13, "2001234567893")))
