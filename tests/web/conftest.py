from contextlib import closing

import numpy as np
import pytest

from appliance.history import History, Recorder
from appliance.monitor import Monitor
from tests.appliance.support import Clock, barcode
from web.options import WebOptions
from web.server import PageServer
from web.station import View


class Station:
    """A real history and monitor, with the test in the place of the scan loop."""

    def __init__(self, folder):
        self.clock = Clock()
        self.recorder, self.history = Recorder(folder, "till"), History(folder)
        self.monitor = Monitor("till", "test camera", self.clock)
        self.port, self.server = 0, None

    def scan(self, *texts, **details):
        for text in texts:
            scan = self.recorder.add(barcode(text, **details), 0)
            self.monitor.post_scan(scan.id)
        return scan

    def show(self, grey=128, sightings=()):
        self.clock.sleep(0.04)
        self.monitor.post_view(View(np.full((480, 640), grey, np.uint8), sightings), 0.003)

    def serve(self):
        """On a free port at first, and on the same one after a restart."""
        self.server = PageServer(WebOptions(port=self.port), self.monitor, self.history)
        self.port = self.server.port

    def hang_up(self):
        server, self.server = self.server, None
        if server:
            server.close()

    def close(self):
        self.hang_up()
        self.recorder.close()


@pytest.fixture
def station(tmp_path):
    with closing(Station(tmp_path)) as station:
        yield station


@pytest.fixture
def served(station):
    station.serve()
    return station
