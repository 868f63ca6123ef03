"""Notices an interlaced frame whose two fields show a moving object in different places."""

import numpy as np

from decoder._jit import Grey, kernel, leaf

# One stretch of this many pixels is tested on every so many rows.
_STRETCH = 64
_ROW_STEP = 16
# In a combed stretch, adjacent rows differ more than rows of one field, by this ratio and by this
# many grey levels a pixel. Noise gives a ratio of 1, and a still picture about one half.
_MIN_RATIO = 1.6
_MIN_EXCESS = 3
_MIN_STRETCHES = 3


@leaf
def _distance(first: Grey, second: Grey) -> int:
    total = np.int32(0)
    for x in range(_STRETCH):
        total = np.int32(total + np.uint8(max(first[x], second[x]) - min(first[x], second[x])))
    return int(total)


@leaf
def is_combed(image: Grey) -> bool:
    """True if parts of the picture look like two displaced fields."""
    combed = 0
    for y in range(0, image.shape[0] - 3, _ROW_STEP):
        for x in range(0, image.shape[1] - _STRETCH + 1, _STRETCH):
            a, b, c, d = image[y, x:], image[y + 1, x:], image[y + 2, x:], image[y + 3, x:]
            between = min(_distance(a, b), _distance(b, c))
            if between > _MIN_EXCESS * _STRETCH:
                within = max(_distance(a, c), _distance(b, d))
                combed += between > max(_MIN_RATIO * within, within + _MIN_EXCESS * _STRETCH)
    return combed >= _MIN_STRETCHES


@kernel
def one_field(image: Grey, field: int) -> Grey:
    """The picture with the rows of the other field filled in from those above and below."""
    out, last = image.copy(), len(image) - 1
    for y in range(1 - field, len(image), 2):
        above, below, row = image[abs(y - 1)], image[last - abs(last - y - 1)], out[y]
        for x in range(len(row)):
            row[x] = (np.uint16(above[x]) + np.uint16(below[x]) + 1) >> 1
    return out
