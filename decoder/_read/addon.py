"""Reads the 2- or 5-digit supplement that may follow a retail code."""

from collections import Counter
from collections.abc import Iterator

from decoder._edge.reader import chains_in
from decoder._jit import Grey
from decoder._layouts import ADDONS, digits_and_sets
from decoder._read.band import Band
from decoder._read.verdict import Verdict
from decoder._sample.patch import sample_span
from decoder._tables import addon_sets

# The standard puts an add-on 7 to 12 modules after its code. These allow for tilt and bad printing.
_NEAREST, _FURTHEST = 5, 13.5
# Its first bar and space take 2 modules. Three edges within this many earn a closer look.
_GUARD_START = 3
# The first two digits of five are followed by a space of one module, so this rules them out.
_QUIET = 3.5
# An add-on has next to no check. So its edges must be crisp, in modules, in two of several bands.
_MAX_ERROR, _BANDS, _AGREEING = 0.35, 5, 2


def read_addon(pyramid: list[Grey], main: Verdict) -> str | None:
    """The digits of the add-on of an accepted retail code, if it has one and that is sharp."""
    patch, (start, end) = main.band.patch, main.ends
    module = (end - start) / main.layout.modules
    if not _something_follows(main, module):
        return None
    places = end + _NEAREST * module, end + (_FURTHEST + ADDONS[0].modules) * module
    first, last = sorted(patch.start + place * patch.step for place in places)
    beyond = sample_span(pyramid, patch.region, first, last, patch.step)
    end += (patch.start - beyond.start) / patch.step
    bands = Band.split(beyond, _BANDS)
    votes = Counter(digits for band in bands for digits in _addons_in(band, end, module))
    return next(iter(votes)) if len(votes) == 1 and votes.total() >= _AGREEING else None


def _something_follows(main: Verdict, module: float) -> bool:
    """Whether the code's own profile shows the start of an add-on's guard, or may just miss it."""
    band, end = main.band, main.ends[1]
    beyond = sorted(at for edge in band.edges.tolist() if (at := (edge - end) / module) > _NEAREST)
    visible = ((len(band.profile) if module > 0 else 0) - end) / module
    if visible < _FURTHEST:
        return True
    trios = zip(beyond, [*beyond[2:], visible, visible], strict=False)
    return any(first < _FURTHEST and third - first < _GUARD_START for first, third in trios)


def _addons_in(band: Band, end: float, module: float) -> Iterator[str]:
    edges = band.edges if module > 0 else -band.edges[::-1]
    way = 1 if module > 0 else -1
    for chain in ADDONS:
        for first, error, shapes in chains_in(edges, chain, _QUIET):
            ends = way * float(edges[first]), way * float(edges[first + chain.edges - 1])
            digits, sets = digits_and_sets(shapes.tolist())
            placed = _NEAREST <= (ends[0] - end) / module <= _FURTHEST
            whole = band.shows(*ends, _QUIET / chain.modules)
            if placed and whole and error < _MAX_ERROR and sets == addon_sets(digits):
                yield digits
