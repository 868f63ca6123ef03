"""One band of a patch's rows, and what both readers start from."""

from functools import cached_property

from decoder._edge.reader import EdgeRead, read_edges
from decoder._jit import Floats
from decoder._layouts import EAN_13, code_128_layout
from decoder._model.search import Search
from decoder._sample.border import whiten_outside
from decoder._sample.edges import find_edges
from decoder._sample.patch import Patch

# A swing of this share of the local contrast is an edge: blur leaves little of a narrow bar.
_SENSITIVITY = 0.07
# In a sharp picture, halos and grain make edges too. This leaves them out.
_BOLD_SENSITIVITY = 0.22
# The edges of the shortest symbol, a Code 128 of one character.
FEWEST_EDGES = code_128_layout(4).edges


class Band:
    """Rows `first` up to `end`, averaged into a profile."""

    def __init__(self, patch: Patch, first: int, end: int) -> None:
        self.patch, self.first, self.end = patch, first, end
        self.middle = (first + end) // 2
        self.profile = patch.profile(first, end)
        self._inside = patch.inside(self.middle)
        whiten_outside(self.profile, *self._inside)
        self.edges, self._levels = find_edges(self.profile, _SENSITIVITY)

    @classmethod
    def split(cls, patch: Patch, count: int) -> list["Band"]:
        """Up to `count` bands that share no row, from the middle outwards."""
        rows = len(patch.rows)
        count = min(count, rows)
        order = sorted(range(count), key=lambda k: abs(2 * k + 1 - count))
        return [cls(patch, rows * k // count, rows * (k + 1) // count) for k in order]

    @cached_property
    def edge_reads(self) -> list[EdgeRead]:
        """What the edge reader finds."""
        if len(self.edges) < FEWEST_EDGES:
            return []
        reads = read_edges(self.edges, self._levels)
        if not any(read.content for read in reads) and len(self._bold[0]) < len(self.edges):
            reads += read_edges(*self._bold)
        return reads

    @cached_property
    def search(self) -> Search:
        """The model reader's search for places to start."""
        sharp = len(self.edges) > EAN_13.edges and len(self._bold[0]) >= EAN_13.edges
        edges = self._bold if sharp else (self.edges, self._levels)
        return Search(self.profile, *edges, self.patch.bars)

    def shows(self, start: float, end: float, margin: float) -> bool:
        """Whether the picture holds both places, and `margin` times their distance beyond each."""
        beyond, (low, high) = margin * abs(end - start), self._inside
        return low <= min(start, end) - beyond and max(start, end) + beyond <= high

    @cached_property
    def _bold(self) -> tuple[Floats, Floats]:
        return find_edges(self.profile, _BOLD_SENSITIVITY)
