"""Tells a Code 128 from a row of a Codablock F, which is a valid one with a part of a message."""

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats
from decoder._locate.pyramid import Pyramid
from decoder._locate.regions import Region
from decoder._read.reading import Reading
from decoder._sample.rows import frame_of, sample_lines
from decoder._symbols.code128 import CODE_128
from decoder._symbols.tables import CODE_128_MODULES

# Every row starts in code set A and at once shifts or changes to another, as few Code 128 do.
_SELECTORS = 98, 99, 100
# Lines are compared at every module along the bars, for this many each way.
_REACH = 60
_SAMPLES = 2
# Stretches are the same if they correlate this well. This many lines make another row.
_SAME, _ROW_LINES = 0.7, 3


def is_codablock_row(reading: Reading, pyramid: Pyramid) -> bool:
    """Whether a Code 128 opens as such a row does, and its start and stop run on into another."""
    if reading.shapes[0] != 0 or reading.shapes[1] - len(CODE_128.starts) not in _SELECTORS:
        return False
    # A region that takes in parts of several rows may lean, though the rows do not.
    region = reading.band.patch.region
    return any(_is_stacked(reading, pyramid, each) for each in (region, region._replace(shear=0.0)))


def _is_stacked(reading: Reading, pyramid: Pyramid, region: Region) -> bool:
    band, patch, (start, end) = reading.band, reading.band.patch, reading.ends
    module, count = (end - start) * patch.step / reading.modules, reading.modules * _SAMPLES
    # The bars lean as the patch's rows were found to, and so must the lines beyond them.
    shifts, middle = patch.shifts.mean(1), (band.first + band.end) // 2
    lean = float(np.median(np.diff(shifts))) * patch.step / patch.row_step * _SAMPLES
    first = patch.start + (start + float(shifts[middle])) * patch.step
    x, y, dx, dy, row_x, row_y = frame_of(region, 0, first, module / _SAMPLES, abs(module))
    lean *= 1 if module > 0 else -1
    own_row = (middle - len(shifts) // 2) * patch.row_step / abs(module)
    x, y = x + own_row * row_x, y + own_row * row_y
    frame = x, y, dx, dy, row_x + lean * dx, row_y + lean * dy
    rows = np.arange(-_REACH, _REACH + 1, dtype=np.float32)
    lines = sample_lines(pyramid.image, frame, rows, count)
    places = np.linspace(start, end, count, False)
    own = np.interp(places, np.arange(len(band.profile)), band.profile)
    rim = CODE_128_MODULES * _SAMPLES
    parts = np.s_[:rim], np.s_[2 * rim : -rim], np.s_[-rim:]
    opens, body, closes = (_alike(lines[:, part], own[part]) for part in parts)
    framed = opens & closes
    runs = np.cumsum(~framed)  # Lines that nothing parts have the same number.
    return bool((framed & ~body & (runs == runs[_REACH])).sum() >= _ROW_LINES)


def _alike(lines: Floats, own: NDArray[np.floating]) -> NDArray[np.bool_]:
    lines, own = lines - lines.mean(1, keepdims=True), own - own.mean()
    return np.asarray(lines @ own > _SAME * np.sqrt((lines**2).sum(1) * (own @ own)))
