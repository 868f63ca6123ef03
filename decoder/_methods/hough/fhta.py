"""The Fast Hough Transform Approximation: short lines in eight directions (sections 3.3, 4.2)."""

import numpy as np
from numpy.typing import NDArray

from decoder._jit import Grey, kernel

# The paper's figure 6 and table 1: the mask, and the labels that make up the line at each angle.
# Angles are in degrees, anticlockwise from the x axis.
_MASK = np.array([
    [7, 6, 6,  5,  5,  5, 4, 4, 3],
    [8, 7, 6,  6,  5,  4, 4, 3, 2],
    [8, 8, 7,  6,  5,  4, 3, 2, 2],
    [1, 8, 8, 10, 11, 12, 2, 2, 1],
    [1, 1, 1, 15, 14, 13, 1, 1, 1],
    [1, 2, 2, 12, 11, 10, 8, 8, 1],
    [2, 2, 3,  4,  5,  6, 7, 8, 8],
    [2, 3, 4,  4,  5,  6, 6, 7, 8],
    [3, 4, 4,  5,  5,  5, 6, 6, 7],
])  # fmt: skip
_LABELS = {
    0: (1, 13, 14, 15),
    30: (2, 12, 13, 14, 15),
    45: (3, 12, 14),
    60: (4, 11, 12, 14),
    90: (5, 11, 14),
    120: (6, 10, 11, 14),
    135: (7, 10, 14),
    150: (8, 10, 13, 14, 15),
}
ANGLES = tuple(_LABELS)
_RADIUS = 4
# Of the 8 steps that a line takes from the centre. One midway between two angles has about 5.
_MIN_STEPS = 5
_ONES = np.array([byte.bit_count() for byte in range(256)], np.uint8)


def _bit_planes() -> NDArray[np.int64]:
    """For each cell, a byte for each angle, with a bit for the step of that line that it is on."""
    planes = np.zeros((*_MASK.shape, len(ANGLES)), np.uint8)
    for (row, column), label in np.ndenumerate(_MASK):
        for plane, (angle, labels) in enumerate(_LABELS.items()):
            step = row if 45 <= angle <= 135 else column
            if label in labels and step != _RADIUS:
                planes[row, column, plane] = 1 << (step - (step > _RADIUS))
    return planes.view("<i8")[..., 0].astype(np.int64)


_PLANES = _bit_planes()


@kernel
def find_lines(edges: Grey) -> Grey:
    """The eight binary images as one: bit n marks the edge pixels on a line at `ANGLES[n]`."""
    height, width = edges.shape
    lines = np.zeros((height, width), np.uint8)
    for y in range(height - 2 * _RADIUS):
        for x in range(width - 2 * _RADIUS):
            if not edges[y + _RADIUS, x + _RADIUS]:
                continue
            planes = found = 0
            for row in range(2 * _RADIUS + 1):
                window = edges[y + row, x:]
                for column in range(2 * _RADIUS + 1):
                    planes |= _PLANES[row, column] & -np.int64(window[column])
            for plane in range(len(ANGLES)):
                found |= int(_ONES[(planes >> 8 * plane) & 255] >= _MIN_STEPS) << plane
            lines[y + _RADIUS, x + _RADIUS] = found
    return lines
