"""The modules that every code of a size has, by ISO/IEC 18004 and 16022."""

from dataclasses import dataclass

import numpy as np

from decoder._jit import Floats
from decoder._result import Symbology

PAPER, UNKNOWN, INK = 0.0, 0.5, 1.0


@dataclass(frozen=True, eq=False)
class Layout:
    """One size of a symbology, upright. Each of its `modules` is PAPER, INK or UNKNOWN."""

    symbology: Symbology
    modules: Floats


def _rings(*shades: float) -> Floats:
    """Squares round one module, from the inside out."""
    apart = abs(np.arange(1 - len(shades), len(shades)))
    return np.array(shades, np.float32)[np.maximum.outer(apart, apart)]


def _qr(version: int) -> Layout:
    size = 17 + 4 * version
    modules = np.full((size, size), UNKNOWN, np.float32)
    modules[6] = modules[:, 6] = np.arange(size) % 2 == 0
    finder = _rings(INK, INK, PAPER, INK, PAPER)[1:, 1:]
    modules[:8, :8], modules[:8, -8:], modules[-8:, :8] = finder, finder[:, ::-1], finder[::-1]
    if version > 1:
        modules[-9:-4, -9:-4] = _rings(INK, PAPER, INK)
    return Layout(Symbology.QR_CODE, modules)


def _data_matrix(rows: int, columns: int) -> Layout:
    """A side of over 26 modules is parted into two regions, each with its own frame."""
    down, across = (1 + (side > 26) for side in (rows, columns))
    region = np.full((rows // down, columns // across), UNKNOWN, np.float32)
    region[0] = np.arange(columns // across) % 2 == 0
    region[:, -1] = np.arange(rows // down) % 2
    region[:, 0] = region[-1] = INK
    return Layout(Symbology.DATA_MATRIX, np.tile(region, (down, across)))


def mirrored(modules: Floats) -> Floats:
    """A Data Matrix as a mirror shows it, turned so that its solid sides are where they were."""
    return modules[::-1, ::-1].T


_RECTANGLES = [
    _data_matrix(*size) for size in ((8, 18), (8, 32), (12, 26), (12, 36), (16, 36), (16, 48))
]
# In the order of the network's outputs. A square has the same layout in a mirror.
LAYOUTS = (
    *(_qr(version) for version in range(1, 7)),
    *(_data_matrix(side, side) for side in (*range(10, 28, 2), 32)),
    *_RECTANGLES,
    *(Layout(each.symbology, mirrored(each.modules)) for each in _RECTANGLES),
)
