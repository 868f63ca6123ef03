"""Reads the 2- or 5-digit supplement that may follow a retail code."""

from collections.abc import Iterator

import numpy as np

from decoder._edge.reader import chains_in
from decoder._jit import Floats, leaf
from decoder._locate.pyramid import Pyramid
from decoder._model.fit import Fit, fit
from decoder._model.seed import Seed
from decoder._read.acceptance import Reading, is_sure
from decoder._read.band import Band
from decoder._read.quiet_zones import is_whiter_than_paper
from decoder._sample.patch import sample_span
from decoder._symbols.layouts import ADDONS, digits_and_sets

# The standard puts an add-on 7 to 12 modules after its code. These allow for tilt and bad printing.
_NEAREST, _FURTHEST = 5, 13.5
# Its first bar and space take 2 modules. Three edges within this many earn a closer look.
_GUARD_START = 3
# The first two digits of five are followed by a space of one module, so this rules them out.
_QUIET = 3.5
# Blur or glare can widen that space. So after two digits there may be no more edges than these, as
# of a label's border, where three more digits would have 18.
_STRAY_EDGES = 3
# Its digits are printed above its bars, so not every band has them.
_BANDS = 3
# Two digits number the issues of a periodical. After a book's number they are the start of five.
_BOOKS = "0978", "0979"


def read_addon(pyramid: Pyramid, main: Reading) -> str | None:
    """The digits of the add-on of an accepted retail code, if it has one and its edges show."""
    patch, (start, end) = main.band.patch, main.ends
    module = (end - start) / main.modules
    low, high = main.band.in_picture
    if not low <= end + (_NEAREST + ADDONS[-1].modules) * module <= high:
        return None
    if not something_follows(main.band.edges, patch.rows.shape[1], end, module):
        return None
    places = end + _NEAREST * module, end + (_FURTHEST + ADDONS[0].modules) * module
    first, last = sorted(patch.start + place * patch.step for place in places)
    beyond = sample_span(pyramid, patch.region, first, last, patch.step)
    end += (patch.start - beyond.start) / patch.step
    inverted = main.light_on_dark
    is_book = bool(main.content and main.content.gtin and main.content.gtin.startswith(_BOOKS))
    bands = Band.split(beyond, _BANDS)
    for band in bands:
        for seed in _seeds(band, end, module, inverted):
            if is_book and seed.layout is ADDONS[-1]:
                continue
            if (found := fit(seed)) and is_sure(found) and not _goes_on(found, band, bands):
                return digits_and_sets(found.shapes.tolist())[0]
    return None


def _goes_on(addon: Fit, own: Band, bands: list[Band]) -> bool:
    """Whether any band has bars where the rest of five digits would be, or a cover lies there."""
    (start, end), layout = addon.ends, addon.seed.layout
    module = (end - start) / layout.modules
    if layout is ADDONS[-1] and is_whiter_than_paper(own, end, module, addon.seed.inverted):
        return True
    low, high = sorted((end, start + module * ADDONS[0].modules))
    return any(((band.edges > low) & (band.edges < high)).sum() > _STRAY_EDGES for band in bands)


@leaf
def something_follows(edges: Floats, samples: int, end: float, module: float) -> bool:
    """Whether the code's own profile shows the start of an add-on's guard, or may just miss it."""
    way, visible = (1 if module > 0 else -1), ((samples if module > 0 else 0) - end) / module
    for at in range(len(edges)):
        first, later = (edges[at] - end) / module, at + 2 * way
        third = (edges[later] - end) / module if 0 <= later < len(edges) else visible
        if _NEAREST < first < _FURTHEST and third - first < _GUARD_START:
            return True
    return visible < _FURTHEST


def _seeds(band: Band, end: float, module: float, inverted: bool) -> Iterator[Seed]:
    """Each run of edges that has an add-on's structure, in the place for one."""
    way = 1 if module > 0 else -1
    edges = band.edges[::way]
    for addon in ADDONS if len(edges) >= ADDONS[-1].bars.edges else ():
        for first, shapes in chains_in(way * edges, addon.bars, _QUIET):
            borders = edges[first + addon.bars.border_edges]
            ends = float(borders[0]), float(borders[-1])
            placed = _NEAREST <= (ends[0] - end) / module <= _FURTHEST
            if placed and band.shows(*ends, _QUIET / addon.modules):
                centres = np.append((borders[:-1] + borders[1:]) / 2, ends[1] + module / 2)
                shapes = np.append(shapes, addon.cells[-1, 0])
                yield Seed(band.profile, inverted, addon, shapes, centres.astype(np.float32))
