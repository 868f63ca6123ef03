"""Canny's edge detector (chapter 4)."""

import numpy as np

from decoder._jit import Grey, Ints, kernel

# Sobel's operator gives 4 for a step of one grey level. A step of 24 starts an edge, and one of 10
# continues it.
_STRONG = 96
_WEAK = 40
# tan(22.5°), which parts the four directions in which a maximum is sought.
_OCTANT = 0.4142
_CANDIDATE, _EDGE = 2, 1


@kernel
def sobel(image: Grey) -> tuple[Ints, Ints]:
    """The gradient in x and in y, 0 on the border. Its own smoothing is all that thin bars bear."""
    height, width = image.shape
    gx, gy = np.zeros((height, width), np.int32), np.zeros((height, width), np.int32)
    for y in range(1, height - 1):
        top, middle, bottom = image[y - 1], image[y], image[y + 1]
        across, down = gx[y, 1:], gy[y, 1:]
        for x in range(width - 2):
            main = np.int32(bottom[x + 2]) - np.int32(top[x])
            counter = np.int32(top[x + 2]) - np.int32(bottom[x])
            across[x] = main + counter + 2 * (np.int32(middle[x + 2]) - np.int32(middle[x]))
            down[x] = main - counter + 2 * (np.int32(bottom[x + 1]) - np.int32(top[x + 1]))
    return gx, gy


@kernel
def canny(gx: Ints, gy: Ints) -> Grey:
    """1 where the gradient peaks across an edge, and is strong or joined to a strong peak."""
    height, width = gx.shape
    marks = np.zeros((height, width), np.uint8)
    pending, count = np.empty(height * width, np.int32), 0
    for y in range(1, height - 1):
        for x in range(1, width - 1):
            u, v = gx[y, x], gy[y, x]
            power = u * u + v * v
            if power < _WEAK**2:
                continue
            dx = int(abs(u) > _OCTANT * abs(v))
            dy = int(abs(v) > _OCTANT * abs(u)) * (-1 if u * v < 0 else 1)
            # Taken along this gradient, so that the far side of a thin bar is no rival.
            ahead = u * gx[y + dy, x + dx] + v * gy[y + dy, x + dx]
            behind = u * gx[y - dy, x - dx] + v * gy[y - dy, x - dx]
            if behind < power >= ahead:
                marks[y, x] = _EDGE if power >= _STRONG**2 else _CANDIDATE
                pending[count] = y * width + x
                count += power >= _STRONG**2
    _follow(marks, pending, count)
    return marks


@kernel
def _follow(marks: Grey, pending: Ints, count: int) -> None:
    """Hysteresis: the candidates that are joined to a pending edge become edges. The rest go."""
    flat, width = marks.reshape(-1), marks.shape[1]
    while count:
        count -= 1
        pixel = pending[count]
        for row in (pixel - width, pixel + 0, pixel + width):
            for neighbour in range(row - 1, row + 2):
                if flat[neighbour] == _CANDIDATE:
                    flat[neighbour], pending[count] = _EDGE, neighbour
                    count += 1
    for pixel in range(len(flat)):
        flat[pixel] = flat[pixel] == _EDGE
