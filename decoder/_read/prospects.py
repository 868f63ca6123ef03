"""What a patch's rows, edges and verdicts so far say of the chance that more work will read it."""

from functools import cached_property

from decoder._clipped.profile import is_clipped
from decoder._read.acceptance import Verdict
from decoder._read.band import Band
from decoder._sample.patch import Patch
from decoder._symbols.layouts import UPC_E

# The coherence of its rows that a patch needs for the edge reader, for the model reader, and for
# the last resorts. Half of all codes have over 0.98, and 1 in 100 under 0.57.
FOR_EDGES, FOR_MODEL, FOR_LAST_RESORTS = 0.35, 0.5, 0.75
# Such a lead of every character tells of a code of another symbology.
_SIGN_OF_WIDTHS = 4.0
# Clutter seldom has this share of its slopes explained.
_NEARLY = 0.75
# Nor has it rows this coherent, with the edges of a whole symbol.
PLAINLY_BARS = 0.97
# A half of a blurred code has rows this coherent, and fewer edges than this.
_PIECE, _PIECE_EDGES = 0.95, 18
# Blurred bars with rows this coherent, and this share explained, may have had their ends misplaced.
_BLURRED_CODE, _PARTLY_EXPLAINED = 0.93, 0.65
# In the photos that had, the best span had a merit of 5.9 or more, and no fit a lead of 10.
_CODE_LIKE, _WELL_PLACED = 5.0, 20.0
# A well-placed fit with less lead and less flaw than these is as good as it gets: other starts
# and bands find it again, and have proved no such photo.
_WITHIN_REACH, _EVEN_FIT = 50.0, 0.5
# Overexposure has left at least 33 of the 60 edges of every EAN-13 that was then read.
_CLIPPED_EDGES = 32


class Prospects:
    """Holds every verdict. `best` is the strongest, less the strongest that contradicts it."""

    def __init__(self, patch: Patch) -> None:
        self.patch, self.coherence = patch, patch.coherence
        self._whole: Band | None = None
        self.verdicts: list[Verdict] = []
        self.best: Verdict | None = None

    @property
    def whole(self) -> Band:
        """All the rows."""
        self._whole = self._whole or Band(self.patch, 0, len(self.patch.rows))
        return self._whole

    @property
    def shows_bars(self) -> bool:
        """Whether this is worth following from frame to frame, read or not."""
        return self.coherence > FOR_LAST_RESORTS or bool(self.best and self.best.likely)

    @property
    def nearly(self) -> bool:
        """Whether the attempts so far have come close."""
        return self.coherence > FOR_EDGES and (
            self._spells or self._is_plain or self._explained > _NEARLY
        )

    @property
    def _is_plain(self) -> bool:
        return self.coherence > PLAINLY_BARS and self.whole.edge_count >= UPC_E.edges

    @property
    def is_piece(self) -> bool:
        """Whether these are clean, blurred bars, but too few for a code."""
        if self.coherence < _PIECE or (self.best and self.best.likely):
            return False
        return self._bar_edges < _PIECE_EDGES

    @property
    def promise(self) -> float:
        """For comparing patches: the higher, the likelier a code."""
        return self._explained + self.coherence

    @property
    def _explained(self) -> float:
        return self.whole.search.promise if self.coherence > FOR_MODEL else 0.0

    @property
    def _spells(self) -> bool:
        """Whether the edges have the structure of some symbol."""
        return bool(self.whole.edge_reads) or any(v.width_fit for v in self.verdicts)

    @property
    def _is_retail(self) -> bool:
        """Whether the usual readers have come near enough to rule out the other symbologies."""
        return any(v.fit and v.likely for v in self.verdicts)

    @property
    def _is_nearly_widths(self) -> bool:
        return any(v.width_fit and v.width_fit.lead > _SIGN_OF_WIDTHS for v in self.verdicts)

    @cached_property
    def _is_overexposed(self) -> bool:
        if self.coherence <= FOR_LAST_RESORTS or self.whole.crisp:
            return False
        bars = self.patch.bars
        return is_clipped(self.whole.profile, bars) and self._bar_edges >= _CLIPPED_EDGES

    @property
    def _bar_edges(self) -> int:
        """How many edges lie where the locator saw bars."""
        first, last = self.whole.edges.searchsorted(self.patch.bars)
        return int(last - first)

    @property
    def _may_be_misplaced(self) -> bool:
        """Whether these seem to be a blurred code, between ends that no fit has confirmed."""
        if self.coherence <= _BLURRED_CODE or self._explained <= _PARTLY_EXPLAINED:
            return False
        placed = any(v.fit and v.fit.lead > _WELL_PLACED for v in self.verdicts)
        return not placed and self.whole.search.merit > _CODE_LIKE

    @property
    def _is_too_faint(self) -> bool:
        """Whether the code has been found and fits all along, but shows too little to be proven."""
        found = self.best.fit if self.best else None
        faint = found and _WELL_PLACED < found.lead < _WITHIN_REACH and found.flaw < _EVEN_FIT
        return bool(faint and not self._is_overexposed)
