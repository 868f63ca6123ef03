"""Finds bars that the decoder does not report, from the slopes at a few pixels. It reads nothing.

Those are bars outside the zone, and bars that are too blurred for the locator.
"""

import numpy as np
from numpy.typing import NDArray

from decoder._station import Corners, Grey

# Pixels that are looked at along the picture's longer side, and along each side of a tile.
_SAMPLES, _TILE = 128, 6
# A tile is striped if this share of its pixels has a slope of these grey levels, and if the slopes
# agree this well in direction, which those of print do not.
_STEEP_SHARE, _STEEP, _PARALLEL = 0.35, 8, 0.75
# It rises and falls: at most this share of its slopes' strength is in their mean. An edge has all.
_MOST_ONE_WAY = 0.5
_FEWEST_TILES = 4
# Tiles from the middle one, and the turn in radians, beyond which stripes belong to something else.
_REACH, _TURN = 6, 0.2


def sharp_stripes_outside(luma: Grey, zone: Corners) -> Corners | None:
    places, directions = _striped_tiles(luma, 1)
    (left, top), _, (right, bottom), _ = zone
    xs, ys = places.real, places.imag
    is_outside = (xs < left) | (xs > right) | (ys < top) | (ys > bottom)
    return _largest_patch(places[is_outside], directions[is_outside], _TILE * _step(luma))


def blurred_stripes(luma: Grey) -> Corners | None:
    return _largest_patch(*_striped_tiles(luma, _step(luma)), _TILE * _step(luma))


def _step(luma: Grey) -> int:
    return max(max(luma.shape) // _SAMPLES, 1)


def _striped_tiles(luma: Grey, span: int) -> tuple[NDArray[np.complex128], NDArray[np.complex64]]:
    """Their middles, and the sums of their squared slopes, which is twice the angle of the stripes.

    A slope is a complex number, and is taken over `span` pixels each way.
    """
    step = _step(luma)
    rows, columns = (max(side - 2 * span, 0) // (step * _TILE) for side in luma.shape)

    def sampled(down: int, across: int) -> NDArray[np.float32]:
        part = luma[down * span :: step, across * span :: step]
        return part[: rows * _TILE, : columns * _TILE].astype(np.float32)

    dx, dy = sampled(1, 2) - sampled(1, 0), sampled(2, 1) - sampled(0, 1)
    xx, yy = dx * dx, dy * dy
    planes = np.array([dx, dy, xx, yy, dx * dy, xx + yy > _STEEP**2], np.float32)
    lines = planes.reshape(len(planes), rows, _TILE, columns * _TILE).sum(axis=2)
    x, y, xx, yy, xy, steep = lines.reshape(len(planes), rows, columns, _TILE) @ np.ones(_TILE, "f")
    directions, strength = xx - yy + 2j * xy, xx + yy
    down, across = np.nonzero(
        (steep >= _STEEP_SHARE * _TILE**2)
        & (np.abs(directions) > _PARALLEL * strength)
        & (x * x + y * y < _MOST_ONE_WAY * _TILE**2 * strength)
    )
    middles = (across + 0.5 + 1j * (down + 0.5)) * step * _TILE + span * (1 + 1j)
    return middles, directions[down, across]


def _largest_patch(
    places: NDArray[np.complex128], directions: NDArray[np.complex64], tile: int
) -> Corners | None:
    """The outline of the most tiles that lie together, with its first side across their stripes."""
    if len(places) < _FEWEST_TILES:
        return None
    is_near = np.abs(places[:, None] - places) <= _REACH * tile
    is_near &= np.abs(np.angle(directions[:, None] / directions)) <= 2 * _TURN
    chosen = is_near[is_near.sum(axis=1).argmax()]
    if np.count_nonzero(chosen) < _FEWEST_TILES:
        return None
    across = np.exp(0.5j * np.angle(directions[chosen].sum()))
    turned = places[chosen] / across
    left, right = turned.real.min() - tile, turned.real.max() + tile
    top, bottom = turned.imag.min() - tile / 2, turned.imag.max() + tile / 2
    corners = (left, top), (right, top), (right, bottom), (left, bottom)
    a, b, c, d = (complex(complex(*corner) * across) for corner in corners)
    return (a.real, a.imag), (b.real, b.imag), (c.real, c.imag), (d.real, d.imag)
