"""Safran, "A Computer Vision Based Barcode Reading System" (2008)."""

from collections.abc import Callable
from functools import cache

from decoder._jit import Grey
from decoder._methods._regions import shrunk, survey_regions
from decoder._methods.hough.locator import locate
from decoder._methods.hough.reader import read
from decoder._result import Symbology
from decoder._sighting import Sighting
from decoder._symbols.encode import encode
from decoder._synth import Look, render


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """One sighting for each dense area of parallel lines, with its code if it was read."""
    return survey_regions(image, keep_going, locate, read)


@cache
def warm_up() -> None:
    """Compile or load every kernel, by reading one code."""
    survey(shrunk(render(encode(Symbology.EAN_13, "2001234567893"), Look(module=4)), 2))
