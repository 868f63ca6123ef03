"""A symbology of any length: a start, body shapes and a stop, with the rules for its text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from decoder._result import Symbology
from decoder._selection import DEFAULT, Selection
from decoder._symbols.layout import WIDE, Alphabet, Content, Layout, Proportions


@dataclass(frozen=True, eq=False, kw_only=True)
class Family(Alphabet):
    """One symbology.

    Attributes:
        content: What a start's number and the body's values say, or None if it is invalid.
        values: The body's values for a text after the first start, for drawing.
        check: For so many body shapes, one symbol in how many passes the check.
        quiet: As a layout's. It is 0 if the start and stop cannot be taken for parts of the body.
    """

    symbology: Symbology
    content: Callable[[int, Sequence[int], Selection], Content | None]
    values: Callable[[str], list[int]]
    check: Callable[[int, Selection], int] = lambda count, selection: 1
    quiet: float = 0.0

    def layout(self, cells: int, selection: Selection = DEFAULT) -> Layout:
        """The symbol of so many cells, with its start and stop counted."""
        _, body, stops, end = self.groups.tolist()
        return Layout(
            symbology=self.symbology,
            alphabet=self,
            ranges=((0, body), *[(body, stops - body)] * (cells - 2), (stops, end - stops)),
            spell=partial(self._spell, selection),
            check=self.check(cells - 2, selection),
            quiet=self.quiet,
        )

    def _spell(self, selection: Selection, shapes: Sequence[int]) -> Content | None:
        first = len(self.starts)
        return self.content(shapes[0], [shape - first for shape in shapes[1:-1]], selection)

    def widths(self, shapes: Sequence[int], proportions: Proportions) -> list[float]:
        """The bars and spaces of some shapes, in modules."""
        widths: list[float] = []
        for shape in map(self.shapes.__getitem__, shapes):
            widths += [proportions.gap] * (len(widths) % 2)
            widths += [proportions.ratio if each == WIDE else int(each) for each in shape]
        return widths


def interleaved(bars: str, spaces: str) -> str:
    """A shape from its bars and the spaces that follow them."""
    return "".join(bar + spaces[at : at + 1] for at, bar in enumerate(bars))


def values_in(characters: str, text: str) -> list[int]:
    """The place of each character of a text among a symbology's."""
    if not text or set(text) - set(characters):
        raise ValueError(f"{text!r} must be one or more of {characters!r}")
    return [characters.index(character) for character in text]
