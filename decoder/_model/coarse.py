"""From a stretch of profile to a first idea of its symbol: blur, direction, shapes and places."""

from typing import NamedTuple

from decoder._edge.reader import EdgeRead
from decoder._jit import Floats, Ints
from decoder._layouts import Layout
from decoder._model import blurs
from decoder._model.elastic import ends_explained, search
from decoder._model.slopes import integrate, measure_stretch

# Tilt and curvature: see `slopes.measure_stretch`.
Bend = tuple[float, float]


class Signal(NamedTuple):
    """A profile with dark bars on light paper, and the area under it."""

    profile: Floats
    area: Floats
    inverted: bool

    @classmethod
    def of(cls, profile: Floats, *, inverted: bool) -> "Signal":
        """The signal of a profile whose bars are dark, or light if `inverted`."""
        profile = 255 - profile if inverted else profile
        return cls(profile, integrate(profile), inverted)

    def reversed(self) -> "Signal":
        """The same from its other end."""
        profile = self.profile[::-1].copy()
        return Signal(profile, integrate(profile), self.inverted)


class Seed(NamedTuple):
    """Where to start a fit.

    Attributes:
        centres: The cells' places in the profile. They descend if the symbol runs backwards.
        blur, spread: An index into `blurs.BLURS`, and the ink spread in modules.
        explained: The share of the slopes' energy that the shapes account for.
        spelt: True if the shapes are already a valid symbol.
    """

    signal: Signal
    layout: Layout
    shapes: Ints
    centres: Floats
    blur: int
    spread: float
    explained: float
    spelt: bool = False

    @classmethod
    def of_edges(cls, profile: Floats, read: EdgeRead) -> "Seed":
        """A seed from what the edge reader found, which can only be lightly blurred."""
        signal = Signal.of(profile, inverted=read.light_on_dark)
        borders = read.edges[read.layout.border_edges]
        centres, spelt = (borders[:-1] + borders[1:]) / 2, read.content is not None
        return cls(signal, read.layout, read.shapes, centres, blurs.LIGHT, 0.0, 1.0, spelt)


class Stretch:
    """The slopes between two places of a signal, if a symbol of one layout lay there.

    `blurs` lists the bank's blurs, the likeliest first.
    """

    def __init__(
        self, signal: Signal, layout: Layout, start: float, end: float, bend: Bend = (0.0, 0.0)
    ) -> None:
        self.signal, self.layout, self.ends = signal, layout, (start, end)
        self._slopes, self._places, misfits = measure_stretch(
            signal.profile, signal.area, start, end, *bend, layout.modules, blurs.signatures()
        )
        self.blurs: list[int] = misfits.argsort().tolist()

    def ends_explained(self, way: int) -> float:
        """How well the outer cells alone fit, running forwards (0) or backwards (1)."""
        alphabet = self.layout.alphabet
        bank = blurs.templates(alphabet, self.blurs[0], 0.0)
        return ends_explained(self._slopes[way], self.layout.cells, alphabet.modules, bank.slopes)

    def seed(self, way: int, blur: int, spread: float) -> Seed:
        """The shapes and places that explain most, running forwards (0) or backwards (1)."""
        layout = self.layout
        bank = blurs.templates(layout.alphabet, blur, spread)
        explained, shapes, centres = search(
            self._slopes[way], self._places[way], layout.cells, layout.alphabet.modules, *bank
        )
        return Seed(self.signal, layout, shapes, centres, blur, spread, explained)
