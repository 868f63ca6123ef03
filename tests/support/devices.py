"""Pictures and videos for the tests of the devices."""

from contextlib import closing

import av
import numpy as np
from PIL import Image

from decoder import Symbology
from decoder._synth import Look, encode, render

TEXT, OTHER_TEXT = "4006381333931", "9521234500018"
# Where a device's clock begins. A frame's time must come from it, and not be counted from zero.
START = 100.0


def bars(text=TEXT, size=None, **look):
    """A grey array that shows one EAN-13."""
    return render(encode(Symbology.EAN_13, text), Look(**look), size=size)


def label(text=TEXT, size=None, **look):
    """The same as a Pillow image, in pure black and white."""
    return Image.fromarray(bars(text, size, **{"paper": 255, "ink": 0, **look}))


def flat(level, width=64, height=48):
    return np.full((height, width), level, np.uint8)


def write_video(path, pictures, codec="libx264", pixels="yuv420p", stamps=None):
    """Grey arrays as a video of 25 frames a second; `stamps` count in such frames."""
    with av.open(f"file:{path}", "w") as container:
        stream = container.add_stream(codec, rate=25)
        stream.height, stream.width = pictures[0].shape
        stream.pix_fmt = pixels
        for picture, stamp in zip(pictures, stamps or range(len(pictures)), strict=True):
            frame = av.VideoFrame.from_ndarray(np.dstack([picture] * 3), format="rgb24")
            frame.pts = stamp
            container.mux(stream.encode(frame))
        container.mux(stream.encode())
    return path


def all_frames(source):
    with closing(source):
        source.open()
        return list(iter(source.read, None))
