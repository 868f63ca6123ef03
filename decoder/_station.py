"""The door by which the rest of the project uses the decoder, besides its public names.

Importing this module does not load numba: a name that needs it is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from decoder._choice import cache_state, joined, method_named, warm_up_steps
from decoder._confidence import confidence_of
from decoder._digital_link import link_fields
from decoder._geometry import axis, centre, height, length, lies_on, turn_between
from decoder._hint import Hint, hint_for
from decoder._measure import Measure
from decoder._picture import picture_formats
from decoder._result import Corners, Point
from decoder._selection import (
    DEFAULT,
    ITF_14,
    LINEAR,
    TWO_DIMENSIONAL,
    USUAL,
    Selection,
    name_of,
    symbologies_named,
)
from decoder._sighting import Guess, Sighting
from decoder._symbols.gs1 import GTIN_DIGITS, check_digit, expand_upc_e, fields_of

if TYPE_CHECKING:
    from decoder._grey import as_grey
    from decoder._jit import kernel, leaf
    from decoder._jit.progress import count_kernels, report_kernels
    from decoder._jit.restart import restart_when_large
    from decoder._matrix.reader import MatrixAttempt
    from decoder._read.fusion import fuse
    from decoder._survey import search
    from decoder._zxing.reader import ZxingReader

__all__ = [
    "DEFAULT",
    "GTIN_DIGITS",
    "ITF_14",
    "LINEAR",
    "TWO_DIMENSIONAL",
    "USUAL",
    "Corners",
    "Floats",
    "Grey",
    "Guess",
    "Hint",
    "MatrixAttempt",
    "Measure",
    "Point",
    "Selection",
    "Sighting",
    "ZxingReader",
    "as_grey",
    "axis",
    "cache_state",
    "centre",
    "check_digit",
    "confidence_of",
    "count_kernels",
    "expand_upc_e",
    "fields_of",
    "fuse",
    "height",
    "hint_for",
    "joined",
    "kernel",
    "leaf",
    "length",
    "lies_on",
    "link_fields",
    "method_named",
    "name_of",
    "picture_formats",
    "report_kernels",
    "restart_when_large",
    "search",
    "symbologies_named",
    "turn_between",
    "warm_up_steps",
]

Grey = NDArray[np.uint8]
Floats = NDArray[np.float32]

_NEED_NUMBA = {
    "as_grey": "decoder._grey",
    "count_kernels": "decoder._jit.progress",
    "fuse": "decoder._read.fusion",
    "kernel": "decoder._jit",
    "leaf": "decoder._jit",
    "report_kernels": "decoder._jit.progress",
    "restart_when_large": "decoder._jit.restart",
    "search": "decoder._survey",
    "MatrixAttempt": "decoder._matrix.reader",
    "ZxingReader": "decoder._zxing.reader",
}

if not TYPE_CHECKING:  # Or mypy would accept any name.

    def __getattr__(name: str) -> object:
        if name not in _NEED_NUMBA:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_NEED_NUMBA[name]), name)
