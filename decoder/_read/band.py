"""One band of a patch's rows, and what both readers start from."""

from functools import cache, cached_property

from decoder._edge.reader import EdgeRead, edge_read
from decoder._edge.trace import (
    BOLD_EDGES,
    BOLD_LEVELS,
    EDGES,
    LEVELS,
    PROFILE,
    trace_band,
)
from decoder._jit import Floats
from decoder._propose.proposal import Proposal
from decoder._sample.blend import coherent_bands
from decoder._sample.patch import Patch
from decoder._symbols.families import Repertoire


@cache
def _middle_first(count: int) -> list[int]:
    return sorted(range(count), key=lambda k: abs(2 * k + 1 - count))


class Band:
    """Rows `first` up to `end`, averaged into a profile, and what the edge reader finds in it.

    It is `crisp` if blur can have hidden none of the edges. `in_picture` holds the samples between
    which its line is in the picture, which may lie beyond the profile. The network first takes
    its bars for light on dark if they are `inverted`.
    """

    def __init__(
        self, patch: Patch, repertoire: Repertoire, first: int, end: int, inverted: bool = False
    ) -> None:
        self.patch, self.first, self.end = patch, first, end
        self.repertoire, self._inverted = repertoire, inverted
        traced = trace_band(
            patch.rows, patch.weights, patch.shown, patch.bars, first, end, repertoire.kinds
        )
        self._trace, self.in_picture, self.crisp, self.edge_count, self._bold_count = traced[:5]
        plain, found, matches, self.halves = traced[5:]
        self.edge_reads: list[EdgeRead] = []
        if matches:
            for row in range(found):
                if row == plain and any(read.content for read in self.edge_reads):
                    break
                self.edge_reads.append(edge_read(matches, row, repertoire))

    def of_patch(self, patch: Patch, inverted: bool = False) -> "Band":
        """All the rows of another patch."""
        return Band(patch, self.repertoire, 0, len(patch.rows), inverted)

    def split(self, count: int, coherence: float = 0.0, inverted: bool = False) -> list["Band"]:
        """Its patch in up to `count` bands of at least this coherence, the middle first."""
        patch, rows = self.patch, len(self.patch.rows)
        count = min(count, rows)
        wanted = coherent_bands(patch.rows, patch.bars, count, coherence)
        return [
            Band(patch, self.repertoire, rows * k // count, rows * (k + 1) // count, inverted)
            for k in _middle_first(count)
            if wanted >> k & 1
        ]

    def with_profile(self, profile: Floats) -> "Band":
        """The middle row of its patch, if that had this profile."""
        rows, middle = self.patch.rows.copy(), len(self.patch.rows) // 2
        rows[middle] = profile
        return Band(self.patch._replace(rows=rows), self.repertoire, middle, middle + 1)

    @property
    def profile(self) -> Floats:
        """The grey levels across the bars."""
        return self._trace[PROFILE]  # type: ignore[no-any-return]

    @property
    def edges(self) -> Floats:
        """Where in the profile its edges lie."""
        return self._trace[EDGES, : self.edge_count]

    @property
    def bar_edges(self) -> int:
        """How many edges lie where the locator saw bars."""
        first, last = self.edges.searchsorted(self.patch.bars)
        return int(last - first)

    @property
    def levels(self) -> Floats:
        """The grey levels before, between and after the edges."""
        return self._trace[LEVELS, : self.edge_count + 1]

    @property
    def edge_sets(self) -> list[tuple[Floats, Floats]]:
        """The bold edges and their levels, if they are fewer, and then all."""
        bold, every = self._bold_count, (self.edges, self.levels)
        fewer = self._trace[BOLD_EDGES, :bold], self._trace[BOLD_LEVELS, : bold + 1]
        return [fewer, every] if bold else [every]

    @cached_property
    def proposal(self) -> Proposal:
        """What the network sees in it."""
        return Proposal(self.profile, self._inverted)

    def shows(self, start: float, end: float, margin: float) -> bool:
        """Whether the profile has both places of the picture, and `margin` times their distance.

        A patch can be shorter than its code, and must not pass for one that ends with it.
        """
        beyond, last = margin * abs(end - start), self._trace.shape[1] - 1
        low, high = max(self.in_picture[0], 0), min(self.in_picture[1], last)
        return low <= min(start, end) - beyond and max(start, end) + beyond <= high
