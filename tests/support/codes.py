"""Rendered codes for the decoder's tests."""

import numpy as np

import decoder
from decoder import Symbology
from decoder._synth import Look, encode, render

EAN_13 = Symbology.EAN_13, "9521234500018"
UPC_A = Symbology.UPC_A, "412345678903"
EAN_8 = Symbology.EAN_8, "95212340"
UPC_E = Symbology.UPC_E, "00123457"
CODE_128 = Symbology.CODE_128, "Lot-42/b"
RETAIL = [EAN_13, UPC_A, EAN_8, UPC_E]
ALL = [*RETAIL, CODE_128]


def picture(code=EAN_13, addon=None, size=None, seed=0, **look):
    return render(encode(*code, addon), Look(**look), size=size, rng=np.random.default_rng(seed))


def read(image):
    return sorted((code.symbology, code.text) for code in decoder.decode(image))
