"""Restarts a process that has grown large while compiling, so that 512 MB are enough.

The compiler gives no memory back. A process that starts afresh loads the kernels that are done
from the cache, which takes far less.
"""

import os
import sys
from pathlib import Path
from typing import Any

from numba.core import event

# Resident memory at which a process restarts: above that of a warm start, with room to work.
LIMIT = 300_000_000
# With a cache that cannot be saved, the restarts would never end.
_MOST_RUNS = 12
_RUN = "SCANSTATION_COMPILE_RUN"


def _resident() -> int:
    try:
        pages = int(Path("/proc/self/statm").read_text().split()[1])
    except FileNotFoundError:  # Not Linux, and so not a small board.
        return 0
    return pages * os.sysconf("SC_PAGE_SIZE")


class _Restarter(event.Listener):  # type: ignore[misc]
    def __init__(self, package: str, limit: int) -> None:
        self._package, self._limit = package, limit
        self._run = int(os.environ.get(_RUN, "1"))
        self._progressed = False

    def on_start(self, compiling: Any) -> None:
        """By now the kernel that ended last has been saved."""
        may_end = self._progressed and self._run < _MOST_RUNS and self._is_kernel(compiling)
        if may_end and _resident() > self._limit:
            os.execve(sys.executable, sys.orig_argv, os.environ | {_RUN: str(self._run + 1)})

    def on_end(self, compiled: Any) -> None:
        self._progressed |= self._is_kernel(compiled)

    def _is_kernel(self, happening: Any) -> bool:
        """numba also compiles helpers of its own, and does not cache those."""
        module = str(happening.data["dispatcher"].py_func.__module__)
        return module.partition(".")[0] == self._package


def restart_when_large(package: str, limit: int = LIMIT) -> None:
    """From now on, the program may begin again from the top between two kernels of `package`."""
    event.register("numba:compile", _Restarter(package, limit))
