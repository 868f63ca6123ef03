"""The one way in which kernels are compiled, and the array types that they exchange."""

import hashlib
import re
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Grey = NDArray[np.uint8]
Floats = NDArray[np.float32]
Ints = NDArray[np.int32]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. Kernels mark "impossible" with large finite costs, never infinity.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_OWN_IMPORT = re.compile(rb"^from (decoder\.[\w.]+) import", re.MULTILINE)


@cache
def _fingerprint(module: str) -> str:
    """A digest of a module's source, and of that of every module here that it takes names from."""
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    imported = "".join(_fingerprint(name.decode()) for name in _OWN_IMPORT.findall(source))
    return hashlib.sha256(source + imported.encode()).hexdigest()[:10]


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and cache on disk wherever a folder is writable.

    A kernel has the kernels and constants that it imports compiled in, but numba's cache watches
    only its own file. The cache is found by name, so the name is made to change with them all.
    """
    function.__qualname__ += "_" + _fingerprint(function.__module__)
    try:
        return cast(_Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(**_OPTIONS)(function))
