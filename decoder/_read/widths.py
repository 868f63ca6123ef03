"""Reads a band as the symbologies of `_widths`."""

from collections.abc import Iterator
from itertools import islice

from decoder._propose.any_length import paths_in
from decoder._read.acceptance import BEYOND_DOUBT, CUT_OFF, OVERHANG, SHOWN_IF_BLURRED, Reading
from decoder._read.band import Band
from decoder._result import Symbology
from decoder._selection import Selection
from decoder._symbols.families import FAMILIES
from decoder._widths.acceptance import lead_needed, objection_to
from decoder._widths.edges import edge_seeds
from decoder._widths.fit import Fit, Seed, fit

# The shortest symbol has more edges than this.
_FEWEST_EDGES = 26
# The modules of quiet zone that the picture must hold of a symbol whose ends are no sure sign.
_SHOWN_QUIET = 5.0
# Fits are tried from this many seeds of a search. One that is not beyond doubt waits for the
# others, and falls if another symbol's misfit is within this factor of its own.
_MOST_FITS, _AS_GOOD = 3, 1.15
# Of several bands, one leads further by chance, and no check catches it. It needs this much more.
_BEST_OF_BANDS = 1.3


class WidthReader:
    """The reader of those symbologies of a selection that are tables of widths."""

    def __init__(self, selection: Selection) -> None:
        self._selection = selection
        self.symbologies = [name for name in FAMILIES if name in selection.symbologies]
        self.families = [FAMILIES[name] for name in self.symbologies]

    def by_edges(self, band: Band) -> Iterator[Reading | None]:
        """The readings of what a band's edges spell."""
        for edges, levels in band.edge_sets:
            enough = len(edges) >= _FEWEST_EDGES
            seeds = edge_seeds(band.profile, edges, levels, self.families) if enough else []
            for seed in seeds:
                found = fit(seed, self._selection)
                yield _judge(found, band) if found else None
            if seeds:
                return

    def by_model(self, band: Band, symbology: Symbology) -> Iterator[Reading | None]:
        """The reading of what a search of its profile finds. None allows the caller to stop."""
        family, proposal = FAMILIES[symbology], band.proposal
        if family not in self.families:
            return
        fits: list[tuple[Reading, Fit]] = []
        for path in islice(paths_in(proposal, family), _MOST_FITS):
            seed = Seed(band.profile, proposal.inverted, family, *path)
            if found := fit(seed, self._selection):
                fits.append((_judge(found, band), found))
                if fits[-1][0].proof >= BEYOND_DOUBT:
                    yield fits[-1][0]
                    return
            yield None
        if fits:
            reading, best = max(fits, key=lambda pair: (pair[0].proof, -pair[1].misfit))
            if reading.proof and any(_is_as_good(other, best) for _, other in fits):
                reading = reading._replace(proof=0.0, grounds="another symbol fits as well")
            yield reading


def _is_as_good(other: Fit, best: Fit) -> bool:
    return other.shapes.tolist() != best.shapes.tolist() and other.misfit < _AS_GOOD * best.misfit


def _quiet_needed(found: Fit) -> float:
    family = found.seed.family
    if not family.delimited:
        return _SHOWN_QUIET
    return -OVERHANG if family.checked or found.is_spelt else SHOWN_IF_BLURRED


def _judge(found: Fit, band: Band) -> Reading:
    whole = band.shows(*found.ends, _quiet_needed(found) / found.modules)
    objection = objection_to(found) if whole else CUT_OFF
    chosen = band.end - band.first < len(band.patch.rows) and not found.seed.spelt
    needed = lead_needed(found) * (_BEST_OF_BANDS if chosen else 1)
    lead = f"its weakest character has a lead of {found.lead:.0f}, and {needed:.0f} is needed"
    return Reading(
        content=found.content,
        layout=None,
        band=band,
        ends=found.ends,
        light_on_dark=found.seed.inverted,
        proof=0.0 if objection else found.lead / needed,
        shapes=found.shapes,
        width_fit=found,
        grounds=objection or lead,
    )
