"""Where a fit starts from."""

from typing import NamedTuple

from decoder._edge.reader import EdgeRead
from decoder._jit import Floats, Ints
from decoder._model.blurs import LIGHT
from decoder._symbols.layouts import Layout


class Seed(NamedTuple):
    """A first idea of the symbol in a profile, whose bars are dark, or light if `inverted`.

    Attributes:
        centres: The cells' places in the profile. They descend if the symbol runs backwards.
        blur, spread: An index into `blurs.BLURS`, and the ink spread in modules.
        spelt: True if the shapes are already a valid symbol.
    """

    profile: Floats
    inverted: bool
    layout: Layout
    shapes: Ints
    centres: Floats
    blur: int = LIGHT
    spread: float = 0.0
    spelt: bool = False

    @classmethod
    def of_edges(cls, profile: Floats, read: EdgeRead) -> "Seed":
        """A seed from what the edge reader found, which can only be lightly blurred."""
        spelt = read.content is not None
        return cls(profile, read.light_on_dark, read.layout, read.shapes, read.centres, spelt=spelt)
