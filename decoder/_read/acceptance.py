"""Decides whether a reading is proven, and says why."""

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from decoder._edge.reader import EdgeRead
from decoder._jit import Floats, Ints
from decoder._model.blurs import WIDTHS
from decoder._model.fit import Fit, centres_of
from decoder._model.fit import fit as fit_seed
from decoder._model.forward import RESIDUAL
from decoder._model.margins import outer_excess
from decoder._model.seed import Seed
from decoder._read.band import Band
from decoder._symbols.layouts import EAN_8, RETAIL, UPC_E, Content, Layout

if TYPE_CHECKING:
    from decoder._widths.fit import Fit as WidthFit

# The lead that proves a reading, in variances of the noise. Choosing among valid symbols spends
# the check digit, so this is the protection. Wrong readings of rendered codes seldom reach 50.
_LEAD = 65.0
# A short code has so few bars that the camera model can bend other things to fit one, the more so
# under blur. It needs this much, times the blur's width where that is over a module.
_SHORT_LEAD = 170.0
# The check digit may confirm a character but not choose it, or a misprinted code would be "mended"
# into another number. So every character must have this lead by itself. That costs 1 read in 200.
_CLARITY = 15.0
# Under blur, a wrong reading usually fits badly somewhere: a wrinkle or a cover has passed for
# other characters. The proof needed grows with a flaw over this, twice that of most narrow proofs.
_BLURRED, _USUAL_FLAW = 0.4, 0.35
# From this blur on, in modules, a character no longer shows by itself. A short code then leaves so
# little to explain that wrong readings have had flaws of only 0.24.
HEAVY_BLUR, _USUAL_SHORT_FLAW = 0.8, 0.16
# One part of a Code 128 in 103 has a right check, and its last bars must then pass for a stop. The
# proof needed grows with the square of an excess over this, which 9 whole codes in 10 stay under.
# So does that of any code under heavy blur, whose end the network may have misplaced.
_USUAL_EXCESS = 2.6
# The clipped model can hide bars under its floor, so it needs more of both. Two neighbours that
# are wrong together have had flaws from 0.36, and real photos seldom have over 0.3.
_CLIPPED_LEAD, _CLIPPED_CLARITY, _USUAL_CLIPPED_FLAW = 70.0, 22.0, 0.3
# They grow with the square of a worse flaw, and of a blur over this.
_CLIPPED_BLUR = 0.7
# A fit that leaves more than this unexplained, beside what it explains, is of something else.
_MAX_MISFIT = 0.45
# Glare can hide three of five add-on digits. The other two then fit worse than this, or their quiet
# zone is brighter than their paper by more than this share of the contrast.
_MAX_ADDON_MISFIT, _MAX_GLARE = 0.12, 0.5
# A short code can be part of a longer one, whose widest space is 4 modules. So it needs this many
# modules of quiet zone in the picture, with nothing in them darker than this share of a bar.
_SHORT_QUIET, _MAX_STAIN = 4.5, 0.3
# Heavy blur leaves a guard so pale that any code is then held to this much.
_MAX_BLURRED_STAIN = 0.2
# The ends of a closely cropped long code may be measured this many modules outside the picture.
OVERHANG = 0.4
# The picture must hold this many modules of the quiet zones of a symbol of any length that is too
# blurred for its edges to tell a stop from a character that is cut off.
SHOWN_IF_BLURRED = 1.5
# Edges alone prove a code if all are within this many modules of their places, in this many bands.
# Wrong edge reads of real photos had errors over 0.45. The proof grows as a lead would, to a limit.
_MAX_EDGE_ERROR, _EDGE_BANDS, _MAX_EDGE_PROOF = 0.35, 2, 10.0
# A row has a vote if its edges are nearer to one symbol's than this. The winner needs so many
# votes, and so many times those of the next.
_MAX_ROW_ERROR, _FEWEST_ROWS, _MAJORITY = 0.5, 3, 3
# The best of several fits leads further by chance, so its proof counts for this share.
_RETRIED = 0.8
# From this share of the proof, a reading is worth remembering for the next frame.
_LIKELY = 0.2
# Wrong readings have reached a proof of 1.7. One of this much stands without a second opinion.
BEYOND_DOUBT = 3.0

CUT_OFF = "the edge of the picture cuts it off, or its quiet zone"


class Reading(NamedTuple):
    """One reading of a band. It is accepted from a `proof` of 1.

    `edge_read` is the grounds where there is no fit. `dissent` is the proof that other fits hold
    against it, which has been taken off already. `grounds` are in words, where the numbers do not
    tell. A symbology of `_widths` has a `width_fit`, and no `layout`.
    """

    content: Content | None
    layout: Layout | None
    band: Band
    ends: tuple[float, float]
    light_on_dark: bool
    proof: float
    shapes: Ints
    fit: Fit | None = None
    edge_read: EdgeRead | None = None
    dissent: float = 0.0
    width_fit: "WidthFit | None" = None
    grounds: str = ""

    @property
    def modules(self) -> int:
        """The length of the symbol."""
        measured = self.layout or self.width_fit
        assert measured
        return measured.modules

    @property
    def centres(self) -> Floats:
        """Where the cells of a layout lie in the band's profile."""
        if self.edge_read:
            return self.edge_read.centres
        assert self.fit
        return centres_of(self.fit.seed.layout, self.fit.places)

    @property
    def likely(self) -> bool:
        """True if the reading is accepted, or could be with the help of other frames."""
        return self.proof >= _LIKELY

    def against(self, other: "Reading") -> float:
        """The proof that this holds against another reading of the same bars.

        A proof below 0 is evidence that the bars are an invalid symbol. That counts against its own
        content, and against any that fits worse. A worse fit of the very same band is overruled.
        """
        if self.content == other.content:
            return -self.proof
        closer = self.fit and other.fit and self.fit.misfit < other.fit.misfit
        if closer and self.band is other.band:
            return max(self.proof, BEYOND_DOUBT)
        return abs(self.proof) if closer else self.proof

    @property
    def reason(self) -> str:
        """Why it is accepted or not, for people."""
        if self.layout and not _is_whole(self.layout, self.band, self.ends, self.fit):
            return CUT_OFF
        reason = self.grounds
        if self.fit and not reason:
            reason = _objection(self.fit) or _reason(self.fit)
        if self.dissent:
            reason += f", but another fit counts {self.dissent:.0%} of that against it"
        return reason


def _is_short(layout: Layout) -> bool:
    return layout is EAN_8 or layout is UPC_E


def has_unseen_ends(fit: Fit | None) -> bool:
    """Whether it is of a Code 128 whose start, stop and quiet zones no edges vouch for."""
    return bool(fit and fit.seed.layout.alphabet is not RETAIL and not fit.seed.spelt)


def _is_whole(
    layout: Layout, band: Band, ends: tuple[float, float], fit: Fit | None = None
) -> bool:
    quiet = SHOWN_IF_BLURRED if has_unseen_ends(fit) else -OVERHANG
    return band.shows(*ends, (_SHORT_QUIET if _is_short(layout) else quiet) / layout.modules)


def _objection(fit: Fit) -> str | None:
    if fit.content is None:
        return "the best fit is not a code that may be reported"
    if fit.misfit > _MAX_MISFIT:
        return f"the misfit is {fit.misfit:.2f}, and {_MAX_MISFIT} is the limit"
    # Under heavy blur, a fit that has left a guard outside can stretch the rest into other digits.
    doubtful = _is_short(fit.seed.layout) or has_unseen_ends(fit)
    blurred = WIDTHS[fit.seed.blur] >= HEAVY_BLUR
    if (blurred and fit.stain > _MAX_BLURRED_STAIN) or (doubtful and fit.stain > _MAX_STAIN):
        return "a code with a dark quiet zone may be part of a longer one"
    return None


def _strictness(fit: Fit) -> float:
    layout, blur = fit.seed.layout, WIDTHS[fit.seed.blur]
    if fit.is_clipped:
        return (max(fit.flaw / _USUAL_CLIPPED_FLAW, 1) * max(blur / _CLIPPED_BLUR, 1)) ** 2
    usual = _USUAL_SHORT_FLAW if _is_short(layout) and blur >= HEAVY_BLUR else _USUAL_FLAW
    flawed = max(fit.flaw / usual, 1.0) if blur >= _BLURRED else 1.0
    if layout.alphabet is RETAIL and blur < HEAVY_BLUR:
        return flawed
    return flawed * max(outer_excess(fit.rows[RESIDUAL]) / _USUAL_EXCESS, 1) ** 2


def _needed(fit: Fit) -> tuple[float, float]:
    """The lead and the clarity that would prove a fit."""
    strictness = _strictness(fit)
    if fit.is_clipped:
        return _CLIPPED_LEAD * strictness, _CLIPPED_CLARITY * strictness
    lead = _SHORT_LEAD * max(WIDTHS[fit.seed.blur], 1) if _is_short(fit.seed.layout) else _LEAD
    return lead * strictness, _CLARITY * strictness


def proof_of(fit: Fit) -> float:
    """The share that a fit has of the evidence needed."""
    lead, clarity = _needed(fit)
    return 0.0 if _objection(fit) else min(fit.lead / lead, fit.clarity / clarity)


def is_sure(addon: Fit) -> bool:
    """Whether the fit of an add-on is beyond doubt. Its weak check may mend nothing."""
    glare = -addon.seen.min() > _MAX_GLARE
    return (
        not glare
        and addon.lead >= _LEAD
        and addon.clarity >= _CLARITY
        and addon.misfit <= _MAX_ADDON_MISFIT
    )


def _reason(fit: Fit) -> str:
    lead, clarity = _needed(fit)
    if fit.lead >= lead and fit.clarity < clarity:
        return f"one character has a lead of {fit.clarity:.0f}, and {clarity:.0f} is needed"
    return f"its lead is {fit.lead:.0f}, and {lead:.0f} is needed"


def judge_fit(fit: Fit, band: Band) -> Reading:
    """The reading that a fit gives."""
    layout = fit.seed.layout
    proof = proof_of(fit) if _is_whole(layout, band, fit.ends, fit) else 0.0
    return Reading(fit.content, layout, band, fit.ends, fit.seed.inverted, proof, fit.shapes, fit)


def judge_seeds(seeds: Iterable[Seed], band: Band) -> Iterator[Reading | None]:
    """The reading of each seed's fit. None for one that fails, so that the caller can stop."""
    for found in map(fit_seed, seeds):
        yield judge_fit(found, band) if found else None


def as_retried(reading: Reading | None) -> Reading | None:
    """A reading of heavily blurred bars that was found by trying one blur after another."""
    if not reading or reading.proof <= 0:
        return reading
    proof = _RETRIED * reading.proof
    grounds = f"under the best of several blurs, it has {proof:.0%} of the proof that is needed"
    return reading._replace(proof=proof, grounds=grounds)


def judge_edges(reads: list[tuple[EdgeRead, Band]]) -> Reading | None:
    """A reading, if the crisp reads of separate bands are enough and all agree."""
    crisp = [
        (read, band)
        for read, band in reads
        if read.content and read.error < _MAX_EDGE_ERROR and _is_whole(read.layout, band, read.ends)
    ]
    if len({band for _, band in crisp}) < _EDGE_BANDS or len({r.content for r, _ in crisp}) > 1:
        return None
    read, band = min(crisp, key=lambda pair: pair[0].error)
    return _on_edges(read, band, read.error)


def judge_rows(reads: list[tuple[EdgeRead, Band]]) -> Reading | None:
    """The same for single rows. They are many, so a clear majority must agree, valid or not."""
    votes = Counter(read.shapes.tobytes() for read, _ in reads if read.error < _MAX_ROW_ERROR)
    (shapes, most), (_, second), *_ = *votes.most_common(2), (b"", 0), (b"", 0)
    if most < max(_FEWEST_ROWS, _MAJORITY * second):
        return None
    return judge_edges([(read, row) for read, row in reads if read.shapes.tobytes() == shapes])


def judge_halves(whole: Band) -> Reading | None:
    """A reading, if both halves of a patch are crisp and agree with all of its reads."""
    (row, upper, lower), reads = whole.halves, whole.edge_reads
    if not 0 <= row < len(reads) or max(upper, lower) >= _MAX_EDGE_ERROR:
        return None
    read = reads[row]
    for other in reads:
        if other.content and other.content != read.content:
            return None
    sound = read.content and _is_whole(read.layout, whole, read.ends)
    return _on_edges(read, whole, min(upper, lower)) if sound else None


def judge_unrounded(read: EdgeRead, band: Band) -> Reading | None:
    """A reading, if the one symbol that rounds to a band's pixels is valid and whole."""
    if not (read.content and _is_whole(read.layout, band, read.ends)):
        return None
    grounds = "its edges are those of this symbol alone, rounded to whole pixels"
    return _on_edges(read, band, read.error)._replace(grounds=grounds)


def _on_edges(read: EdgeRead, band: Band, error: float) -> Reading:
    proof = min((_MAX_EDGE_ERROR / (error + 1e-6)) ** 2, _MAX_EDGE_PROOF)
    return Reading(
        read.content,
        read.layout,
        band,
        read.ends,
        read.light_on_dark,
        proof,
        read.shapes,
        edge_read=read,
        grounds=f"the edges of separate bands agree, to {error:.2f} of a module",
    )
