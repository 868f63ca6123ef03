"""A real station as its owner and its shoppers see it, with no camera or decoder."""

import argparse
import json
import queue
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from unittest.mock import patch

import numpy as np

from appliance.cli import arguments
from appliance.cli.commands.run import run_layers
from appliance.daemon import station as daemon
from appliance.daemon.stop import Stop
from appliance.symbologies.code import plain_marking
from appliance.tracking.frame_reader import Reading
from appliance.tracking.item import Item, Report, Status
from hw.signals.player import Signals
from hw.sources.source import Frame
from tests.support.common import barcode
from tests.support.waiting import free_port, until

# Seconds. It only ends a hang, in a guest that is many times slower than its host.
TIMEOUT = 300
# The basket must outwait the time between the recording and its replay.
SETTINGS = """
catalog.currency = "EUR"
signals.backend = "mock"
kiosk = { mode = "basket", idle_s = 3600 }
"""


class Counter:
    """Both the camera and the reader: a frame shows the next item that was put down, if any."""

    name, live = "counter", True

    def __init__(self):
        self.items = queue.SimpleQueue()

    def read(self, numbered=None):
        if numbered is None:
            time.sleep(0.05)
            return Frame(np.zeros((8, 8), np.uint8), time.monotonic())
        codes = [] if self.items.empty() else [barcode(self.items.get())]
        items = [Item(code, plain_marking(code), 0, Status.COUNTED) for code in codes]
        news = [Report(item, numbered, True) for item in items]
        return Reading([], news, [], [], None, True, 0.0, [], [])

    def collect(self, ended):
        return []

    open = close = follow_up = lambda self: None


class Shop:
    """`on_beep` is called in the place of each beep."""

    def __init__(self):
        self.port, self.counter, self._beeps = free_port(), Counter(), queue.SimpleQueue()
        self.on_beep = lambda: None

    def beep(self):
        self.on_beep()
        self._beeps.put(None)

    def scan(self, number):
        self.counter.items.put(number)
        self._beeps.get(timeout=TIMEOUT)

    def ask(self, path, method="GET", body=None, **headers):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=TIMEOUT)) as connection:
            text = json.dumps(body) if isinstance(body, dict) else body
            connection.request(method, path, text, headers)
            with connection.getresponse() as reply:
                content = reply.read()
        assert reply.status < 300, content
        return json.loads(content) if "json" in reply.headers["Content-Type"] else content

    def touch(self, verb, revision=""):
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        return self.ask("/kiosk/actions", "POST", f"verb={verb}&revision={revision}", **form)

    def state(self):
        with suppress(ConnectionError):
            return self.ask("/api/status")["state"]
        return "starting"

    def view(self):
        """All that the station has promised to keep."""
        return {
            "basket": [(line["name"], line["quantity"]) for line in self.touch("stay")["lines"]],
            "scans": self.ask("/api/scans")["scans"],
            "products": self.ask("/api/products.csv").decode(),
            "sales": self.ask("/api/sales")["sales"],
            "settings": self.ask("/api/settings")["kiosk"],
        }


@contextmanager
def open_shop(folder, scratch):
    """The station runs on the data in `folder`, and has no fault."""
    shop, stop, parser = Shop(), Stop(), argparse.ArgumentParser()
    (config := scratch / "scanstation.toml").write_text(SETTINGS)
    arguments.add_station(parser)
    flags = parser.parse_args([f"--config={config}", f"--data-dir={folder}", f"--port={shop.port}"])
    with (
        patch.object(daemon, "prepare_decoder"),
        patch.object(daemon, "prepare_reader", return_value=lambda wake: shop.counter),
        patch.object(Signals, "good_read", shop.beep),
        ThreadPoolExecutor(1) as thread,
    ):
        run = thread.submit(run_layers, arguments.layers_of(flags), lambda _: shop.counter, stop)
        try:
            until(lambda: run.done() or shop.state() != "starting", TIMEOUT)
            assert shop.state() == "scanning", shop.ask("/api/status")["faults"]
            yield shop
        finally:
            stop.requested = True
            run.result()
