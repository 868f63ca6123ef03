"""Gets every kernel into memory before the first frame."""

import logging
from collections.abc import Callable
from contextlib import suppress

from appliance.core import disk
from appliance.daemon import memory
from appliance.daemon.compiler import Progress, compile_in_children, load_kernels
from decoder._station import DEFAULT, Selection

log = logging.getLogger(__name__)

# Free bytes that the cache is sure to fit in. A child that cannot save would compile for nothing.
_ROOM_FOR_CACHE = 50 * disk.MEGABYTE
_TOLD_EVERY = 10


def prepare_decoder(
    method: str = "auto", selection: Selection = DEFAULT, progress: Progress = lambda percent: None
) -> None:
    """Of this method and these symbologies alone."""
    log.info("preparing the decoder")
    logged = in_words(log.info)

    def tell(percent: int) -> None:
        logged(percent)
        progress(percent)

    with memory.loading_for_good():
        fill_cache(method, selection, tell)
        load_kernels(method, selection)


def fill_cache(method: str, selection: Selection, progress: Progress) -> None:
    """Compile what the cache lacks, if it can be saved."""
    with suppress(OSError):
        # Asking about the cache would load `auto`, so another method always gets a child.
        if method != "auto" or _cache_wants_filling(selection):
            compile_in_children(method, selection, progress)


def in_words(say: Callable[[str], object]) -> Progress:
    """Progress as one line at its start, and one for every tenth."""
    told = -1

    def progress(percent: int) -> None:
        nonlocal told
        if told < 0:
            say("compiling the decoder, which is done only once and can take minutes")
        elif percent // _TOLD_EVERY > told // _TOLD_EVERY:
            say(f"compiling the decoder: {percent}%")
        told = percent

    return progress


def _cache_wants_filling(selection: Selection) -> bool:
    from decoder._station import cache_state  # numba takes seconds to load.

    cache = cache_state(selection)
    if cache.warm:
        return False
    if cache.folder and cache.writable and disk.free_bytes(cache.folder) > _ROOM_FOR_CACHE:
        return True
    log.info("compiling the decoder, which takes a minute or more and cannot be saved")
    return False
