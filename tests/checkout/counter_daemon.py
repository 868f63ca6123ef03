"""The real daemon on the simulated counter: `counter_daemon SETTINGS PORT NUMBER...`.

The packs with those numbers pass once, from when the test sends SIGUSR1.
"""

import signal
import sys
import threading
from pathlib import Path

from appliance.daemon import run_station
from appliance.settings_file import load_settings
from appliance.stop import Stop
from hw.counter import PRODUCTS, SimulatedCounter

# Seconds after the last pack, which outlast any test.
REST = 3600


class Cued(SimulatedCounter):
    """No frame is skipped, so that a busy machine misses no pack."""

    def __init__(self, numbers):
        packs = {product.text: product for product in PRODUCTS}
        super().__init__(products=[packs[text] for text in numbers], rest=REST)
        self.cue, self._shown = threading.Event(), 0

    def _picture(self, number):
        self._shown += self.cue.is_set()
        return super()._picture(self._shown)


if __name__ == "__main__":
    path, port, *numbers = sys.argv[1:]
    counter = Cued(numbers)
    signal.signal(signal.SIGUSR1, lambda *_: counter.cue.set())
    with Stop() as stop:
        run_station(load_settings(Path(path), {"web": {"port": int(port)}}), counter, stop)
