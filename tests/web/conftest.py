import shutil
import sys
from contextlib import closing
from functools import partial

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from appliance.catalog.importer import upload
from appliance.catalog.options import CatalogOptions
from appliance.catalog.service import CatalogService
from appliance.catalog.store import Catalog
from appliance.history.records import History, Recorder
from appliance.status.live import View
from appliance.status.monitor import Monitor
from tests.support.common import Clock, barcode
from tests.support.waiting import TIMEOUT, until
from tests.support.web import PASSWORD, Gate
from web.app import create_app
from web.options import WebOptions
from web.server.page_server import PageServer
from web.site import Site


class Station:
    """A real history and monitor, with the test in the place of the scan loop."""

    def __init__(self, folder):
        self.clock, self.folder = Clock(), None
        self.recorder, self.history = Recorder(folder, "till"), History(folder)
        self.monitor = Monitor("till", "test camera", self.clock)
        self.port, self.server = 0, None
        self.password_file, self.options = folder / "password", {}

    def lock(self, password=PASSWORD):
        self.password_file.write_text(f"{password}\n", encoding="utf-8")
        self.options["password_file"] = str(self.password_file)

    def app(self, shop=None, **options):
        options = WebOptions(**self.options, **options)
        return create_app(Site(options, self.monitor, self.history, self.clock, shop, self.folder))

    def scan(self, *texts, **details):
        for text in texts:
            scan = self.recorder.add(barcode(text, **details), 0)
            self.monitor.post_scan(scan.id)
        return scan

    def show(self, grey=128, sightings=(), decoding=0.003):
        """`grey` is one level, or a whole frame."""
        self.clock.sleep(0.04)
        self.monitor.post_view(View(np.full((480, 640), grey, np.uint8), sightings), decoding)

    def serve(self, shop=None, **options):
        """On a free port at first, and on the same one after a restart."""
        options = WebOptions(port=self.port, **self.options, **options)
        self.server = PageServer(options, self.monitor, self.history, self.clock, shop, self.folder)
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


@pytest.fixture
def locked(station):
    """Served, with a password."""
    station.lock()
    station.show()
    station.serve()
    return station


@pytest.fixture
def catalog(tmp_path):
    """The product list as another process sees it."""
    return Catalog(tmp_path)


@pytest.fixture
def service(tmp_path):
    with closing(CatalogService(CatalogOptions(currency="EUR"), tmp_path)) as service:
        yield service


@pytest.fixture
def gate(tmp_path_factory, monkeypatch):
    """Holds the real import's process at its start, after one report of progress."""
    with closing(Gate(tmp_path_factory.mktemp("gate"))) as gate:
        monkeypatch.setattr(upload, "WORKER", (sys.executable, "-c", gate.program))
        yield gate


@pytest.fixture(scope="package")
def browser():
    found = filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"]))
    expect.set_options(timeout=1000 * TIMEOUT)
    with sync_playwright() as playwright:
        # A name that is not loopback's gets none of the Sec-Fetch headers, as on a shop's network.
        names = "--host-resolver-rules=MAP *.example 127.0.0.1"
        yield playwright.chromium.launch(
            executable_path=next(found, None), args=[names, "--no-proxy-server"]
        )


class Delay:
    """Holds the first request to an address until the test lets it go on, or answers it."""

    def __init__(self, page, address):
        self._page, self._routes = page, []
        page.route(address, lambda route: self._routes.append(route), times=1)

    def wait(self):
        until(lambda: self._page.wait_for_timeout(10) or self._routes)
        return self._routes[0]

    def release(self):
        self.wait().continue_()

    def refuse(self, cause, status=503):
        self.wait().fulfill(status=status, json={"error": cause})


@pytest.fixture
def delay(page):
    return partial(Delay, page)


@pytest.fixture
def context_options():
    """A module may override this, as to give the browser a touch screen."""
    return {}


@pytest.fixture
def page(browser, context_options):
    """Fails the test on an error in a script, or on a load that the page's policy forbids."""
    size = {"width": 1280, "height": 800}
    options = {"viewport": size, "locale": "en-US", "ignore_https_errors": True} | context_options
    with browser.new_context(**options) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.on("console", lambda m: "Security Policy" in m.text and errors.append(m.text))
        yield page
    assert errors == []
