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

from appliance.core import disk
from appliance.daemon import memory
from decoder._station import method_named

log = logging.getLogger(__name__)

# Free bytes that the cache is sure to fit in. A child that cannot save would compile for nothing.
_ROOM_FOR_CACHE = 50 * disk.MEGABYTE


def prepare_decoder(method: str = "auto") -> None:
    """Of this method alone."""
    log.info("preparing the decoder")
    with memory.loading_for_good():
        with suppress(OSError):  # Whatever the child leaves undone is compiled here.
            # Asking about the cache would load `auto`, so another method always gets a child.
            if method != "auto" or _cache_wants_filling():
                _compile_in_child(method)
        _load_kernels(method)


def fill_cache(method: str) -> None:
    """Compile all that a station needs. To save memory, the program may begin again."""
    from decoder._station import restart_when_large

    restart_when_large("decoder")
    _load_kernels(method)


def _cache_wants_filling() -> bool:
    from decoder._station import cache_state  # numba takes seconds to load.

    cache = cache_state()
    if cache.warm:
        return False
    log.info("compiling the decoder, which takes a minute or more")
    return bool(cache.folder and cache.writable and disk.free_bytes(cache.folder) > _ROOM_FOR_CACHE)


def _load_kernels(method: str) -> None:
    from appliance.tracking.warm_up import warm_up

    method_named(method).warm_up()
    warm_up()


def _compile_in_child(method: str) -> None:
    with subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, method],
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
    fill_cache(sys.argv[1])
