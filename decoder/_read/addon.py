"""Reads the 2- or 5-digit supplement that may follow a retail code."""

from decoder._edge.matcher import find_symbols, room_for_matches
from decoder._edge.reader import edge_read
from decoder._jit import Floats, leaf
from decoder._locate.pyramid import Pyramid
from decoder._model.fit import Seed
from decoder._read.band import Band
from decoder._read.reading import Reading, fitted
from decoder._read.whole import is_whiter_than_paper, objection_to
from decoder._sample.patch import sample_span
from decoder._symbols.families import KINDS
from decoder._symbols.retail import ADDONS

# The standard puts an add-on 7 to 12 modules after its code. These allow for tilt and bad printing.
_NEAREST, _FURTHEST = 5, 13.5
# Its first bar and space take 2 modules. Three edges within this many earn a closer look.
_GUARD_START = 3
# After two digits there may be no more edges than these, as of a label's border, where three more
# digits would have 18.
_STRAY_EDGES = 3
# Its digits are printed above its bars, so not every band has them.
_BANDS = 3
# Two digits number the issues of a periodical. After a book's number they are the start of five.
_BOOKS = "0978", "0979"
# Glare can hide three of five digits. The other two then fit worse than this, or their quiet zone
# is brighter than their paper by more than this share of the contrast.
_MAX_MISFIT, _MAX_GLARE = 0.12, 0.5
_KINDS = sum(1 << KINDS.index(addon) for addon in ADDONS)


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
    is_book = bool(main.content and main.content.gtin and main.content.gtin.startswith(_BOOKS))
    bands = main.band.of_patch(beyond).split(_BANDS)
    for band in bands:
        matches = room_for_matches(band.edge_count, _BANDS)
        for row in range(find_symbols(band.edges, band.levels, _KINDS, matches, 0)):
            read = edge_read(matches, row, band.repertoire)
            gap, size = ((place - end) / module for place in read.ends)
            if _NEAREST <= gap <= min(_FURTHEST, size) and not (
                is_book and read.layout is ADDONS[-1]
            ):
                addon = fitted(Seed.of_edges(band.profile, read), band)
                if addon and addon.content and _is_sure(addon) and not _goes_on(addon, bands):
                    return addon.content.text
    return None


def _is_sure(addon: Reading) -> bool:
    assert addon.fit
    close = addon.fit.measures.misfit <= _MAX_MISFIT and -addon.fit.seen.min() <= _MAX_GLARE
    return close and addon.proof >= 1 and not objection_to(addon)


def _goes_on(addon: Reading, bands: list[Band]) -> bool:
    """Whether any band has bars where the rest of five digits would be, or a cover lies there."""
    start, end = addon.ends
    module = (end - start) / addon.modules
    if addon.layout is ADDONS[-1] and is_whiter_than_paper(addon.band, end, module, addon.inverted):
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
