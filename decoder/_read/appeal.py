"""A second opinion on a narrow proof.

A lead is measured against the symbols near one fit. Under heavy blur that fit can be a local best:
two neighbouring characters are wrong together, and the camera model has bent to suit them. Only a
fit from another start can show that.
"""

from decoder._model.blurs import WIDTHS
from decoder._model.fit import fit
from decoder._read.verdict import Verdict

# Wrong readings have reached a proof of 1.7. One of this much stands without a second opinion.
_BEYOND_APPEAL = 3.0
# So does one under less blur than this, in modules, where each character shows by itself.
_HEAVY_BLUR = 0.8
# Another symbol whose misfit is within this factor explains the profile as well.
_AS_GOOD = 1.05


def appeal(verdict: Verdict) -> Verdict | None:
    """A verdict that cancels this one, if another start leads to a symbol that fits as well."""
    found = verdict.fit
    if not found or verdict.proof >= _BEYOND_APPEAL or WIDTHS[found.seed.blur] < _HEAVY_BLUR:
        return None
    for seed in verdict.band.search.variations():
        other = fit(seed) if seed.layout is verdict.layout else None
        if other and other.content != verdict.content and other.misfit < _AS_GOOD * found.misfit:
            return verdict._replace(proof=-_BEYOND_APPEAL)
    return None
