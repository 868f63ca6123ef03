"""The attempts on one patch, in stages of rising cost."""

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from decoder._clipped.profile import darkest_profile
from decoder._edge.trace import FEWEST_EDGES
from decoder._locate.pyramid import Pyramid
from decoder._model.ends import TIGHT
from decoder._model.fit import Fit, fit, in_linear_light
from decoder._model.seed import Seed
from decoder._read.acceptance import Verdict, judge_edges, judge_halves, judge_seeds
from decoder._read.band import Band
from decoder._read.cross_check import appeal
from decoder._read.last_resorts import as_clipped, as_raster, as_repaired
from decoder._read.parts import sign_of_a_part
from decoder._read.prospects import FOR_EDGES, FOR_LAST_RESORTS, FOR_MODEL, PLAINLY_BARS, Prospects
from decoder._read.raster import raster_seeds
from decoder._sample.patch import Patch

if TYPE_CHECKING:
    from decoder._read.widths import WidthReader
    from decoder._widths.fit import Fit as WidthFit

STAGES = 5
# The 66 photos that took the model reader's long search all had a coherence of 0.85 or more.
_FOR_LONG_SEARCH = 0.82
# The edge reader takes thin bands, as one clean line is all it needs; the model needs averaging.
# Rows this coherent are all much the same, and thick bands will do for both.
_THIN_BANDS, _THICK_BANDS, _EVEN = 5, 3, 0.995
# The thin bands whose edges gave a code all had a coherence of 0.9 or more.
_CLEAN_BAND = 0.86
# The most reads of single bands that are checked by a fit.
_BAND_READS = 2
# Such a lead, or such a share of slopes explained, tells of a code that one band may show better.
_SIGN_OF_A_CODE, _WELL_EXPLAINED = 8.0, 0.88
# A band earns a long search by explaining this much more of its slopes than the whole does.
_BETTER_BAND = 0.03
# Samples are this many pixels apart, at most, where a module is under three pixels wide.
_FINE_STEP = 0.9


class Cascade(Prospects):
    """Tries the readers on a patch, for as long as its prospects last.

    `proven` is True once the best verdict can be accepted, and `is_part` once the bars have proved
    to be a part of a larger symbol.
    """

    def __init__(self, patch: Patch, pyramid: Pyramid, widths: "WidthReader | None") -> None:
        super().__init__(patch)
        self._pyramid, self._widths = pyramid, widths
        self.proven, self.is_part, self._stage = False, False, 0

    @cached_property
    def _thick_bands(self) -> list[Band]:
        return Band.split(self.patch, _THICK_BANDS)

    @property
    def hopeful(self) -> bool:
        """Whether a further stage could read anything."""
        if self._stage >= STAGES or self.coherence <= FOR_EDGES:
            return False
        return self._stage == 0 or self._may_be_a_code

    @cached_property
    def _may_be_a_code(self) -> bool:
        """Judged after the first look."""
        if self._spells or self._is_plain or self.whole.search.plausible:
            return True
        widths = self._widths and self.coherence > FOR_LAST_RESORTS and self.whole.search.any_length
        return bool(widths) or self._is_overexposed

    def advance(self, keep_going: Callable[[], bool]) -> bool:
        """Go through the next stage. True if that proves a reading."""
        if self.hopeful:
            stages = (
                self._first_look,
                self._band_edges,
                self._second_look,
                self._band_models,
                self._last_resorts,
            )
            for verdict in stages[self._stage]():
                if verdict and verdict.likely and (sign := sign_of_a_part(verdict, self._pyramid)):
                    self._refuse(verdict._replace(proof=0.0, grounds=sign))
                elif verdict:
                    self._weigh(verdict)
                    if self.proven and self.best and (objection := appeal(self.best)):
                        self._weigh(objection)
                if self.proven or self._stage >= STAGES or not keep_going():
                    break
            self._stage += 1
        return self.proven

    def best_fit(self) -> "Fit | WidthFit | None":
        """The model behind the best verdict, to show. It is fitted now if edges alone sufficed."""
        if self.best is None:
            return None
        if found := self.best.fit or self.best.width_fit:
            return found
        band, content = self.best.band, self.best.content
        reads = (read for read in band.edge_reads if read.content == content)
        seeds = chain((Seed.of_edges(band.profile, read) for read in reads), raster_seeds(band))
        return next(map(fit, seeds), None)

    def _refuse(self, verdict: Verdict) -> None:
        """End the attempts: another band, in which the sign does not show, must not overrule it."""
        self.verdicts, self.best, self.is_part, self._stage = [verdict], verdict, True, STAGES

    def _weigh(self, verdict: Verdict) -> None:
        self.verdicts.append(verdict)
        best = verdict
        if len(self.verdicts) > 1:
            best = max(self.verdicts, key=lambda each: each.proof)
            # A proof below 0 is evidence that the bars are an invalid symbol rather than that one.
            dissent = max(-v.proof if v.content == best.content else v.proof for v in self.verdicts)
            if dissent > 0 and best.proof > 0:
                best = best._replace(proof=best.proof - dissent, dissent=dissent)
        self.best, self.proven = best, best.proof >= 1

    def _first_look(self) -> Iterator[Verdict | None]:
        whole = self.whole
        if whole.edge_reads:
            yield judge_halves(whole)
            seeds = (Seed.of_edges(whole.profile, read) for read in whole.edge_reads)
            yield from judge_seeds(seeds, whole)
        if self.coherence <= FOR_MODEL:
            return
        # Crisp bars that spell no EAN are more likely another symbology than a job for the model.
        if self._widths and whole.crisp:
            yield from self._widths.by_edges(whole)
        yield from judge_seeds(whole.search.likely(), whole)
        if self._widths and not whole.crisp:
            yield from self._widths.by_edges(whole)

    def _band_edges(self) -> Iterator[Verdict | None]:
        whole, even = self.whole, self.coherence > _EVEN
        if whole.edge_count < FEWEST_EDGES:
            return
        # Where the rows are crisp and all the same, a band shows no more than the whole has.
        if even and not self._spells and whole.crisp:
            return
        bands = self._thick_bands if even else Band.split(self.patch, _THIN_BANDS, _CLEAN_BAND)
        reads = [(read, band) for band in bands for read in band.edge_reads]
        reads.sort(key=lambda pair: (pair[0].content is None, pair[0].error))
        for read, band in reads[:_BAND_READS]:
            yield from judge_seeds([Seed.of_edges(band.profile, read)], band)
        yield judge_edges(reads)
        if self._widths and (whole.crisp or self._is_nearly_widths):
            for band in bands:
                yield from self._widths.by_edges(band)

    def _second_look(self) -> Iterator[Verdict | None]:
        if self.coherence > _FOR_LONG_SEARCH and not self._is_too_faint:
            yield from judge_seeds(self.whole.search.remaining(), self.whole)

    def _band_models(self) -> Iterator[Verdict | None]:
        led = any(v.fit and v.fit.lead > _SIGN_OF_A_CODE for v in self.verdicts)
        if self._is_too_faint or (not led and self._explained < _WELL_EXPLAINED):
            return
        for band in self._thick_bands:
            yield from judge_seeds(band.search.likely(), band)
            if band.search.promise > self.whole.search.promise + _BETTER_BAND:
                yield from judge_seeds(band.search.remaining(), band)
        if (best := self.best) and best.fit and best.likely:
            yield from judge_seeds([in_linear_light(best.fit)], best.band)

    def _last_resorts(self) -> Iterator[Verdict | None]:
        whole = self.whole
        if self._widths and self.coherence > FOR_LAST_RESORTS and not self._is_retail:
            yield from self._widths.by_model(whole)
            for band in self._thick_bands if self._is_nearly_widths else ():
                yield from self._widths.by_model(band)
        if self.coherence > _CLEAN_BAND and whole.edge_count >= FEWEST_EDGES:
            if self.patch.step < _FINE_STEP:
                yield from as_raster(whole)
            if whole.crisp:
                yield from as_repaired(whole)
        if self.coherence <= FOR_LAST_RESORTS or whole.crisp or self._is_too_faint:
            return
        if clipped := self._is_overexposed:
            yield as_clipped(self.patch, self._pyramid, self.verdicts)
        if self.coherence < PLAINLY_BARS and (clipped or self._explained > _WELL_EXPLAINED):
            darkest = Band.of_profile(self.patch, darkest_profile(self.patch))
            yield from judge_seeds(darkest.search.likely(), darkest)
            yield from judge_seeds(darkest.search.remaining(), darkest)
        if self._may_be_misplaced:
            yield from judge_seeds(whole.search_with(TIGHT).span_by_span(), whole)
            yield from judge_seeds(whole.search.moved_ends(), whole)
