"""Reads bars that a program has drawn at little more than a pixel a module.

Their edges are out by up to half a module, too far for the edge reader. But all of them show, so
their number gives the layout. If they were rounded to whole pixels, the rounding can be undone.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from decoder._edge.reader import EdgeRead
from decoder._jit import Floats, Ints
from decoder._model.fit import Seed
from decoder._read.band import Band
from decoder._symbols.code128 import CODE_128
from decoder._symbols.layout import Layout
from decoder._symbols.retail import RETAIL_LAYOUTS

_BY_EDGES = {layout.edges: layout for layout in RETAIL_LAYOUTS}
_CODE_128_ELEMENTS, _FEWEST_CHARACTERS, _MOST_CHARACTERS = 6, 4, 40
# A seed's cells start within this many modules of their places. Its edges' mean error is less.
_MAX_BORDER_ERROR, _MAX_ERROR = 1.5, 0.48
# Rounded edges all lie within this many pixels of the pixels' borders. No camera gives that.
_ON_THE_GRID = 0.3
# The symbol's length is tried at these pixels more than it looks.
_STRETCHES = np.linspace(-1, 1, 41)
# Rounding spreads like edges over a pixel, and an error in the length adds a little.
_MAX_SPREAD = 1.03
# Bars may have been drawn this many modules too wide or too thin.
_MAX_INK = 0.9


def _layouts_of(band: Band) -> list[Layout]:
    edges = band.edge_count
    characters, rest = divmod(edges - 2, _CODE_128_ELEMENTS)
    layouts = [_BY_EDGES[edges]] if edges in _BY_EDGES else []
    if not rest and _FEWEST_CHARACTERS <= characters <= _MOST_CHARACTERS:
        layouts.append(band.repertoire.layout(CODE_128, characters))
    return layouts


def raster_seeds(band: Band) -> Iterator[Seed]:
    """A seed for each layout that has just as many edges as the band, in either direction."""
    edges, inverted = band.edges, bool(band.levels[1] > band.levels[0])
    for layout in _layouts_of(band):
        for run in edges, edges[::-1]:
            places = (run - run[0]) * (layout.modules / (run[-1] - run[0]))
            errors = places[layout.border_edges] - layout.borders
            if np.abs(errors).max() < _MAX_BORDER_ERROR:
                for parity in 0, 1:  # Ink spread moves the two kinds of edge apart.
                    places[parity::2] -= errors[layout.border_edges % 2 == parity].mean()
                shapes, error = _nearest_shapes(places, layout)
                if error < _MAX_ERROR:
                    yield Seed(band.profile, inverted, layout, shapes, _centres(run, layout))


def _centres(run: Floats, layout: Layout) -> Floats:
    return np.asarray(run[0] + (run[-1] - run[0]) * layout.middles / layout.modules, np.float32)


def _nearest_shapes(places: NDArray[np.floating], layout: Layout) -> tuple[Ints, float]:
    """For edges at these modules, each cell's nearest shape, and the root mean square error."""
    ends, shapes, total = layout.alphabet.places[0, :, 1:], [], 0.0
    borders = layout.borders, layout.border_edges, layout.border_edges[1:]
    for (first, count), module, edge, following in zip(layout.ranges, *borders, strict=False):
        seen = places[edge + 1 : following + 1] - module
        errors = ((ends[first : first + count, : len(seen)] - seen) ** 2).sum(1)
        shapes.append(first + errors.argmin())
        total += errors.min()
    return np.array(shapes, np.int32), float(np.sqrt(total / len(places)))


def unrounded(band: Band) -> EdgeRead | None:
    """The symbol whose edges round to just these pixels, if there is one only, valid or not."""
    edges, found = band.edges, {}
    if not (layouts := _layouts_of(band)):
        return None
    pixels = edges.astype(float) * band.patch.step
    pixels -= np.angle(np.exp(2j * np.pi * pixels).sum()) / (2 * np.pi)
    if np.abs(pixels - pixels.round()).max() > _ON_THE_GRID:
        return None
    for layout in layouts:
        for way in 1, -1:
            run = np.abs(pixels.round()[::way] - pixels.round()[::way][0])
            for shapes in _exact_shapes(run, layout):
                found[layout, way, shapes.tobytes()] = shapes
    if len(found) != 1:
        return None
    [((layout, way, _), shapes)] = found.items()
    ends, inverted = (
        (float(edges[::way][0]), float(edges[::way][-1])),
        band.levels[1] > band.levels[0],
    )
    content, centres = layout.spell(shapes.tolist()), _centres(edges[::way], layout)
    return EdgeRead(content, layout, shapes, 0.0, ends, centres, bool(inverted))


def _exact_shapes(pixels: NDArray[np.floating], layout: Layout) -> Iterator[Ints]:
    """The shapes of each even grid of modules that rounds to these pixels, at any ink spread."""
    # From the first bar's start to the last one's, since ink spread leaves that alone.
    last_bar = int(layout.alphabet.shapes[layout.ranges[-1][0]][-1])
    modules = (pixels[-2] + _STRETCHES) / (layout.modules - last_bar)
    (all_starts, even), (all_stops, also) = (_snapped(pixels[k::2], modules) for k in (0, 1))
    for row in np.flatnonzero(even & also):
        starts, stops, places = all_starts[row], all_stops[row], np.empty_like(pixels)
        places[::2], places[1::2] = starts - starts[0], stops - stops[-1] + layout.modules
        if (places[layout.border_edges] != layout.borders).any():
            continue
        shapes, error = _nearest_shapes(places, layout)
        drawn = np.mean(pixels[1::2] - pixels[::2]) / modules[row]
        if not error and abs(drawn - np.mean(places[1::2] - places[::2])) < _MAX_INK:
            yield shapes


def _snapped(
    pixels: NDArray[np.floating], modules: NDArray[np.floating]
) -> tuple[NDArray[np.floating], NDArray[np.bool_]]:
    """For each size of module: where like edges lie, and if they spread only as rounding does."""
    sizes = modules[:, None]
    phases = np.sort(pixels % sizes)
    gaps = np.diff(phases, append=phases[:, :1] + sizes)
    widest = np.arange(len(modules)), gaps.argmax(1)
    borders = phases[widest] + gaps[widest] / 2
    return (pixels - borders[:, None]) // sizes, modules - gaps[widest] <= _MAX_SPREAD
