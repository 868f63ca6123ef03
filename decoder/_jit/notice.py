"""Says on stderr that kernels are being compiled, which would otherwise look like a hang."""

import sys
from collections.abc import Callable

from numba.core import event


class _Notice(event.Listener):  # type: ignore[misc]
    is_given = False

    def on_start(self, _: object) -> None:
        if sys.stderr and not self.is_given:
            print("decoder: compiling, which is done once and can take minutes", file=sys.stderr)
        self.is_given = True

    def on_end(self, _: object) -> None:
        pass


def load_with_notice(load: Callable[[], None]) -> None:
    """`load` calls kernels. Nothing is said if they all come from the cache."""
    with event.install_listener("numba:compile", _Notice()):
        load()
