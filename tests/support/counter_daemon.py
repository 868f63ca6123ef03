"""The real daemon, before a camera that waits for the test. Each SIGUSR1 cues the next scene.

`counter_daemon demo FLAG...` has one scene, the demo's round of products.
`counter_daemon run FLAG...` has the same one, in the place of the camera that the settings name.
`counter_daemon dates SETTINGS` has those of `dated_packs`.
"""

import signal
import sys
from datetime import date
from itertools import chain, cycle, repeat
from pathlib import Path
from queue import SimpleQueue
from unittest.mock import patch

import numpy as np

from appliance.cli import main
from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings.loading import load_settings
from hw.sim import counter
from hw.sources import opening
from hw.sources.source import SourceError
from tests.support import common

# The demo's products pass this many times as fast.
HASTE = 3


class Cued(counter.SimulatedCounter):
    """A scene is an endless run of pictures. None is skipped, so a busy machine misses no pack."""

    def __init__(self, scenes=None, **options):
        super().__init__(**options)
        self._scenes, self._cues = iter(scenes or self._one_round()), SimpleQueue()
        self._scene = next(self._scenes)
        signal.signal(signal.SIGUSR1, lambda *_: self._cues.put(None))

    def _one_round(self):
        numbers = range(0, len(self.products) * counter.FRAMES_PER_PRODUCT, HASTE)
        draw = super()._picture
        return map(draw, repeat(0)), map(draw, chain(numbers, repeat(0)))

    def _picture(self, number):
        if not self._cues.empty():
            self._cues.get()
            self._scene = next(self._scenes)
        return next(self._scene) ^ number % 2  # Noise, or a long wait would count as frozen.


def dated_packs():
    """All are of one product."""
    from tests.support.symbology_rig import bare, ean, held, matrix, pack

    def face(label):
        return cycle(held(pack(label), 0.2))

    def dated(years, batch):
        return face(matrix(rest=f"(17){(date.today().year + years) % 100:02d}0101(10){batch}"))

    cleared = [np.full_like(picture, 100) for picture in bare(1)]
    yield cycle(cleared)
    yield dated(2, "GOOD")
    yield chain(cleared, dated(-1, "ALONE"))
    yield chain(cleared, face(ean()))
    yield dated(-1, "TURNED")


class Narrow(Cued):
    """A camera that cannot give the widest frames."""

    def __init__(self, spec, *, camera, **options):
        super().__init__()
        self._width = camera.width

    def open(self):
        if self._width > 2000:
            raise SourceError("the sensor is not that wide")
        super().open()


def start(*arguments):
    with patch.object(common, "COMMAND", [sys.executable, "-m", __name__]):
        return common.Running(*arguments)


if __name__ == "__main__":
    if sys.argv[1] in ("demo", "run"):
        counter.SimulatedCounter, opening.make_source = Cued, Narrow
        sys.exit(main())
    camera = Cued(dated_packs(), products=())
    with Stop() as stop:
        run_station(load_settings(Path(sys.argv[2])), camera, stop)
