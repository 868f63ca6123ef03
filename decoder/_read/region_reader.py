"""Reads one patch: by its edges if it is sharp, and else by a fit that the network proposes."""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from itertools import chain
from operator import attrgetter

from decoder._edge.trace import FEWEST_EDGES
from decoder._locate.pyramid import Pyramid
from decoder._model.blurs import LIGHT
from decoder._model.fit import Seed
from decoder._propose.any_length import any_length_seed
from decoder._read.band import Band
from decoder._read.framing import Frame, closer, framed, frames_of, trimmed_seeds
from decoder._read.hard_print import as_raster, as_repaired, row_by_row
from decoder._read.reading import LIKELY, Reading, by_bands, by_halves, fitted
from decoder._read.whole import objection_to, sign_of_a_part
from decoder._sample.noise import differs_by_noise
from decoder._sample.overexposure import darkest_profile, is_overexposed, linear_light
from decoder._sample.patch import Patch
from decoder._symbols.families import Repertoire
from decoder._symbols.retail import UPC_E

# The coherence of its rows that a patch needs for them to be averaged, for the network, to count
# as bars, and as clean ones. Of the codes that needed the network, 98 in 100 had over 0.7,
# but in dim light few have.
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
# So many seeds are fitted, and a code is framed anew so many times. More add no reads.
_MOST_SEEDS, _MOST_FRAMINGS = 2, 2
# Such a share of the proof tells that a fit has found the code.
_FOUND = 0.02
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

    def __init__(self, patch: Patch, pyramid: Pyramid, repertoire: Repertoire) -> None:
        self.patch, self.coherence = patch, patch.coherence
        self._pyramid, self._repertoire = pyramid, repertoire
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
        return Band(self.patch, self._repertoire, 0, len(self.patch.rows))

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
        return plain or bool(self.whole.edge_reads) or self._probability > _SURE

    @property
    def promise(self) -> float:
        """For comparing patches: the higher, the likelier a code."""
        return self.coherence + (self._probability if self._view else _POSSIBLE)

    @property
    def _is_blurred_code(self) -> bool:
        """Whether it looks as most codes do that need the network."""
        whole = self.whole
        return self.coherence > _CLEAN and not whole.crisp and whole.bar_edges >= _USUAL_EDGES

    @property
    def _has_like_rows(self) -> bool:
        """Whether their mean is worth the network's time."""
        if self.coherence > _FOR_NETWORK:
            return True
        return self.coherence > _FOR_EDGES and differs_by_noise(self.patch)

    @property
    def _is_overexposed(self) -> bool:
        return self.coherence > _BARS and is_overexposed(self.whole.profile, self.patch.bars)

    @property
    def _is_found(self) -> bool:
        return any(each.proof > _FOUND for each in self.readings)

    def advance(self, keep_going: Callable[[], bool]) -> bool:
        """Go through the next stage. True if that proves a reading."""
        if self.hopeful:
            self._stage += 1
            for reading in _STAGES[self._stage - 1](self):
                if reading:
                    self._weigh(reading)
                if self.proven or self.is_part or not keep_going():
                    break
        return self.proven

    def _weigh(self, reading: Reading) -> None:
        if objection := objection_to(reading):
            reading = reading._replace(proof=0.0, grounds=objection)
        elif reading.proof >= LIKELY and (sign := sign_of_a_part(reading, self._pyramid)):
            reading = reading._replace(proof=0.0, grounds=sign)
            if reading.content:  # Another band, in which the sign does not show, must not overrule.
                self.readings, self.is_part, self._stage = [], True, len(_STAGES)
        self.readings.append(reading)
        best = reading
        if len(self.readings) > 1:
            best = max(self.readings, key=attrgetter("weight"))
            others = (each.weight for each in self.readings if each.content != best.content)
            if best.content and (dissent := min(max(others, default=0), best.proof)):
                best = best._replace(proof=best.proof - dissent, dissent=dissent)
        self.best, self.proven = best, best.proof >= 1 and best.content is not None

    def _all_rows(self) -> Attempts:
        whole = self.whole
        if whole.edge_reads:
            yield by_halves(whole)
            yield from _fits((Seed.of_edges(whole.profile, r) for r in whole.edge_reads), whole)
        if self._is_blurred_code:
            yield from self._look(whole)

    def _other_edges(self) -> Attempts:
        """The edges of single bands and of hard print. Then the network, if it has not looked."""
        whole = self.whole
        if self.coherence > _FOR_EDGES and whole.edge_count >= FEWEST_EDGES:
            yield from self._thin_bands()
            if self.coherence > _CLEAN:
                yield from chain(as_raster(whole), as_repaired(whole))
        if self.coherence < _EVEN and self.patch.region.agreement > _WRINKLED:
            yield row_by_row(whole)
        if not self._view and self._has_like_rows and whole.bar_edges >= _FEWEST_EDGES:
            yield from self._look(whole)

    def _thin_bands(self) -> Attempts:
        whole = self.whole
        if self.coherence > _SAME and whole.crisp and not whole.edge_reads:
            return
        reads = [
            (read, band) for band in whole.split(_THIN_BANDS, _CLEAN) for read in band.edge_reads
        ]
        reads.sort(key=lambda pair: (pair[0].content is None, pair[0].error))
        yield by_bands(reads)
        for read, band in reads[:_MOST_SEEDS]:
            yield fitted(Seed.of_edges(band.profile, read), band)

    def _other_framings(self) -> Attempts:
        """The code sampled again, for as long as that may change what the network sees."""
        if self._probability > _FAINT and self._is_overexposed:
            yield from self._as_clipped()
            if self._is_found and self.best and self.best.seed.clipped:
                self._stage = len(_STAGES)  # The plain model will do no better.
                return
        tried: list[Frame] = []
        while len(tried) < _MOST_FRAMINGS and (frame := self._new_frame(tried)):
            tried.append(frame)
            yield from self._look(self.whole.of_patch(framed(self._pyramid, frame), frame.inverted))
        if (view := self._view) and self._probability > _POSSIBLE and view.proposal.is_vague:
            yield from _fits(view.proposal.even_seeds(), view)
            if not self._is_found and view.proposal.retail > _POSSIBLE:
                yield from _fits(trimmed_seeds(view.proposal), view)

    def _new_frame(self, tried: list[Frame]) -> Frame | None:
        frames = frames_of(self._view) if self._view and self._probability > _FAINT else []
        if self._probability < _SURE and self._is_blurred_code and not self._is_found:
            frames.append(closer(self.whole))
        return next((frame for frame in frames if not any(map(frame.is_like, tried))), None)

    def _single_bands(self) -> Attempts:
        view, uneven = self._view, self.coherence < _EVEN
        if not (view and (self._is_found or (uneven and self._probability > _SURE))):
            return
        if view.proposal.retail > _POSSIBLE:
            for band in view.split(_THICK_BANDS, 0.0, view.proposal.inverted):
                yield from _fits(band.proposal.retail_seeds[:1], band)
        if uneven:
            yield from _fits(self._seeds(self._darkest_rows), self._darkest_rows)

    def _look(self, band: Band) -> Attempts:
        """Fit what the network sees in all rows of a patch, and keep it if that is the surest."""
        probability = band.proposal.probability(self._repertoire.families)
        if not self._view or probability > _SURE or probability > self._probability:
            self._view, self._probability = band, probability
        return _fits(self._seeds(band), band)

    def _seeds(self, band: Band) -> Iterator[Seed]:
        proposal, families = band.proposal, self._repertoire.families
        if proposal.probability(families) >= _POSSIBLE:
            yield from proposal.retail_seeds[:_MOST_SEEDS]
            if seed := any_length_seed(proposal, self._repertoire):
                yield seed

    @cached_property
    def _darkest_rows(self) -> Band:
        assert self._view
        band = self.whole.of_patch(framed(self._pyramid, frames_of(self._view)[0], _MANY_ROWS))
        return band.with_profile(darkest_profile(band.patch))

    def _as_clipped(self) -> Attempts:
        band, light = self._darkest_rows, linear_light(self._darkest_rows.profile)
        # Glare hides the guards first, so the inner cells tell best where they are.
        for seed in chain(self._seeds(band), band.proposal.even_seeds(inner=True)[:1]):
            if not seed.inverted:
                blur = max(seed.blur, LIGHT + 1)  # Clipping makes bars look sharper than they are.
                yield fitted(
                    seed._replace(profile=light, blur=blur, spread=0.0, clipped=True), band
                )


def _fits(seeds: Iterable[Seed], band: Band) -> Attempts:
    return (fitted(seed, band) for seed in seeds)


_STAGES = (
    RegionReader._all_rows,
    RegionReader._other_edges,
    RegionReader._other_framings,
    RegionReader._single_bands,
)
