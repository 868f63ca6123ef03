"""The one way in which kernels are compiled, and the array types that they exchange."""

import hashlib
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial, update_wrapper
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from decoder._jit.cache_files import KernelCache

Grey = NDArray[np.uint8]
Floats = NDArray[np.float32]
Ints = NDArray[np.int32]
# The fields of a named tuple, as `named[:]` gives them. To pass a kernel the tuple itself from
# Python costs a microsecond a field on every call, since numba spells out all the names.
Plain = tuple[Any, ...]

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


def _dispatcher(function: Callable[..., Any], role: str, **options: bool) -> Any:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    # A kernel has the kernels and constants that it imports compiled in, so they are in the digest.
    with suppress(RuntimeError):
        compiled._cache = KernelCache(function, _fingerprint(function.__module__), role)
    return compiled


def _compile(function: _Function, **options: bool) -> _Function:
    """Other kernels call a twin that has no glue for Python, which is slower to compile than it."""
    if numba.config.DISABLE_JIT:
        return function
    for_python = update_wrapper(partial(_dispatcher(function, "outer", **options)), function)
    for_kernels = _dispatcher(function, "inner", no_cpython_wrapper=True, **options)
    # numba takes an object for what its `_numba_type_` says, which refers to the twin only weakly.
    vars(for_python).update(twin=for_kernels, _numba_type_=numba.typeof(for_kernels))
    return cast(_Function, for_python)


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and cache on disk wherever a folder is writable."""
    return _compile(function)


def leaf(function: _Function) -> _Function:
    """A kernel that makes and returns no array, and so need not count references to its slices."""
    return _compile(function, _nrt=False)
