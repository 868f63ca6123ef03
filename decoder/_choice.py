"""Finds a method by its name. Nothing of a method is imported or compiled until it is chosen."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Protocol, cast

if TYPE_CHECKING:
    from decoder._jit import Grey
    from decoder._result import Barcode
    from decoder._sighting import Sighting

METHODS: tuple[str, ...] = ("auto", "scanline", "threshold", "blade", "symbol", "hough")


class Method(Protocol):
    """What the module of a method offers."""

    def survey(self, image: "Grey", keep_going: Callable[[], bool] = ...) -> "list[Sighting]":
        """What a contiguous picture shows. Optional work ends once `keep_going` gives False."""

    def warm_up(self) -> None:
        """Compile or load every kernel, so that no later picture waits for one."""


@cache
def method_named(name: str) -> Method:
    if name not in METHODS:
        raise ValueError(f"unknown method {name!r}: choose from {', '.join(METHODS)}")
    module = "decoder._survey" if name == "auto" else f"decoder._methods.{name}"
    return cast(Method, import_module(module))


@cache
def reader_for(name: str) -> "Callable[[Grey], list[Barcode]]":
    """What takes a caller's array to its codes by one method."""
    survey = method_named(name).survey
    # Imported here so that code which needs only the result types does not wait for numba.
    from decoder._grey import as_grey

    return lambda image: [seen.code for seen in survey(as_grey(image)) if seen.code]
