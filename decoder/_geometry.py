"""Measures of a code's outline. The first side runs across the bars, and the last along them."""

import math

from decoder._result import Corners, Point


def centre(corners: Corners) -> Point:
    """The mean of the corners."""
    a, b, c, d = corners
    return (a[0] + b[0] + c[0] + d[0]) / 4, (a[1] + b[1] + c[1] + d[1]) / 4


def axis(corners: Corners) -> tuple[complex, complex]:
    """The ends of the line through the middle of the bars, each as x + yj."""
    a, b, c, d = (complex(*corner) for corner in corners)
    return (a + d) / 2, (b + c) / 2


def length(corners: Corners) -> float:
    """The size across the bars."""
    return (math.dist(corners[0], corners[1]) + math.dist(corners[3], corners[2])) / 2


def height(corners: Corners) -> float:
    """The size along the bars."""
    return (math.dist(corners[0], corners[3]) + math.dist(corners[1], corners[2])) / 2


def scaled(corners: Corners, factor: float) -> Corners:
    """The outline in a picture that is larger by this factor."""
    a, b, c, d = ((x * factor, y * factor) for x, y in corners)
    return a, b, c, d


def _bar_direction(corners: Corners) -> Point:
    a, b, c, d = corners
    x, y = d[0] - a[0] + c[0] - b[0], d[1] - a[1] + c[1] - b[1]
    size = math.hypot(x, y) or 1.0
    return x / size, y / size


def turn_between(first: Corners, second: Corners) -> float:
    """The angle between the bars of two outlines, from 0 to 90 degrees."""
    (ax, ay), (bx, by) = _bar_direction(first), _bar_direction(second)
    return math.degrees(math.acos(min(abs(ax * bx + ay * by), 1)))


def lies_on(part: Corners, whole: Corners) -> bool:
    """Whether the middle of one outline is inside the other."""
    (x, y), sides = centre(part), zip(whole, (*whole[1:], whole[0]), strict=True)
    turns = [(b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]) for a, b in sides]
    return min(turns) > 0 or max(turns) < 0
