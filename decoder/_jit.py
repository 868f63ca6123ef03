"""The one way in which kernels are compiled, and the array types that they exchange.

numba's disk cache notices a change only in a kernel's own file. So a kernel calls no kernel of
another file, and takes from other files nothing that a release could change except as arguments.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8]
Floats = NDArray[np.float32]
Ints = NDArray[np.int32]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. Kernels mark "impossible" with large finite costs, never infinity.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy"}


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and cache on disk wherever a folder is writable."""
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))
