"""Tells whether some kernels would load from the cache, without compiling anything."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from numba.core import config, event


class CacheState(NamedTuple):
    """The state of the kernel cache. It is `warm` if no kernel is missing.

    `folder` is None if there is no place for a cache.
    """

    folder: Path | None
    writable: bool
    warm: bool


class _MissingKernelError(Exception):
    pass


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        raise _MissingKernelError

    def on_end(self, _: object) -> None:
        pass


def probe_cache(load: Callable[[], None], sample: object) -> CacheState:
    """`load` calls every kernel in question, and `sample` is one of them."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            load()
        warm = True
    except _MissingKernelError:
        warm = False
    used = sample.func.stats.cache_path  # type: ignore[attr-defined]
    folder = Path(config.CACHE_DIR or used) if config.CACHE_DIR or used else None
    # numba passes over a folder that it was given but cannot use.
    in_use = bool(folder and used and Path(used).is_relative_to(folder))
    return CacheState(folder, in_use and os.access(used, os.W_OK), warm)
