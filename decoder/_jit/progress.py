"""Tells how far the compiler has come."""

import sys
from collections.abc import Callable
from typing import Any

from numba.core import event


class _Reporter(event.Listener):  # type: ignore[misc]
    def __init__(self, report: Callable[[str], None]) -> None:
        self._report = report

    def on_start(self, _: object) -> None:
        pass

    def on_end(self, compiled: Any) -> None:
        function = compiled.data["dispatcher"].py_func
        if not function.__module__.startswith("numba"):
            self._report(f"{function.__module__}.{function.__name__}")


def report_kernels(report: Callable[[str], None]) -> None:
    """From now on, report the name of each kernel that has been compiled."""
    event.register("numba:compile", _Reporter(report))


def count_kernels() -> int:
    """The kernels of all the modules that have been imported."""
    ours = (m for name, m in list(sys.modules.items()) if name.startswith(("decoder", "appliance")))
    values = (value for module in ours for value in vars(module).values() if callable(value))
    return len({id(value) for value in values if "twin" in getattr(value, "__dict__", ())})
