"""A decoded video frame as a grey array."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from av import VideoFrame


def upright_luma(frame: "VideoFrame") -> NDArray[np.uint8]:
    """An 8-bit copy of the frame's brightness, turned as a player would show it.

    No row is mixed with its neighbours, so the fields of an interlaced frame stay apart.
    """
    grey = frame.to_ndarray(format="gray")
    return np.array(np.rot90(grey, round(frame.rotation / 90)), np.uint8, order="C")
