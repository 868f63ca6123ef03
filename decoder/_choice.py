"""Finds a method by its name. Nothing of a method is imported or compiled until it is chosen."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol, cast

from decoder._geometry import lies_on
from decoder._selection import DEFAULT, TWO_DIMENSIONAL, USUAL, Selection

if TYPE_CHECKING:
    from decoder._jit import Grey
    from decoder._jit.cache_state import CacheState
    from decoder._picture import Picture
    from decoder._result import Barcode
    from decoder._sighting import Sighting

METHODS: tuple[str, ...] = ("auto", "scanline", "threshold", "blade", "symbol", "hough")


class Method(Protocol):
    """What the module of a method offers."""

    def survey(self, image: "Grey", keep_going: Callable[[], bool] = ...) -> "list[Sighting]":
        """What a contiguous picture shows. Optional work ends once `keep_going` gives False."""

    def warm_up(self) -> None:
        """Compile or load every kernel, so that no later picture waits for one."""


class _Selected:
    """A method that reads other symbologies than the usual ones.

    The published methods read no more than those, so `auto` reads the rest for them.
    """

    def __init__(self, name: str, selection: Selection) -> None:
        self._selection, self._own = selection, None
        self._other = None if name == "auto" else _module_of(name)
        if name == "auto" or not selection.symbologies <= USUAL:
            from decoder._survey import survey

            self._own = survey

    def survey(
        self, image: "Grey", keep_going: Callable[[], bool] = lambda: True
    ) -> "list[Sighting]":
        sightings = self._own(image, keep_going, self._selection) if self._own else []
        if self._other:
            more = [seen for seen in sightings if seen.code and seen.code.symbology not in USUAL]
            sightings = self._other.survey(image, keep_going) + more
        return [self._censored(seen) for seen in sightings]

    def warm_up(self) -> None:
        if self._other:
            self._other.warm_up()
        if self._own:
            from decoder._warm_up import repertoire_of

            repertoire_of(self._selection)

    def _censored(self, seen: "Sighting") -> "Sighting":
        code = seen.guess.code if seen.guess else seen.code
        if code is None or code.symbology in self._selection.symbologies:
            return seen
        return replace(seen, code=None, guess=None)


def joined(bars: "Sequence[Sighting]", others: "Sequence[Sighting]") -> "list[Sighting]":
    """The sightings of both readers, without the unread bars that are part of another code."""
    own = [
        s
        for s in bars
        if s.code or s.guess or not any(lies_on(s.corners, o.corners) for o in others)
    ]
    return [*own, *others]


class _WithZxing:
    """A method for the linear symbologies, and after it the reader of 2D codes and DataBar."""

    def __init__(self, name: str, selection: Selection) -> None:
        from decoder._zxing.reader import ZxingReader

        self._zxing = ZxingReader(selection)
        # A tilted DataBar is found as unread bars.
        has_bars = not selection.symbologies <= TWO_DIMENSIONAL
        self._linear = method_named(name, selection.linear) if has_bars else None

    def survey(
        self, image: "Grey", keep_going: Callable[[], bool] = lambda: True
    ) -> "list[Sighting]":
        bars = self._linear.survey(image, keep_going) if self._linear else []
        return joined(bars, self._zxing.survey(image, bars))

    def warm_up(self) -> None:
        if self._linear:
            self._linear.warm_up()
        self._zxing.warm_up()


@cache
def _module_of(name: str) -> Method:
    module = "decoder._survey" if name == "auto" else f"decoder._methods.{name}"
    return cast(Method, import_module(module))


def method_named(name: str, selection: Selection = DEFAULT) -> Method:
    """The method, set to read the selected symbologies and no others."""
    if name not in METHODS:
        raise ValueError(f"unknown method {name!r}: choose from {', '.join(METHODS)}")
    if selection != selection.linear:
        return _WithZxing(name, selection)
    return _module_of(name) if selection.symbologies == USUAL else _Selected(name, selection)


def warm_up_steps(selection: Selection) -> list[Callable[[], None]]:
    """The work of compiling `auto`, in steps for processes to take in turn."""
    from decoder import _warm_up

    steps = _warm_up.warm_up_steps()
    if selection == selection.linear:
        return steps
    from decoder._zxing.reader import ZxingReader

    return [*steps, ZxingReader(selection).warm_up]


def cache_state(selection: Selection = DEFAULT) -> "CacheState":
    """Whether `auto` would compile nothing. To find out takes as long as a warm start."""
    from decoder._grey import luma
    from decoder._jit.cache_state import probe_cache

    return probe_cache(method_named("auto", selection).warm_up, luma)


@lru_cache(32)
def reader_for(name: str, *selected: Any) -> "Callable[[Picture], list[Barcode]]":
    """What takes a caller's picture to its codes by one method, given a selection's fields."""
    method = method_named(name, Selection(*selected))
    # Imported here so that code which needs only the result types does not wait for numba.
    from decoder._grey import as_grey
    from decoder._jit.notice import load_with_notice
    from decoder._picture import as_array

    warm_up = cache(lambda: load_with_notice(method.warm_up))

    def read(image: "Picture") -> "list[Barcode]":
        grey = as_grey(as_array(image))  # A wrong picture is refused before the wait.
        warm_up()
        return [seen.code for seen in method.survey(grey) if seen.code]

    return read
