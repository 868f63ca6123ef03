"""A coarse view of the whole counter: has anything changed, and is a place bare again?"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from decoder._station import Corners, Floats, Grey, kernel

# The thumbnail has about this many blocks on its longer side, whatever the camera.
_BLOCKS = 40
# Rows read of each block; the rest are skipped to keep an idle frame cheap.
_ROWS_READ = 4
# A block has changed when its mean has moved by this many grey levels, well above sensor noise.
CHANGE = 6.0
# A place looks as it did before while no more than this share of its blocks has changed.
_MAX_CHANGED_SHARE = 0.1


@kernel
def _block_means(luma: Grey, size: int) -> Floats:
    means = np.zeros((luma.shape[0] // size, luma.shape[1] // size), np.float32)
    columns, skip = np.empty(luma.shape[1], np.int32), max(size // _ROWS_READ, 1)
    for y in range(means.shape[0]):
        columns[:], count = 0, 0
        for line in range(y * size, (y + 1) * size, skip):
            row, count = luma[line], count + size
            for x in range(len(row)):
                columns[x] += row[x]
        for x in range(means.shape[1]):
            means[y, x] = columns[x * size : (x + 1) * size].sum() / count
    return means


@dataclass(frozen=True)
class Scene:
    """A thumbnail of one frame, of blocks `block` pixels wide."""

    means: Floats
    block: int

    @classmethod
    def of(cls, luma: Grey) -> "Scene":
        """The thumbnail of a contiguous grey frame."""
        block = max(min(max(luma.shape) // _BLOCKS, *luma.shape), 1)
        return cls(_block_means(luma, block), block)

    @property
    def size(self) -> tuple[int, int]:
        """The frame's width and height, to within a block."""
        return self.means.shape[1] * self.block, self.means.shape[0] * self.block

    @property
    def featureless(self) -> bool:
        """True if the whole frame is one shade."""
        return bool(np.ptp(self.means) < CHANGE)

    def same_as(self, other: "Scene | None", share: float = 0.0) -> bool:
        """True if no more than this share of the blocks has changed."""
        changed = self._changed(other)
        return changed is not None and bool(np.count_nonzero(changed) <= share * changed.size)

    def same_at(
        self, corners: Corners, other: "Scene | None", share: float = _MAX_CHANGED_SHARE
    ) -> bool:
        """True if the place under an outline looks as it does in the other scene."""
        changed = self._changed(other)
        if changed is None:
            return False
        blocks = np.clip(np.array(corners) // self.block, 0, np.array(changed.shape[::-1]) - 1)
        (left, top), (right, bottom) = blocks.min(0).astype(int), blocks.max(0).astype(int)
        return bool(changed[top : bottom + 1, left : right + 1].mean() <= share)

    def _changed(self, other: "Scene | None") -> NDArray[np.bool_] | None:
        if other is None or other.means.shape != self.means.shape:
            return None
        return np.asarray(np.abs(self.means - other.means) > CHANGE)
