"""Finds and reads the 2D codes and DataBars of one picture."""

from collections.abc import Sequence

from decoder._geometry import length
from decoder._jit import Grey
from decoder._result import Symbology
from decoder._selection import DATABARS, TWO_DIMENSIONAL, Selection
from decoder._sighting import Sighting
from decoder._zxing.contents import codes_in
from decoder._zxing.databar import databars_in


class ZxingReader:
    """The reader of what a selection has besides its linear symbologies.

    With `video`, its pictures are the frames of one camera, and only one thread may use it.
    """

    def __init__(self, selection: Selection, *, video: bool = False) -> None:
        self._areas = selection.symbologies & TWO_DIMENSIONAL
        self._databars = selection.symbologies & DATABARS
        self.matrices = None
        if fitted := selection.symbologies & {Symbology.QR_CODE, Symbology.DATA_MATRIX}:
            from decoder._matrix.reader import MatrixReader

            self.matrices = MatrixReader(fitted, video=video)

    def survey(self, luma: Grey, bars: Sequence[Sighting] = ()) -> list[Sighting]:
        """`bars` are the linear reader's sightings, of which the unread ones may be DataBars."""
        codes = codes_in(luma, self._areas)
        if self._databars:
            hints = [seen.corners for seen in bars if not seen.code and length(seen.corners) > 0]
            codes += databars_in(luma, self._databars, hints)
        if self.matrices:
            taken = [code.corners for code in (*(seen.code for seen in bars), *codes) if code]
            codes += [each.code for each in self.matrices.attempts(luma, taken) if each.code]
        return [Sighting(code.corners, (), code) for code in codes]

    def warm_up(self) -> None:
        """Compile or load the kernels that these symbologies need, and no others."""
        if self.matrices:
            self.matrices.warm_up()
