"""Weighs the measures of a fit into its proof, by weights that `training.calibrate` has set."""

import tomllib
from math import exp, log, log1p
from operator import mul
from pathlib import Path
from typing import NamedTuple

from decoder._model.blurs import WIDTHS
from decoder._model.fit import Fit
from decoder._result import Symbology
from decoder._sample.overexposure import CLIPPED_SHARE, white_share

WEIGHTS_FILE = Path(__file__).with_name("evidence.toml")
# The proof is this root of the odds that a reading is right, as a share of those that are needed.
# It then grows about as the leads do.
ROOT = 3
# A check digit may confirm a character but not choose it, so each needs this lead by itself. Under
# overexposure, which thins bars unevenly, misprints have passed for numbers with a lead of 24.
_CLARITY, _DISTORTED_CLARITY = 8.0, 30.0
# A stretch that fits this badly may be spoilt, as by a stroke, and then distorts its digits too.
_SPOILT = 0.5
# Ink that is paler at an end by this share of the contrast is under glare, which thins bars too.
GLARE_PALLOR = 0.2


class Signs(NamedTuple):
    """What tells a right fit from a wrong one, each on a scale on which its effect is about even.

    The first `SPEAK_FOR` speak for a fit, and the others against it.
    """

    clarity: float
    lead: float
    spelt: float
    length: float
    check: float
    doubt: float
    clipped_doubt: float
    flaw: float
    excess: float
    stain: float
    pallor: float
    wrinkle: float
    strain: float
    clipped: float
    white: float


SPEAK_FOR = 5


def signs_of(fit: Fit) -> Signs:
    """Each number is the size below which a measure is noise, or above which it says no more."""
    seed, measures, doubt = fit.seed, fit.measures, log1p(fit.doubt)
    return Signs(
        clarity=log(2 + min(max(fit.clarity, 0), 1000)),
        lead=log(5 + min(max(fit.lead, 0), 200)),
        spelt=seed.spelt,
        length=log(min(fit.modules, 120)),
        check=log(seed.layout.check),
        doubt=doubt,
        clipped_doubt=doubt * seed.clipped,
        flaw=log(max(measures.flaw / 0.3, 1)),
        excess=log(max(measures.excess / 1.5, 1)),
        stain=min(measures.stain, 0.5),
        pallor=max(measures.pallor, 0),
        wrinkle=measures.wrinkle * WIDTHS[seed.blur],
        strain=log(max(measures.strain / 40, 1)),
        clipped=seed.clipped,
        white=0.0 if seed.clipped else min(white_share(seed.profile), 0.3),
    )


_WEIGHTS = {
    Symbology(name): (table["bias"], [table[sign] for sign in Signs._fields])
    for name, table in tomllib.loads(WEIGHTS_FILE.read_text()).items()
}


def proof_of(fit: Fit) -> float:
    """The share that a fit has of the evidence needed, if its symbol is valid."""
    # An add-on is as short as a UPC-E, and has its number sets for a check too.
    bias, weights = _WEIGHTS[fit.seed.layout.symbology or Symbology.UPC_E]
    signs = signs_of(fit)
    proof = exp((bias + sum(map(mul, weights, signs))) / ROOT)
    is_bright = signs.clipped or signs.white > CLIPPED_SHARE or signs.pallor > GLARE_PALLOR
    distorted = fit.seed.layout.check == 10 and (is_bright or fit.measures.flaw > _SPOILT)
    return min(proof, max(fit.clarity, 0.1) / (_DISTORTED_CLARITY if distorted else _CLARITY))
