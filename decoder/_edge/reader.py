"""What the edges of one profile spell."""

from typing import NamedTuple

from decoder._edge.matcher import CENTRES, SHAPES, Matches
from decoder._jit import Floats, Ints
from decoder._symbols.families import KINDS, Repertoire
from decoder._symbols.layout import Content, Layout, Proportions


class EdgeRead(NamedTuple):
    """Bars that have a symbol's structure. `content` is None if they fail its check.

    `ends` and the cells' `centres` are in reading order, so they may descend. `error` is the
    worst, in modules.
    """

    content: Content | None
    layout: Layout
    shapes: Ints
    error: float
    ends: tuple[float, float]
    centres: Floats
    inverted: bool
    proportions: Proportions = Proportions()


def edge_read(matches: Matches, row: int, repertoire: Repertoire) -> EdgeRead:
    """What one match spells."""
    numbers, measures = matches[0][row], matches[1][row]
    number, form, inverted, cells, *shapes = numbers.tolist()
    error, start, end, wider = measures[:CENTRES].tolist()
    kind = KINDS[number]
    layout = kind if isinstance(kind, Layout) else repertoire.layout(kind, cells)
    proportions = layout.alphabet.proportions[form]
    return EdgeRead(
        layout.spell(shapes[:cells]),
        layout,
        numbers[SHAPES : SHAPES + cells],
        error,
        (start, end),
        measures[CENTRES : CENTRES + cells],
        inverted == 1,
        proportions._replace(gap=proportions.gap + wider) if wider else proportions,
    )
