"""From a decoded video frame to the station's own."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hw.sources.source import Frame

if TYPE_CHECKING:
    from av import VideoFrame


def unpack(frame: "VideoFrame", time: float, *, colour: bool) -> Frame:
    """With `colour` the video frame is kept, to be converted only if somebody looks at it."""
    return Frame(
        _upright(frame, "gray"), time, partial(_upright, frame, "rgb24") if colour else None
    )


def _upright(frame: "VideoFrame", pixels: str) -> NDArray[np.uint8]:
    """An 8-bit copy, turned as a player would show it.

    No row's brightness is mixed with its neighbours', so interlaced fields stay apart.
    """
    picture = frame.to_ndarray(format=pixels)
    return np.array(np.rot90(picture, round(frame.rotation / 90)), np.uint8, order="C")
