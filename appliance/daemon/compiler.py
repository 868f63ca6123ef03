"""Fills a cold cache of kernels in child processes, as many at once as the machine has room for.

The compiler leaves hundreds of megabytes in its process. So children compile, and the daemon, which
may run for months, only loads from the cache.
"""

import logging
import os
import selectors
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from pathlib import Path

from appliance.core.disk import MEGABYTE
from decoder._station import TWO_DIMENSIONAL, Selection, method_named, name_of, symbologies_named

log = logging.getLogger(__name__)

# Hears of the percentage that is done, each time it rises.
Progress = Callable[[int], None]

# A child restarts at 300 MB, and one kernel can take it this far.
_MEMORY_A_CHILD = 350 * MEGABYTE
# The decoder's kernels fall into no more independent shares than this.
_MOST_CHILDREN = 3


def load_kernels(method: str, selection: Selection) -> None:
    """Load or compile all that a station needs, in this process."""
    from appliance.tracking.frame_reader import warm_up

    method_named(method, selection).warm_up()
    if selection.symbologies & TWO_DIMENSIONAL:  # The search for any of them uses these kernels.
        method_named(method, Selection(TWO_DIMENSIONAL)).warm_up()
    warm_up()


def compile_in_children(method: str, selection: Selection, progress: Progress) -> None:
    """Whatever they leave undone is compiled when it is loaded."""
    count = children_to_start() if method == "auto" else 1
    names = ",".join(map(name_of, selection.symbologies))
    with ExitStack() as stack:
        children = []
        for share in range(count):
            child = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, method, names, str(share), str(count)],
                env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                bufsize=0,
            )
            children.append(stack.enter_context(child))
            stack.callback(child.kill)
        _follow(children, progress)
        for child in children:
            if status := child.wait():
                log.warning("the compiler ended with status %d; trying within the station", status)


def children_to_start(meminfo: Path = Path("/proc/meminfo")) -> int:
    """One for each core, while the free memory lasts."""
    try:
        free = int(meminfo.read_text().partition("MemAvailable:")[2].split()[0]) * 1024
        cores = len(os.sched_getaffinity(0))
    except (OSError, IndexError):  # Not Linux.
        return 1
    return max(min(cores, free // _MEMORY_A_CHILD, _MOST_CHILDREN), 1)


def _follow(children: Sequence["subprocess.Popen[bytes]"], progress: Progress) -> None:
    """A child writes a line for each kernel: its name, and how many there are."""
    done, told = set[bytes](), 0
    with selectors.DefaultSelector() as selector:
        for child in children:
            assert child.stdout
            selector.register(child.stdout, selectors.EVENT_READ, child.stdout)
        while selector.get_map():
            for key, _ in selector.select():
                if not (line := key.data.readline()):
                    selector.unregister(key.fileobj)
                    continue
                name, total = line.split()
                done.add(name)
                if (percent := min(100 * len(done) // int(total), 99)) > told:
                    progress(told := percent)


def _end_with_parent() -> None:
    """Its end of the pipe closes however it dies."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _compile_share(method: str, selection: Selection, share: int, shares: int) -> None:
    """To save memory, the program may begin again."""
    from appliance.tracking.frame_reader import warm_up
    from decoder._station import count_kernels, report_kernels, restart_when_large, warm_up_steps

    restart_when_large("decoder")
    reader = method_named(method, selection)
    steps = [*warm_up_steps(selection), warm_up] if method == "auto" else [reader.warm_up, warm_up]
    total = count_kernels()
    report_kernels(lambda name: print(name, total, flush=True))
    for step in steps[share::shares]:
        step()


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    _method, _names, _share, _shares = sys.argv[1:]
    _compile_share(
        _method, Selection(symbologies_named(_names.split(","))), int(_share), int(_shares)
    )
