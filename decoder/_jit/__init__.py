"""The one way in which kernels are compiled, and the array types that they exchange."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial, update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler import Compiler
from numpy.typing import NDArray

from decoder._jit.cache_files import KernelCache
from decoder._jit.fingerprint import fingerprint
from decoder._jit.linking import LinkOnlyCompiler

Grey = NDArray[np.uint8]
Floats = NDArray[np.float32]
Ints = NDArray[np.int32]
# The fields of a named tuple, as `named[:]` gives them. To pass a kernel the tuple itself from
# Python costs a microsecond a field on every call, since numba spells out all the names.
Plain = tuple[Any, ...]

_Function = TypeVar("_Function", bound=Callable[..., Any])

# Reordering lets sums vectorise. Kernels mark "impossible" with large finite costs, never infinity.
_OPTIONS = {"nogil": True, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def _dispatcher(function: Callable[..., Any], role: str, **options: object) -> Any:
    compiled = numba.njit(**_OPTIONS, **options)(function)
    # A kernel has the kernels and constants that it imports compiled in, so they are in the digest.
    with suppress(RuntimeError):
        compiled._cache = KernelCache(function, fingerprint(function.__module__), role)
    return compiled


def _compile(function: _Function, pipeline: type[Compiler], **options: bool) -> _Function:
    """Other kernels call a twin that has no glue for Python, which is slower to compile than it."""
    if numba.config.DISABLE_JIT:
        return function
    for_python = update_wrapper(partial(_dispatcher(function, "outer", **options)), function)
    for_kernels = _dispatcher(
        function, "inner", no_cpython_wrapper=True, pipeline_class=pipeline, **options
    )
    # numba takes an object for what its `_numba_type_` says, which refers to the twin only weakly.
    vars(for_python).update(twin=for_kernels, _numba_type_=numba.typeof(for_kernels))
    return cast(_Function, for_python)


def kernel(function: _Function) -> _Function:
    """Compile on first use, release the GIL, and cache on disk wherever a folder is writable."""
    return _compile(function, LinkOnlyCompiler)


def leaf(function: _Function) -> _Function:
    """A kernel that makes and returns no array, and so need not count references to its slices.

    It is optimised before it joins its callers, in which its loops might not be vectorised.
    """
    return _compile(function, Compiler, _nrt=False)
