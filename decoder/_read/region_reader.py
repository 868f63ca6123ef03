"""Reads one patch: by its edges if it is sharp, and else by a fit that the network proposes."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain, islice, product
from typing import TYPE_CHECKING

from decoder._clipped.profile import darkest_profile, is_clipped
from decoder._edge.trace import FEWEST_EDGES
from decoder._locate.pyramid import Pyramid
from decoder._model.blurs import neighbours_of
from decoder._model.fit import Fit, fit, in_linear_light, resumed
from decoder._model.seed import Seed
from decoder._propose.any_length import code_128_seeds
from decoder._read.acceptance import Reading, as_retried, judge_edges, judge_halves, judge_seeds
from decoder._read.band import Band
from decoder._read.cross_check import cross_check
from decoder._read.framing import Frame, closer, framed, frames_of, trimmed_seeds
from decoder._read.hard_print import as_clipped, as_raster, as_repaired, row_by_row
from decoder._read.parts import sign_of_a_part
from decoder._result import Symbology
from decoder._sample.patch import Patch
from decoder._symbols.layouts import EAN_13, UPC_E

if TYPE_CHECKING:
    from decoder._read.widths import WidthReader
    from decoder._widths.fit import Fit as WidthFit

# The coherence of its rows that a patch needs for them to be averaged, for the network, to count
# as bars, and as clean ones. Of the codes that needed the network, 98 in 100 had over 0.7.
_FOR_EDGES, _FOR_NETWORK, _BARS, _CLEAN = 0.35, 0.7, 0.75, 0.86
# From these, its rows are alike, and all the same.
_EVEN, _SAME = 0.97, 0.995
# The bars of a wrinkled code still agree this well on their direction, as little clutter does.
_WRINKLED = 0.6
# Of codes that needed the network, 95 in 100 showed the first number of edges, 99 the second.
_USUAL_EDGES, _FEWEST_EDGES = 20, 12
# With these probabilities, the network's proposal is sampled again, fitted, and taken for a code.
_FAINT, _POSSIBLE, _SURE = 0.25, 0.4, 0.9
# The edge reader takes thin bands, as one clean line is all it needs; the model needs averaging.
_THIN_BANDS, _THICK_BANDS = 5, 3
# So many seeds of each kind are fitted, under so many blurs if the code is vague. It is framed anew
# so many times.
_MOST_SEEDS, _MOST_BLURS, _MOST_FRAMINGS = 2, 3, 4
# Under heavy blur, the network can overlook a faint digit at either end.
_MOVES = (-7, 0), (0, 7)
# From this share of the proof, a fit is repeated under other blurs.
_NEARLY = 0.45
# Such a lead tells of a code.
_SIGN_OF_A_CODE = 8.0
# Only a few rows of a glaring code may have kept a narrow bar, so it gets this many each side.
_MANY_ROWS = 15

Attempts = Iterator[Reading | None]


class RegionReader:
    """Tries the readers on a patch, in stages of rising cost.

    Attributes:
        best: The strongest of the `readings`, less the strongest that contradicts it.
        proven: True once that can be accepted.
        is_part: True once the bars have proved to be a part of a larger symbol.
    """

    def __init__(self, patch: Patch, pyramid: Pyramid, widths: "WidthReader | None") -> None:
        self.patch, self.coherence = patch, patch.coherence
        self._pyramid, self._widths = pyramid, widths
        self.readings: list[Reading] = []
        self.best: Reading | None = None
        self.proven = self.is_part = False
        self._stage = 0 if patch.coherence > _FOR_EDGES else 1
        # The band of all rows in which the network has been surest of a code, and how sure.
        self._view: Band | None = None
        self._probability = 0.0

    @cached_property
    def whole(self) -> Band:
        """All the rows."""
        return Band(self.patch, 0, len(self.patch.rows))

    @property
    def shows_bars(self) -> bool:
        """Whether this is worth following from frame to frame, read or not."""
        return self.coherence > _BARS or bool(self.best and self.best.likely)

    @property
    def hopeful(self) -> bool:
        """Whether a further stage could read anything."""
        if self._stage >= len(_STAGES):
            return False
        if self.coherence <= _FOR_EDGES:
            return self._stage == 1 and self.patch.region.agreement > _WRINKLED
        return self._stage <= 1 or self._probability > _FAINT or self._is_blurred_code

    @property
    def nearly(self) -> bool:
        """Whether these seem to be the bars of a code."""
        if self.coherence <= _FOR_EDGES:
            return False
        plain = self.coherence > _EVEN and self.whole.edge_count >= UPC_E.edges
        return plain or self._spells or self._probability > _SURE

    @property
    def promise(self) -> float:
        """For comparing patches: the higher, the likelier a code."""
        return self.coherence + (self._probability if self._view else _POSSIBLE)

    @property
    def _spells(self) -> bool:
        """Whether the edges have the structure of some symbol."""
        return bool(self.whole.edge_reads) or any(v.width_fit for v in self.readings)

    @property
    def _is_blurred_code(self) -> bool:
        """Whether it looks as most codes do that need the network."""
        whole = self.whole
        return self.coherence > _CLEAN and not whole.crisp and whole.bar_edges >= _USUAL_EDGES

    @property
    def _is_led(self) -> bool:
        """Whether a fit has found the code, if not proven it."""
        fits = (each.fit or each.width_fit for each in self.readings)
        return any(each and each.lead > _SIGN_OF_A_CODE for each in fits)

    def advance(self, keep_going: Callable[[], bool]) -> bool:
        """Go through the next stage. True if that proves a reading."""
        if self.hopeful:
            self._stage += 1
            for reading in _STAGES[self._stage - 1](self):
                if reading:
                    self._examine(reading)
                if self.proven or self.is_part or not keep_going():
                    break
        return self.proven

    def best_fit(self) -> "Fit | WidthFit | None":
        """The model behind the best reading, to show. It is fitted now if edges alone sufficed."""
        if self.best and self.best.edge_read:
            return fit(Seed.of_edges(self.best.band.profile, self.best.edge_read))
        return (self.best.fit or self.best.width_fit) if self.best else None

    def _examine(self, reading: Reading) -> None:
        if reading.likely and (sign := sign_of_a_part(reading, self._pyramid)):
            # Another band, in which the sign does not show, must not overrule it.
            self.best = reading._replace(proof=0.0, grounds=sign)
            self.readings, self.is_part, self._stage = [self.best], True, len(_STAGES)
            return
        self._weigh(reading)
        if self.proven and self.best and (objection := cross_check(self.best)):
            self._weigh(objection)

    def _weigh(self, reading: Reading) -> None:
        self.readings.append(reading)
        best = reading
        if len(self.readings) > 1:
            best = max(self.readings, key=lambda each: each.proof)
            dissent = max(each.against(best) for each in self.readings)
            if dissent > 0 and best.proof > 0:
                best = best._replace(proof=best.proof - dissent, dissent=dissent)
        self.best, self.proven = best, best.proof >= 1

    def _all_rows(self) -> Attempts:
        whole = self.whole
        if whole.edge_reads:
            yield judge_halves(whole)
            seeds = (Seed.of_edges(whole.profile, read) for read in whole.edge_reads)
            yield from judge_seeds(seeds, whole)
        if self._widths and self.coherence > _FOR_NETWORK:
            yield from self._widths.by_edges(whole)
        if self._is_blurred_code:
            yield from self._look(whole)

    def _other_edges(self) -> Attempts:
        """The edges of single bands and of hard print. Then the network, if it has not looked."""
        if self.coherence <= _FOR_EDGES:
            yield row_by_row(self.patch)
            return
        whole = self.whole
        if whole.edge_count >= FEWEST_EDGES:
            same = self.coherence > _SAME and whole.crisp and not self._spells
            bands = [] if same else Band.split(self.patch, _THIN_BANDS, _CLEAN)
            reads = [(read, band) for band in bands for read in band.edge_reads]
            reads.sort(key=lambda pair: (pair[0].content is None, pair[0].error))
            for read, band in reads[:_MOST_SEEDS]:
                yield from judge_seeds([Seed.of_edges(band.profile, read)], band)
            yield judge_edges(reads)
            if self._widths and (whole.crisp or self._spells):
                yield from chain.from_iterable(map(self._widths.by_edges, bands))
            if self.coherence > _CLEAN:
                yield from chain(as_raster(whole), as_repaired(whole))
        if self.coherence < _EVEN and self.patch.region.agreement > _WRINKLED:
            yield row_by_row(self.patch)
        if not self._view and self.coherence > _FOR_NETWORK and whole.bar_edges >= _FEWEST_EDGES:
            yield from self._look(whole)

    def _other_framings(self) -> Attempts:
        """The code sampled again, for as long as that may change what the network sees."""
        if self._probability > _FAINT:
            yield self._as_clipped()
        tried: list[Frame] = []
        while len(tried) < _MOST_FRAMINGS and (frame := self._new_frame(tried)):
            tried.append(frame)
            yield from self._look(framed(self._pyramid, frame))
        if (view := self._view) and self._probability > _POSSIBLE and view.proposal.is_vague:
            even, blurs = view.proposal.even_seeds, view.proposal.blurs[:_MOST_BLURS]
            yield from judge_seeds((s._replace(blur=b) for b, s in product(blurs, even())), view)
            if not self._is_led and view.proposal.retail > _POSSIBLE:
                yield from judge_seeds(chain.from_iterable(map(even, _MOVES)), view)
                yield from judge_seeds(trimmed_seeds(view.proposal), view)
        yield from self._other_blurs()

    def _new_frame(self, tried: list[Frame]) -> Frame | None:
        frames = frames_of(self._view) if self._view and self._probability > _FAINT else []
        if self._probability < _SURE and self._is_blurred_code and not self._is_led:
            frames.append(closer(self.whole))
            frames.append(frames[0]._replace(inverted=not frames[0].inverted))
        return next((frame for frame in frames if not any(map(frame.is_like, tried))), None)

    def _other_blurs(self) -> Attempts:
        """A fit stays near the network's blur and ink spread, so a near miss gets others.

        Only an EAN-13 does. Other codes are so pliant that some blur would suit a wrong one.
        """
        tried: set[int] = set()
        while (best := self.best) and best.fit and best.layout is EAN_13 and best.proof > _NEARLY:
            if best.fit.is_clipped or (seed := resumed(best.fit)).blur in tried:
                break
            tried.add(seed.blur)
            others = (seed._replace(blur=blur, spread=0.0) for blur in neighbours_of(seed.blur))
            readings = judge_seeds(others, best.band)
            yield from map(as_retried, readings) if best.band.proposal.is_vague else readings
        if best and best.fit and best.likely and not best.fit.is_clipped:
            yield from judge_seeds([in_linear_light(best.fit)], best.band)

    def _single_bands(self) -> Attempts:
        before = self.best
        uneven = self.coherence < _EVEN and self._probability > _SURE
        if not (self._view and (self._is_led or uneven)):
            return
        for band in Band.split(self._view.patch, _THICK_BANDS, 0.0, self._view.proposal.inverted):
            yield from self._fits(band)
        if self.coherence < _EVEN:
            yield from self._fits(self._darkest_rows)
        if self.best is not before:
            yield from self._other_blurs()

    def _probability_of(self, band: Band) -> float:
        families = self._widths.symbologies if self._widths else ()
        return band.proposal.probability((Symbology.CODE_128, *families))

    def _look(self, band: Band) -> Attempts:
        """Fit what the network sees in all rows of a patch, and keep it if that is the surest."""
        probability = self._probability_of(band)
        if not self._view or probability > _SURE or probability > self._probability:
            self._view, self._probability = band, probability
        return self._fits(band)

    def _fits(self, band: Band) -> Attempts:
        if self._probability_of(band) < _POSSIBLE:
            return
        yield from judge_seeds(band.proposal.retail_seeds[:_MOST_SEEDS], band)
        for symbology in band.proposal.symbologies:
            if symbology is Symbology.CODE_128:
                yield from judge_seeds(islice(code_128_seeds(band.proposal), _MOST_SEEDS), band)
            elif self._widths:
                yield from self._widths.by_model(band, symbology)

    @cached_property
    def _darkest_rows(self) -> Band:
        assert self._view
        patch = framed(self._pyramid, frames_of(self._view)[0], _MANY_ROWS).patch
        return Band.of_profile(patch, darkest_profile(patch))

    def _as_clipped(self) -> Reading | None:
        whole = self.whole
        if self.coherence <= _BARS or whole.crisp or not is_clipped(whole.profile, self.patch.bars):
            return None
        return as_clipped(self._darkest_rows, self.readings)


_STAGES = (
    RegionReader._all_rows,
    RegionReader._other_edges,
    RegionReader._other_framings,
    RegionReader._single_bands,
)
