"""From the edge map to the barcode's area, by morphology and profiles (sections 4.1 and 4.2)."""

import math

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Floats, Grey, Ints, kernel
from decoder._methods._regions import Region, point_on, shifted
from decoder._methods.hough.edge_map import canny, sobel
from decoder._methods.hough.fhta import ANGLES, find_lines

# Planes are taken two at a time, as a line between two angles is in each by turns.
_NEIGHBOURS = [np.uint8(1 << n | 1 << (n + 1) % len(ANGLES)) for n in range(len(ANGLES))]

# Pixels a side of a cell of the upright picture.
_CELL = 2
# In cells: the paper's opening of 5 pixels along the bars, and its closing of 20 across them.
_OPENING = 3
_CLOSING = 10
# The area is where a profile stays above this share of its peak.
_PROFILE_SHARE = 0.5
# The angles that are tried in one picture. Each try takes away the lines of the area that it found.
_TRIES = 4
# In radians: an area whose own lines are turned more than this from the mean is sought again.
_ANGLE_TOLERANCE = 0.03
# In pixels: a code with a module of one pixel, less what the profiles trim.
_MIN_LENGTH = 70
_MIN_HEIGHT = 8
# An area's lines that a row crosses: a third of a code's 60 edges, since blur hides the others.
_MIN_LINES = 20
# Scanlines overshoot the area by this share of its length, as it may not hold the whole code.
_OVERSHOOT = 0.35
# The paper's ten scanlines, as shares of the area's height from its middle.
_SCANLINES = (-0.05, 0.05, -0.15, 0.15, -0.25, 0.25, -0.35, 0.35, -0.45, 0.45)


@kernel
def open_and_close(upright: Grey) -> Grey:
    """Open down the columns, to drop short lines, then close along the rows, to join the rest."""
    height, width = upright.shape
    solid = np.zeros((height, width), np.uint8)
    runs = np.zeros(width, np.int32)
    for y in range(height):
        for x in range(width):
            runs[x] = runs[x] + 1 if upright[y, x] else 0
            if runs[x] >= _OPENING:
                for row in range(y - _OPENING + 1, y + 1):
                    solid[row, x] = 1
    for y in range(height):
        last = -_CLOSING - 1
        for x in range(width):
            if solid[y, x]:
                for column in range(last + 1 if x - last <= _CLOSING else x, x):
                    solid[y, column] = 1
                last = x
    return solid


@kernel
def longest_runs(solid: Grey) -> Ints:
    """Each row's longest unbroken run: a profile to which scattered print adds nothing."""
    longest = np.zeros(len(solid), np.int32)
    for y in range(len(solid)):
        run = best = 0
        for pixel in solid[y]:
            run = (run + 1) * pixel
            best = max(best, run)
        longest[y] = best
    return longest


@kernel
def heaviest_cluster(profile: Ints) -> tuple[int, int]:
    """The start and end of the stretch with the largest sum among those above the threshold."""
    peak = start = total = best = 0
    for value in profile:
        peak = max(peak, value)
    span = 0, 0
    for index in range(len(profile)):
        if profile[index] <= _PROFILE_SHARE * peak:
            start, total = index + 1, 0
            continue
        total += profile[index]
        if total > best:
            best, span = total, (start, index + 1)
    return span


@kernel
def line_pixels(lines: Grey, gx: Ints, gy: Ints) -> tuple[Floats, Grey]:
    """Rows of (x, y, gradient in x, gradient in y) for the pixels on any line, and their planes."""
    count = 0
    for y in range(len(lines)):
        for x in range(lines.shape[1]):
            count += lines[y, x] != 0
    pixels, planes = np.empty((count, 4), np.float32), np.empty(count, np.uint8)
    count = 0
    for y in range(len(lines)):
        for x in range(lines.shape[1]):
            if lines[y, x]:
                pixel, planes[count] = pixels[count], lines[y, x]
                pixel[0], pixel[1], pixel[2], pixel[3] = x, y, gx[y, x], gy[y, x]
                count += 1
    return pixels, planes


def _mean_direction(pixels: Floats) -> float:
    """The angle across some lines, clockwise in radians, from their gradients of either sign."""
    gx, gy = pixels[:, 2], pixels[:, 3]
    return math.atan2(2 * (gx * gy).sum(), (gx * gx - gy * gy).sum()) / 2


def _area(pixels: Floats, angle: float) -> tuple[Region, NDArray[np.bool_]]:
    """The densest area of line pixels once they are turned upright, and which of them are in it."""
    cos, sin = math.cos(angle), math.sin(angle)
    x, y = pixels[:, 0] / _CELL, pixels[:, 1] / _CELL
    across, along = x * cos + y * sin, y * cos - x * sin
    u, v = float(across.min()), float(along.min())
    columns, rows = (across - u).astype(np.intp), (along - v).astype(np.intp)
    upright = np.zeros((rows.max() + 1, columns.max() + 2), np.uint8)
    # Both sides of a pixel are marked, or a line on the border of two cells would break up.
    for side in columns, (across - u + 1 / _CELL).astype(np.intp):
        upright.ravel()[rows * upright.shape[1] + side] = 1
    solid = open_and_close(upright)
    top, bottom = heaviest_cluster(longest_runs(solid))
    left, right = heaviest_cluster(solid[top:bottom].sum(axis=0, dtype=np.int32))
    middle = _CELL * (v + (top + bottom) / 2)
    ends = _CELL * (u + left), _CELL * (u + right)
    start, end = ((at * cos - middle * sin, at * sin + middle * cos) for at in ends)
    inside = (rows >= top) & (rows < bottom) & (columns >= left) & (columns < right)
    return Region((start, end), _CELL * (bottom - top), ()), inside


def _holds_bars(area: Region, pixels: int) -> bool:
    large = area.height >= _MIN_HEIGHT and math.dist(*area.axis) >= _MIN_LENGTH
    return large and pixels >= _MIN_LINES * area.height


def locate(image: Grey) -> list[Region]:
    """The whole locating stage: edge map, FHTA, morphology and profiles."""
    gx, gy = sobel(image)
    pixels, planes = line_pixels(find_lines(canny(gx, gy)), gx, gy)
    regions = []
    for _ in range(_TRIES):
        bits = max(_NEIGHBOURS, key=lambda bits: np.count_nonzero(planes & bits))
        chosen = np.flatnonzero(planes & bits != 0)
        if len(chosen) < _MIN_LINES * _MIN_HEIGHT:
            break
        on_lines = pixels.take(chosen, axis=0)
        angle = _mean_direction(on_lines)
        area, inside = _area(on_lines, angle)
        # Lines elsewhere in the picture had a say in that angle.
        own = _mean_direction(on_lines.compress(inside, axis=0)) if inside.any() else angle
        if abs(own - angle) > _ANGLE_TOLERANCE:
            area, inside = _area(on_lines, own)
        if not _holds_bars(area, int(np.count_nonzero(inside))):
            planes &= ~bits
            continue
        planes[chosen[inside]] = 0
        wide = point_on(area.axis, -_OVERSHOOT), point_on(area.axis, 1 + _OVERSHOOT)
        scanlines = tuple(shifted(wide, share * area.height) for share in _SCANLINES)
        regions.append(Region(area.axis, area.height, scanlines))
    return regions
