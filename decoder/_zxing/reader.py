"""Finds and reads the 2D codes and DataBars of one picture."""

from collections.abc import Sequence

from decoder._geometry import length
from decoder._jit import Grey
from decoder._selection import DATABARS, TWO_DIMENSIONAL, Selection
from decoder._sighting import Sighting
from decoder._zxing.contents import codes_in
from decoder._zxing.databar import databars_in


class ZxingReader:
    """The reader of what a selection has besides its linear symbologies."""

    def __init__(self, selection: Selection) -> None:
        self._areas = selection.symbologies & TWO_DIMENSIONAL
        self._databars = selection.symbologies & DATABARS

    def survey(self, luma: Grey, bars: Sequence[Sighting] = ()) -> list[Sighting]:
        """`bars` are the linear reader's sightings, of which the unread ones may be DataBars."""
        codes = codes_in(luma, self._areas)
        if self._databars:
            hints = [seen.corners for seen in bars if not seen.code and length(seen.corners) > 0]
            codes += databars_in(luma, self._databars, hints)
        return [Sighting(code.corners, (), code) for code in codes]
