"""A reading of one band, by its edges or by a fit, and the share that it has of a proof."""

from collections import Counter
from typing import NamedTuple

from decoder._edge.reader import EdgeRead
from decoder._jit import Floats, Ints
from decoder._model.fit import Fit, Seed, fit
from decoder._read.band import Band
from decoder._read.evidence import proof_of
from decoder._sample.overexposure import is_overexposed
from decoder._symbols.layout import Content, Layout
from decoder._symbols.retail import RETAIL_LAYOUTS

# Edges alone prove a code if all are within this many modules of their places, in this many bands.
# Wrong edge reads of real photos had errors over 0.45. The proof grows as a lead would, to a limit.
_MAX_EDGE_ERROR, _EDGE_BANDS, _MAX_EDGE_PROOF = 0.35, 2, 10.0
# Overexposure thins bars unevenly, so that a 7 can pass for a 1. It leaves the edges this room.
_MAX_THINNED_ERROR = 0.25
# A row has a vote if its edges are nearer to one symbol's than this. The winner needs so many
# votes, and so many times those of the next.
_MAX_ROW_ERROR, _FEWEST_ROWS, _MAJORITY = 0.5, 3, 3
# From this share of the proof, a reading is worth remembering for the next frame.
LIKELY = 0.2
# From this share, the network is asked for its doubt, which can only lessen it.
_WORTH_ASKING = 0.02
# A symbol that fails its check is a hundred times less likely, and so counts for this share.
_INVALID = 0.2
# The misfit under which a model is of the bars' own layout, even if a few digits are spoilt.
_EXPLAINED = 0.4


class Reading(NamedTuple):
    """One reading of a band. With a `content`, it is accepted from a `proof` of 1.

    `grounds` say in words what has given or taken the proof, where no fit's measures tell.
    `dissent` is the proof that another reading holds against it, which has been taken off.
    """

    content: Content | None
    layout: Layout
    shapes: Ints
    proof: float
    band: Band
    ends: tuple[float, float]
    inverted: bool
    source: Fit | EdgeRead
    grounds: str = ""
    dissent: float = 0.0

    @property
    def fit(self) -> Fit | None:
        """Its fit, unless edges alone gave it."""
        return self.source if isinstance(self.source, Fit) else None

    @property
    def seed(self) -> Seed:
        """A seed that goes on from it."""
        source = self.source
        return source.seed if isinstance(source, Fit) else Seed.of_edges(self.band.profile, source)

    @property
    def centres(self) -> Floats:
        """Where the cells lie in the band's profile."""
        return self.seed.centres

    @property
    def modules(self) -> int:
        """The length of the symbol."""
        return self.source.modules if isinstance(self.source, Fit) else self.layout.modules

    @property
    def likely(self) -> bool:
        """True if the reading is accepted, or could be with the help of other frames."""
        return self.proof >= LIKELY and self.content is not None

    @property
    def explains(self) -> bool:
        """True if a fit has found where the code lies, though it may prove no symbol."""
        return bool(self.fit and self.fit.measures.misfit < _EXPLAINED)

    @property
    def weight(self) -> float:
        """Its proof, as it counts among the readings of the same bars."""
        return self.proof if self.content else self.proof * _INVALID


def fitted(seed: Seed, band: Band) -> Reading | None:
    """The reading that a seed's fit gives, if it has one."""
    if not (found := fit(seed)):
        return None
    own, proof = found.seed, proof_of(found)
    if own.layout in RETAIL_LAYOUTS and not own.spelt and proof > _WORTH_ASKING:
        found = found._replace(doubt=band.proposal.doubt(own))
        proof = proof_of(found)
    return Reading(
        found.content, own.layout, own.shapes, proof, band, found.ends, seed.inverted, found
    )


def on_edges(read: EdgeRead, band: Band, error: float, grounds: str = "") -> Reading | None:
    """The reading by edges that are so many modules out, if its symbol needs no fit.

    Where wide elements may have any width, or there is no check, edges can spell much by chance.
    """
    layout = read.layout
    if not (read.content and layout.alphabet.rigid and error < _MAX_EDGE_ERROR):
        return None
    if error > _MAX_THINNED_ERROR and is_overexposed(band.profile, read.ends):
        return None
    proof = min((_MAX_EDGE_ERROR / (error + 1e-6)) ** 2, _MAX_EDGE_PROOF)
    return Reading(
        read.content, layout, read.shapes, proof, band, read.ends, read.inverted, read, grounds
    )


def by_bands(reads: list[tuple[EdgeRead, Band]]) -> Reading | None:
    """A reading, if the crisp reads of separate bands are enough and all agree."""
    crisp = [(read, band) for read, band in reads if read.content and read.error < _MAX_EDGE_ERROR]
    if len({band for _, band in crisp}) < _EDGE_BANDS or len({r.content for r, _ in crisp}) > 1:
        return None
    read, band = min(crisp, key=lambda pair: pair[0].error)
    return on_edges(read, band, read.error)


def by_rows(reads: list[tuple[EdgeRead, Band]]) -> Reading | None:
    """The same for single rows. They are many, so a clear majority must agree, valid or not."""
    votes = Counter(read.shapes.tobytes() for read, _ in reads if read.error < _MAX_ROW_ERROR)
    (shapes, most), (_, second), *_ = *votes.most_common(2), (b"", 0), (b"", 0)
    if most < max(_FEWEST_ROWS, _MAJORITY * second):
        return None
    return by_bands([(read, row) for read, row in reads if read.shapes.tobytes() == shapes])


def by_halves(whole: Band) -> Reading | None:
    """A reading, if both halves of a patch are crisp and agree with all of its reads."""
    (row, upper, lower), reads = whole.halves, whole.edge_reads
    if not 0 <= row < len(reads) or max(upper, lower) >= _MAX_EDGE_ERROR:
        return None
    read = reads[row]
    for other in reads:
        if other.content and other.content != read.content:
            return None
    return on_edges(read, whole, min(upper, lower))
