"""Takes places in a patch back to the picture."""

from decoder._jit import Plain, leaf
from decoder._locate.regions import Region, point_of
from decoder._result import Corners, Line, Point
from decoder._sample.patch import Patch
from decoder._sample.rows import BLOCK


@leaf
def _point(patch: Patch, sample: float, row: int, beyond: float) -> Point:
    """The point `beyond` pixels along its bar from where a sample of a row was taken."""
    block = min(max(int(sample / BLOCK), 0), patch.shifts.shape[1] - 1)
    u = patch.start + (sample + patch.shifts[row, block]) * patch.step
    return point_of(patch.region, u, (row - len(patch.rows) // 2) * patch.row_step + beyond)


@leaf
def _corner(patch: Patch, sample: float, bottom: bool) -> Point:
    last = len(patch.rows) - 1
    rim = patch.region.half_height - last / 2 * patch.row_step
    x, y = _point(patch, sample, last * bottom, rim if bottom else -rim)
    return min(max(x, -0.5), patch.size[1] - 0.5), min(max(y, -0.5), patch.size[0] - 0.5)


@leaf
def _line(patch: Patch, ends: tuple[float, float], row: int) -> Line:
    return _point(patch, ends[0], row, 0.0), _point(patch, ends[1], row, 0.0)


@leaf
def draw_code(
    region: Plain, rest: Plain, ends: tuple[float, float], first: int, end: int
) -> tuple[Corners, tuple[Line, Line, Line]]:
    """The corners of a patch's bars between two samples, and three rows of a band."""
    patch, (start, stop) = Patch(Region(*region), *rest), ends
    forwards, backwards = start < stop, start >= stop
    a, b = _corner(patch, start, backwards), _corner(patch, stop, backwards)
    c, d = _corner(patch, stop, forwards), _corner(patch, start, forwards)
    upper, lower = _line(patch, ends, first), _line(patch, ends, end - 1)
    return (a, b, c, d), (upper, _line(patch, ends, (first + end) // 2), lower)
