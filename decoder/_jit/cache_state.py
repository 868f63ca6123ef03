"""Tells whether the default method would start from its cache, without compiling anything."""

import os
from pathlib import Path
from typing import NamedTuple

from numba.core import config, event

from decoder._grey import luma
from decoder._warm_up import warm_up


class CacheState(NamedTuple):
    """`folder` is None if there is no place for a cache. It is `warm` if no kernel is missing."""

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


def cache_state() -> CacheState:
    """Takes as long as a warm start, since it loads every kernel."""
    try:
        with event.install_listener("numba:compile", _RefuseToCompile()):
            warm_up()
        warm = True
    except _MissingKernelError:
        warm = False
    used = luma.func.stats.cache_path  # type: ignore[attr-defined]
    folder = Path(config.CACHE_DIR or used) if config.CACHE_DIR or used else None
    # numba passes over a folder that it was given but cannot use.
    in_use = bool(folder and used and Path(used).is_relative_to(folder))
    return CacheState(folder, in_use and os.access(used, os.W_OK), warm)
