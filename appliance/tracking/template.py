"""The look of a piece of a pack on a thumbnail, and the search for it on another."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from appliance.tracking.thumbnail import Mask, Thumbnail, tolerance_at
from decoder._station import Floats, leaf

# A cell scores 1 where it matches exactly, and 0 from twice its tolerance on. This is taken off
# each score: chance gives less, and a true match more, so a cell outside the picture counts as 0.
_EVEN_SCORE = 0.4
# What a shift loses for each cell, squared, from the expected one. It only settles ties.
_STRAYING = 0.02


class Agreement(NamedTuple):
    """Counts of a template's cells: in the picture, matching there, and on foreground."""

    in_view: int
    matching: int
    foreground: int


@dataclass(frozen=True, eq=False)
class Template:
    """The foreground within a circle. Each row of `cells` has y, x, level and tolerance."""

    cells: Floats
    centre: complex
    radius: float

    @classmethod
    def cut(cls, thumbnail: Thumbnail, centre: complex, radius: float) -> "Template":
        at, reach = centre / thumbnail.cell, radius / thumbnail.cell
        cells = np.empty((int(2 * reach + 2) ** 2, 4), np.float32)
        y, x = at.imag - 0.5, at.real - 0.5
        count = _cut(thumbnail.levels, thumbnail.foreground, y, x, reach, cells)
        return cls(cells[:count], centre, radius)

    def search(
        self, thumbnail: Thumbnail, last: complex, expected: complex, reach: float
    ) -> complex:
        """The best centre within `reach`, or a cell, of the way from one centre to the other."""
        (y0, x0), (y1, x1) = self._shift(thumbnail, last), self._shift(thumbnail, expected)
        margin = max(round(reach / thumbnail.cell), 1)
        top, left = min(y0, y1) - margin, min(x0, x1) - margin
        scores = np.zeros(
            (abs(y1 - y0) + 2 * margin + 1, abs(x1 - x0) + 2 * margin + 1), np.float32
        )
        _score(self.cells, thumbnail.levels, top, left, scores)
        y, x = _best(scores, y1 - top, x1 - left)
        return self.centre + complex(left + x, top + y) * thumbnail.cell

    def agreement(self, thumbnail: Thumbnail, centre: complex) -> Agreement:
        down, across = self._shift(thumbnail, centre)
        return Agreement(*_agree(self.cells, thumbnail.levels, thumbnail.foreground, down, across))

    def _shift(self, thumbnail: Thumbnail, centre: complex) -> tuple[int, int]:
        shift = (centre - self.centre) / thumbnail.cell
        return round(shift.imag), round(shift.real)


def foreground_near(thumbnail: Thumbnail, centre: complex, radius: float) -> tuple[int, complex]:
    """How many cells of solid foreground lie within a circle, and their centre."""
    at = centre / thumbnail.cell
    count, y, x = _solid(
        thumbnail.foreground, at.imag - 0.5, at.real - 0.5, radius / thumbnail.cell
    )
    return count, complex(x + 0.5, y + 0.5) * thumbnail.cell


@leaf
def _cut(
    levels: Floats, foreground: Mask, y0: float, x0: float, radius: float, cells: Floats
) -> int:
    count = 0
    for y in range(max(int(y0 - radius), 0), min(int(y0 + radius) + 1, levels.shape[0])):
        for x in range(max(int(x0 - radius), 0), min(int(x0 + radius) + 1, levels.shape[1])):
            if foreground[y, x] and (y - y0) ** 2 + (x - x0) ** 2 <= radius**2:
                cells[count, 0], cells[count, 1], cells[count, 2] = y, x, levels[y, x]
                cells[count, 3] = tolerance_at(levels, y, x)
                count += 1
    return count


@leaf
def _score(cells: Floats, levels: Floats, top: int, left: int, scores: Floats) -> None:
    """Add up, for each shift from (top, left) on, how well the cells match."""
    best, worst = np.float32(1 - _EVEN_SCORE), np.float32(-_EVEN_SCORE)
    for cell in range(len(cells)):
        y, x = int(cells[cell, 0]) + top, int(cells[cell, 1]) + left
        level, slope = cells[cell, 2], np.float32(0.5) / cells[cell, 3]
        first, end = max(-x, 0), min(scores.shape[1], levels.shape[1] - x)
        if first >= end:
            continue
        for row in range(max(-y, 0), min(scores.shape[0], levels.shape[0] - y)):
            seen, total = levels[y + row, x + first : x + end], scores[row, first:end]
            for column in range(len(total)):
                total[column] += max(best - abs(seen[column] - level) * slope, worst)


@leaf
def _best(scores: Floats, y0: int, x0: int) -> tuple[int, int]:
    highest, where = float(scores[y0, x0]), (y0, x0)
    for y in range(scores.shape[0]):
        for x in range(scores.shape[1]):
            score = scores[y, x] - _STRAYING * ((y - y0) ** 2 + (x - x0) ** 2)
            if score > highest:
                highest, where = score, (y, x)
    return where


@leaf
def _agree(
    cells: Floats, levels: Floats, foreground: Mask, down: int, across: int
) -> tuple[int, int, int]:
    in_view = matching = on_foreground = 0
    for cell in range(len(cells)):
        y, x = int(cells[cell, 0]) + down, int(cells[cell, 1]) + across
        if 0 <= y < levels.shape[0] and 0 <= x < levels.shape[1]:
            in_view += 1
            matching += abs(levels[y, x] - cells[cell, 2]) <= cells[cell, 3]
            on_foreground += foreground[y, x]
    return in_view, matching, on_foreground


@leaf
def _solid(foreground: Mask, y0: float, x0: float, radius: float) -> tuple[int, float, float]:
    """A cell is solid if its four neighbours are foreground too: thin lines come of trembling."""
    rows, columns = foreground.shape
    count, ys, xs = 0, 0.0, 0.0
    for y in range(max(int(y0 - radius), 0), min(int(y0 + radius) + 1, rows)):
        for x in range(max(int(x0 - radius), 0), min(int(x0 + radius) + 1, columns)):
            if (
                foreground[y, x]
                and (y - y0) ** 2 + (x - x0) ** 2 <= radius**2
                and foreground[max(y - 1, 0), x] & foreground[min(y + 1, rows - 1), x]
                and foreground[y, max(x - 1, 0)] & foreground[y, min(x + 1, columns - 1)]
            ):
                count, ys, xs = count + 1, ys + y, xs + x
    return (count, ys / count, xs / count) if count else (0, y0, x0)
