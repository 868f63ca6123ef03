"""A station on a passed-in clock, with real feed, loop, store, monitor and routes."""

import queue
import threading
from contextlib import ExitStack, closing
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import numpy as np

from appliance.capture.feed import LiveFeed
from appliance.history.records import History
from appliance.history.store import LOOK_EVERY, Store
from appliance.status.faults import Faults
from appliance.status.monitor import Monitor
from hw.sources.source import Frame
from tests.support.common import Clock, barcode, get_json
from tests.support.reading import loop_of, reading_of
from tests.support.waiting import TIMEOUT
from web.options import WebOptions
from web.server.page_server import PageServer

NOON = datetime(2027, 3, 1, 12, tzinfo=UTC)
_NOISE = np.random.default_rng(0)


def scene():
    """A lit counter, with a sensor's noise."""
    return (np.linspace(60, 180, 64) + _NOISE.integers(0, 4, (48, 64))).astype(np.uint8)


class Calendar:
    def __init__(self):
        self.now = NOON

    def __call__(self):
        return self.now

    def jump(self, **span):
        self.now += timedelta(**span)


def finish_inspection():
    for thread in threading.enumerate():
        if thread.name == "inspection":
            thread.join(TIMEOUT)


class Camera:
    """Each call to the driver waits to be told what to return or raise."""

    name, live = "camera", True

    def __init__(self, clock, absent):
        self.absent, self.openings, self._clock = absent, 0, clock
        self._results, self._waiting = queue.SimpleQueue(), threading.Semaphore(0)

    def open(self):
        self.openings += 1
        if self.absent:
            self.read()

    def read(self):
        self._waiting.release()
        if isinstance(result := self._results.get(), Exception):
            raise result
        return Frame(result, self._clock())

    def close(self):
        pass

    def give(self, result):
        """Returns when the feed has dealt with it, and is in the driver again."""
        self._results.put(result)
        self.await_call()

    def await_call(self):
        assert self._waiting.acquire(timeout=TIMEOUT)

    def unblock(self):
        self._results.put(scene())


class _PromptFeed(LiveFeed):
    def take(self, timeout):
        return super().take(0)


class Station(ExitStack):
    """The test plays the camera and the decoder, and hears the signals and systemd."""

    def __init__(self, folder, *, absent=False, **options):
        super().__init__()
        self.clock, self.calendar = Clock(), Calendar()
        self.signals, self.printed, self.systemd, self._items = [], [], [], []
        self.store = Store(
            folder, "till", clock=self.clock, calendar=self.calendar, lock_timeout=0, **options
        )
        self.enter_context(closing(self.store))
        self.history = History(folder, self.store.suspect)
        self.camera = Camera(self.clock, absent)
        self.monitor = Monitor("till", "camera", self.clock)
        self._server = None
        signals = SimpleNamespace(
            ready=lambda: self.signals.append("ready"),
            good_read=lambda: self.signals.append("beep"),
            fault=lambda: self.signals.append("fault"),
            clear_fault=lambda: self.signals.append("clear"),
        )
        notifier = SimpleNamespace(alive=lambda: None, status=self.systemd.append)
        faults = Faults(signals, self.monitor, notifier)
        faults.update("storage", self.store.fault)
        self.loop = loop_of(
            feed=self._start_feed(),
            reader=self,
            store=self.store,
            signals=signals,
            faults=faults,
            monitor=self.monitor,
            notifier=notifier,
            listeners=[lambda scan, frame: self.printed.append(scan)],
        )

    def _start_feed(self):
        feed = _PromptFeed(self.camera, self.clock, pause=lambda seconds: None)
        feed.start()
        self.camera.await_call()
        self.callback(feed.close)
        self.callback(self.camera.unblock)
        self.callback(feed._closing.set)
        return feed

    def read(self, numbered):
        items, self._items = self._items, []
        return reading_of(items, numbered, sightings=items)

    def follow_up(self):
        pass

    def collect(self, *, ended):
        return []

    def show(self, picture, seconds=0.1):
        """One frame, or a failure of the camera, and a turn of the loop."""
        self.clock.sleep(seconds)
        self.camera.give(picture)
        self.loop.turn()
        finish_inspection()

    def scan(self, *texts):
        for text in texts:
            self._items = [barcode(text)]
            self.show(scene())

    def idle(self, seconds=2 * LOOK_EVERY):
        for _ in range(round(2 * seconds)):
            self.show(scene(), 0.5)

    def fault(self, part):
        """The one standing fault, which /healthz, the page and systemd must all be told."""
        code, health = self._ask("/healthz")
        assert (code, health["state"], list(health["faults"])) == (503, "fault", [part])
        assert self._ask("/api/status")[1]["faults"] == health["faults"]
        assert self.systemd[-1] == f"{part} fault: {health['faults'][part]}"
        return health["faults"][part]

    def is_healthy(self):
        return self._ask("/healthz") == (200, {"state": "scanning", "faults": {}})

    def stored(self):
        return list(self.history.oldest())

    def _ask(self, path):
        if self._server is None:
            self._server = PageServer(WebOptions(port=0, max_viewers=1), self.monitor, self.history)
            self.callback(self._server.close)
        return get_json(self._server.port, path)
