"""Short sources of frames for a daemon that runs within the test's process."""

import numpy as np

from decoder import Symbology
from decoder._synth import Look, encode, render
from hw.sources.source import Frame

HOSTILE = "=1+<b>\x1b[2J\r\nERROR x"


class Blank:
    """Gives ten empty frames, and then asks the station to stop."""

    name = "blank"

    def __init__(self, stop, live):
        self.live, self.is_open, self._stop, self._count = live, False, stop, 0

    def open(self):
        self.is_open = True

    def read(self):
        self._count += 1
        if self._count >= 10:
            self.finish()
        return Frame(np.zeros((48, 64), np.uint8), self._count / 30)

    def finish(self):
        self._stop.requested = True

    def close(self):
        self.is_open = False


class Label(Blank):
    """A recording of one Code 128."""

    def __init__(self, text):
        super().__init__(None, live=False)
        luma = render(encode(Symbology.CODE_128, text), Look(module=2, blur=0.2))
        self._frames = [Frame(luma, 0)]

    def read(self):
        return self._frames.pop() if self._frames else None
