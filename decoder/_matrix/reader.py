"""Fits the likely grids at each likely place, until zxing-cpp accepts the modules of one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from decoder._geometry import lies_on
from decoder._jit import Grey
from decoder._matrix.fit import Fit, Grid
from decoder._matrix.layouts import LAYOUTS, UNKNOWN, mirrored
from decoder._matrix.locate import grids_at, places_in
from decoder._matrix.network import SIDE
from decoder._matrix.sampling import UNIT_SQUARE, Points, Pyramid
from decoder._result import Barcode, Corners, Symbology
from decoder._zxing.contents import code_drawn

# Pixels along the side of the smallest code, with its quiet zone.
_SMALLEST = 12
# Places that give no read before the rest of a picture is given up.
_MOST_FAILURES = 3
# A round that gives no read leaves this share of a grid's chance, down to the least worth a round.
_DECAY, _LEAST_CHANCE = 0.6, 0.01
# The chance from which an unread code is said to be there.
_SEEN = 0.9


class MatrixAttempt(NamedTuple):
    """The fit that was read at one place, or else the likeliest."""

    fit: Fit
    code: Barcode | None

    @property
    def corners(self) -> Corners:
        return self.code.corners if self.code else _corners(self.fit.start.corners)


class MatrixReader:
    """With `video`, the grids that were read in one picture are the start for the next."""

    def __init__(self, symbologies: Collection[Symbology], *, video: bool = False) -> None:
        self._symbologies, self._is_video = symbologies, video
        self._earlier: list[Grid] = []

    def attempts(self, grey: Grey, taken: Sequence[Corners] = ()) -> list[MatrixAttempt]:
        """One for each code that is seen, other than those in the `taken` outlines."""
        if min(grey.shape) < _SMALLEST:
            return []
        pyramid, taken, attempts, failures = Pyramid(grey), list(taken), [], 0
        for likely in self._likely_grids(pyramid, taken):
            grids = [each for each in likely if each[1].layout.symbology in self._symbologies]
            attempt = _best_of(pyramid, grids)
            if attempt and (attempt.code or sum(chance for chance, _ in grids) > _SEEN):
                attempts.append(attempt)
                taken.append(attempt.corners)
            if (failures := failures + (not attempt or not attempt.code)) == _MOST_FAILURES:
                break
        if self._is_video:
            self._earlier = [each.fit.grid for each in attempts if each.code]
        return attempts

    def warm_up(self) -> None:
        """Compile or load every kernel."""
        pyramid, corners = Pyramid(np.eye(SIDE, dtype=np.uint8)), UNIT_SQUARE * SIDE
        list(places_in(pyramid))
        grids_at(pyramid, corners)
        Fit(pyramid, Grid(corners, LAYOUTS[0], False)).improve()

    def _likely_grids(
        self, pyramid: Pyramid, taken: Sequence[Corners]
    ) -> Iterator[list[tuple[float, Grid]]]:
        """For each place that is not taken by the time that its turn comes."""
        for earlier in self._earlier:
            grids = [] if _lies_in(earlier.corners, taken) else grids_at(pyramid, earlier.corners)
            if grids and not _lies_in(corners := grids[0][1].corners, taken):
                turn = int(np.hypot(*(corners - earlier.corners[0]).T).argmin())
                yield [(1.0, earlier._replace(corners=np.roll(corners, -turn, 0))), *grids]
        for place in places_in(pyramid):
            if not _lies_in(place, taken):
                grids = grids_at(pyramid, place)
                yield [] if grids and _lies_in(grids[0][1].corners, taken) else grids


def _best_of(pyramid: Pyramid, grids: Sequence[tuple[float, Grid]]) -> MatrixAttempt | None:
    """Each round goes to the grid that is then the likeliest."""
    fits: dict[int, Fit] = {}
    chances = [chance for chance, _ in grids]
    while (best := max(chances, default=0)) > _LEAST_CHANCE:
        at = chances.index(best)
        fit = fits[at] = fits.get(at) or Fit(pyramid, grids[at][1])
        fit.improve()
        if code := _read(fit):
            return MatrixAttempt(fit, code)
        chances[at] *= _DECAY
    return MatrixAttempt(fits[0], None) if fits else None


def _read(fit: Fit) -> Barcode | None:
    """zxing-cpp tries a clean QR code in a mirror by itself, but not a Data Matrix."""
    modules, symbology = fit.modules, fit.start.layout.symbology
    for shown in [modules] if symbology is Symbology.QR_CODE else [modules, mirrored(modules)]:
        drawing = np.full(np.add(shown.shape, 2), 255, np.uint8)
        drawing[1:-1, 1:-1][shown > UNKNOWN] = 0
        if code := code_drawn(drawing, symbology):
            return replace(code, corners=_corners(fit.grid.corners))
    return None


def _lies_in(corners: Points, outlines: Sequence[Corners]) -> bool:
    return any(lies_on(_corners(corners), outline) for outline in outlines)


def _corners(corners: Points) -> Corners:
    a, b, c, d = map(tuple, corners.tolist())
    return a, b, c, d
