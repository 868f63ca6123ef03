"""Refuses a valid symbol that the picture shows to be a part of a larger one."""

from decoder._locate.pyramid import Pyramid
from decoder._model.blurs import LIGHT
from decoder._model.forward import RESIDUAL
from decoder._model.margins import outer_excess
from decoder._read.acceptance import BEYOND_DOUBT, Reading, has_unseen_ends
from decoder._read.guards import guards_fit, only_the_centre_guard_is_long
from decoder._read.quiet_zones import bars_beyond_glare, bars_in_other_rows, is_whiter_than_paper
from decoder._read.stacked import is_codablock_row
from decoder._result import Symbology
from decoder._symbols.layouts import EAN_8

# An end that fits this many times as badly as the rest is not the guard or stop that it was taken
# for. Under 1 whole code in 100 has more, and covered ones that passed the other tests had 4 to 19.
_MAX_EXCESS = 4.0


def sign_of_a_part(reading: Reading, pyramid: Pyramid) -> str | None:
    """Why a reading seems to be a part of something, if it does."""
    if reading.content is None:
        return None
    kind, _, gtin = reading.content
    if kind is Symbology.CODE_128 and is_codablock_row(reading, pyramid):
        return "it is one row of a Codablock F"
    if kind is Symbology.EAN_8 and reading.fit and not guards_fit(reading.fit):
        return "a guard looks like the end of a digit, so this may be the middle of a UPC-A"
    if kind is Symbology.EAN_8 and all(_is_covered(reading, *end) for end in _ends(reading)):
        return "both ends seem to be covered, so this may be the middle of a UPC-A"
    if kind is Symbology.EAN_8 and only_the_centre_guard_is_long(reading, pyramid):
        return "its centre guard is long and its side guards are not, as in the middle of a UPC-A"
    if _has_a_false_end(reading):
        return "an end fits far worse than the rest, so this may be a part of a longer code"
    unchecked = kind is Symbology.ITF and not gtin
    if unchecked and any(bars_in_other_rows(reading.band, *end) for end in _ends(reading)):
        return "the bars go on in other rows"
    doubtful = unchecked or (not gtin and _has_unproven_ends(reading))
    if doubtful and any(bars_beyond_glare(reading.band, *end, pyramid) for end in _ends(reading)):
        return "the bars go on beyond a stretch that glare may have erased"
    return None


def _has_a_false_end(reading: Reading) -> bool:
    """Only where neither the edges nor the structure of the symbol vouch for its ends."""
    if reading.width_fit and reading.width_fit.is_spelt:
        return False
    doubtful = reading.layout is EAN_8 or has_unseen_ends(reading.fit)
    found = reading.fit if doubtful else reading.width_fit
    return bool(found and outer_excess(found.rows[RESIDUAL]) > _MAX_EXCESS)


def _has_unproven_ends(reading: Reading) -> bool:
    """Glare thins bars, so that a character may pass for a stop, though only narrowly."""
    found = reading.width_fit
    return bool(found and not found.seed.family.checked and reading.proof < BEYOND_DOUBT)


def _ends(reading: Reading) -> list[tuple[float, float]]:
    start, end = reading.ends
    module = (end - start) / reading.modules
    return [(start, -module), (end, module)]


def _is_covered(reading: Reading, end: float, module: float) -> bool:
    sharp = not reading.fit or reading.fit.seed.blur <= LIGHT
    whiter = sharp and is_whiter_than_paper(reading.band, end, module, reading.light_on_dark)
    return whiter or bars_in_other_rows(reading.band, end, module)
