"""A barcode-like region of one frame, read or not: what the tracker and the overlay work from."""

from dataclasses import dataclass

from decoder._result import Barcode, Corners, Line


@dataclass(frozen=True)
class Guess:
    """A likely code that one frame cannot prove. `weight` is its share of the proof needed."""

    code: Barcode
    weight: float


@dataclass(frozen=True)
class Sighting:
    """Where bars were seen, the lines sampled across them, and the code if one was accepted."""

    corners: Corners
    scanlines: tuple[Line, ...]
    code: Barcode | None
    guess: Guess | None = None
