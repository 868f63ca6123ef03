"""Tells two equal labels, one above the other, from one code that glare or a cover has parted.

Printed bars end abruptly, and bare paper follows. Glare fades bars out or is whiter than the paper,
and a cover has a shade of its own.
"""

import math

import numpy as np

from decoder._jit import Floats, Grey
from decoder._result import Line
from decoder._sample.rows import sample_lines

# The codes are compared in this many parts side by side, and most of those must agree.
_PARTS = 7
# Samples to a module, both ways.
_FINE = 2
# The paper's level is taken between these many modules beyond each end of the bars.
_NEAR, _FAR = 2, 5
# Levels are in shares of the way from the bars' mean to the paper. Between two labels, small print
# and blur leave a line at least this light, and noise and uneven light none lighter than that.
_BARE, _WHITER = 0.65, 1.08
# The bars have ended above this level. A crease or a scratch ends them for fewer modules than this.
_ENDED, _NARROWEST = 0.5, 3
# The ends of printed bars are as steep as their sides, or at least this share of that.
_ABRUPT = 0.75


def is_paper_between(image: Grey, first: Line, second: Line, modules: int) -> bool:
    """Whether the bars end between two lines, each of which crosses a whole code."""
    lines = _lines_between(image, first, second, modules)
    if len(lines) <= _NARROWEST * _FINE:
        return False
    size = modules * _FINE // _PARTS
    parts = lines[:, _FAR * _FINE :][:, : size * _PARTS].reshape(len(lines), _PARTS, size)
    means, codes, zone = parts.mean(2), lines[[0, -1]], (_FAR - _NEAR) * _FINE
    quiet = np.linspace(codes[:, :zone].mean(1), codes[:, -zone:].mean(1), _PARTS, axis=1)
    bars, paper = (np.linspace(ends[0], ends[-1], len(lines)) for ends in (means, quiet))
    level = (means - bars) / np.where(paper == bars, 1, paper - bars)
    ended = (level > _ENDED).sum(0) >= _NARROWEST * _FINE
    bare = (level.max(0) > _BARE) & (level.max(0) < _WHITER)
    abrupt = _steepest(parts, 0) > _ABRUPT * _steepest(parts[[0, -1]], 2)
    return bool((ended & bare & abrupt).mean() > 0.5)


def _steepest(parts: Floats, axis: int) -> Floats:
    """For each part, the greatest change within a module along one axis."""
    turned = parts.swapaxes(0, axis)
    return np.asarray(np.abs(turned[_FINE:] - turned[:-_FINE]).max((0, 2)))


def _lines_between(image: Grey, first: Line, second: Line, modules: int) -> Floats:
    """Lines all the way from one to the other, with some quiet zone at each end."""
    a, b = np.array(first), np.array(second)
    if (a[1] - a[0]) @ (b[1] - b[0]) < 0:
        b = b[::-1]
    step, way = (a[1] - a[0] + b[1] - b[0]) / (2 * modules * _FINE), b.mean(0) - a.mean(0)
    steps, count = round(math.hypot(*way) / math.hypot(*step)), (modules + 2 * _FAR) * _FINE
    if not steps:
        return np.empty((0, count), np.float32)
    frame = *(a.mean(0) - (count - 1) / 2 * step).tolist(), *step.tolist(), *(way / steps).tolist()
    return sample_lines(image, frame, np.arange(steps + 1, dtype=np.float32), count)
