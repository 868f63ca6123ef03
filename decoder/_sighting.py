"""A barcode-like region of one frame, read or not: what the tracker and the overlay work from."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from decoder._result import Barcode, Corners, Line, Symbology

if TYPE_CHECKING:
    from decoder._jit import Floats
    from decoder._model.fit import Fit


@dataclass(frozen=True)
class Guess:
    """A likely code that one frame cannot prove, and the fit that it came from."""

    code: Barcode
    fit: "Fit"


@dataclass(frozen=True)
class Sighting:
    """Where bars were seen, the lines sampled across them, and the code if one was accepted.

    Attributes:
        edges: Those of unread bars, for `_hint`.
        module: In pixels, if the reader has found it out.
        symbology: That of a code which was recognised as a whole, though not read.
    """

    corners: Corners
    scanlines: tuple[Line, ...]
    code: Barcode | None
    guess: Guess | None = None
    edges: "Floats | None" = field(default=None, compare=False, repr=False)
    module: float | None = None
    symbology: Symbology | None = None
