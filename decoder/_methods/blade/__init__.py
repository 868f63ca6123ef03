"""Tekin and Coughlan, "BLaDE: Barcode Localization and Decoding Engine" (2012)."""

from collections.abc import Callable
from functools import cache

from decoder._jit import Grey
from decoder._methods._regions import shrunk, survey_regions
from decoder._methods.blade.locator import locate
from decoder._methods.blade.reader import read
from decoder._result import Symbology
from decoder._sighting import Sighting
from decoder._symbols.encode import encode
from decoder._synth import Look, render


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """One sighting for each verified segment, with its code if that can be trusted."""
    return survey_regions(image, keep_going, locate, read)


@cache
def warm_up() -> None:
    """Compile or load every kernel, by reading one code."""
    survey(shrunk(render(encode(Symbology.EAN_13, "2001234567893"), Look(module=4)), 2))
