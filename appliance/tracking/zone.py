"""The part of the picture in which codes are read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar, cast

if TYPE_CHECKING:
    from decoder._station import Corners, Grey, Point, Sighting

WHOLE = 0, 0, 100, 100
# Per cent of the picture's width and of its height. A smaller zone holds no code.
_SMALLEST = 10

_Points = TypeVar("_Points", bound="tuple[Point, ...]")


def check_zone(zone: Sequence[int]) -> None:
    """Raise ValueError unless this is a zone as the settings give it."""
    if len(zone) != len(WHOLE) or not all(0 <= edge <= 100 for edge in zone):
        raise ValueError(
            "zone must be [left, top, right, bottom], each from 0 to 100 per cent of the picture,"
            f" not {list(zone)}"
        )
    left, top, right, bottom = zone
    if min(right - left, bottom - top) < _SMALLEST:
        raise ValueError(
            f"zone must be at least {_SMALLEST} per cent wide and high, and {list(zone)} is not:"
            " give its edges as [left, top, right, bottom]"
        )


@dataclass(frozen=True)
class Zone:
    """A rectangle of a frame, in pixels. `right` and `bottom` are the first that lie outside."""

    left: int
    top: int
    right: int
    bottom: int

    @classmethod
    def of(cls, percent: Sequence[int], shape: tuple[int, ...]) -> Zone:
        height, width = shape
        left, top, right, bottom = percent
        # The far edges are rounded up, so that a zone is never empty.
        far = -(-right * width // 100), -(-bottom * height // 100)
        return cls(left * width // 100, top * height // 100, *far)

    @property
    def corners(self) -> Corners:
        left, top, right, bottom = self.left, self.top, self.right - 1, self.bottom - 1
        return (left, top), (right, top), (right, bottom), (left, bottom)

    def room_around(self, points: Sequence[complex]) -> list[float]:
        """From them to the left, top, right and bottom edge. It is negative beyond an edge."""
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return [
            min(xs) - self.left,
            min(ys) - self.top,
            self.right - max(xs),
            self.bottom - max(ys),
        ]

    def cut(self, luma: Grey) -> Grey:
        part = luma[self.top : self.bottom, self.left : self.right]
        return part if part.flags.c_contiguous else part.copy()

    def placed_sighting(self, sighting: Sighting) -> Sighting:
        """One of the cut-out, at its place in the frame."""
        if not (self.left or self.top):
            return sighting
        code, guess, corners = sighting.code, sighting.guess, self._moved(sighting.corners)
        return replace(
            sighting,
            corners=corners,
            scanlines=tuple(map(self._moved, sighting.scanlines)),
            code=code and replace(code, corners=self._moved(code.corners)),
            guess=guess and replace(guess, code=replace(guess.code, corners=corners)),
        )

    def _moved(self, points: _Points) -> _Points:
        return cast(_Points, tuple((x + self.left, y + self.top) for x, y in points))
