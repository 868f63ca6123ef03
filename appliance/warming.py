"""Gets every kernel into memory before the first frame.

The compiler leaves hundreds of megabytes in its process. So a child fills a cold cache, and the
daemon, which may run for months, only loads from it.
"""

import logging
import os
import subprocess
import sys
import threading
from contextlib import suppress

import numpy as np

from appliance import disk, memory

log = logging.getLogger(__name__)

# Reading any frame loads every kernel: those of the decoder, and those of the tracker.
_TRIAL_FRAME = 48, 64
# Free bytes that the cache is sure to fit in. A child that cannot save would compile for nothing.
_ROOM_FOR_CACHE = 50 * disk.MEGABYTE


def prepare_decoder() -> None:
    log.info("preparing the decoder")
    with memory.loading_for_good():
        from decoder._cache import cache_state  # numba takes seconds to load.

        cache = cache_state()
        if not cache.warm:
            log.info("compiling the decoder, which takes a minute or more")
            with suppress(OSError):  # Whatever the child leaves undone is compiled here.
                if (
                    cache.folder
                    and cache.writable
                    and disk.free_bytes(cache.folder) > _ROOM_FOR_CACHE
                ):
                    _compile_in_child()
        _read_a_frame()


def _read_a_frame() -> None:
    from appliance.frame_reader import FrameReader

    FrameReader().read(np.zeros(_TRIAL_FRAME, np.uint8), 0.0)


def _compile_in_child() -> None:
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    ) as child:
        try:
            if status := child.wait():
                log.warning("the compiler ended with status %d; trying within the station", status)
        finally:
            child.kill()


def _end_with_parent() -> None:
    """Its end of the pipe closes however it dies."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _read_a_frame()
