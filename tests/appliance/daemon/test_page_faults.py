"""The daemon when its page cannot be served."""

import os
import socket
import threading
from contextlib import suppress

import numpy as np
import pytest

from appliance.core.errors import StationError
from appliance.daemon import page_supervisor, station
from appliance.daemon.stop import Stop
from appliance.history.records import History
from appliance.settings.loading import load_settings
from appliance.status.monitor import Monitor
from tests.support.common import get_json, scanstation
from tests.support.sources import HOSTILE, Blank, Label
from tests.support.waiting import TIMEOUT
from web.options import WebOptions
from web.server.page_server import PageServer


@pytest.fixture
def taken():
    with socket.create_server(("127.0.0.1", 0)) as other:
        yield other


def run(folder, source, stop, **web):
    overrides = {"station": {"data_dir": str(folder)}, "signals": {"backend": "mock"}, "web": web}
    station.run_station(load_settings(None, overrides), source, stop)


class Till(Blank):
    """Shows a label until it is stored, mends the fault, and waits for the page to be well."""

    def __init__(self, stop, folder, port, mend):
        super().__init__(stop, live=True)
        self._label, self._history = Label(HOSTILE).read(), History(folder)
        self._port, self._mend, self.answer = port, mend, None
        self._pace = threading.Event()

    def read(self):
        self._pace.wait(0.01)
        self._count += 1
        if self._history.last_id():
            self._mend()
            with suppress(OSError):
                self.answer = get_json(self._port, "/api/scans")[0], self._ask_health()
        if (self.answer and self.answer[1] == 200) or self._count > 100 * TIMEOUT:
            self.finish()
        # A camera's first picture is its background, so the label comes and goes.
        luma = self._label.luma if self._count // 20 % 2 else np.full_like(self._label.luma, 128)
        return type(self._label)(luma, self._count / 1000)

    def _ask_health(self):
        return get_json(self._port, "/healthz")[0]


@pytest.mark.parametrize("trouble", ["port", "password"])
def test_a_live_station_scans_on_and_serves_once_it_can(
    tmp_path, monkeypatch, capfd, taken, trouble
):
    monkeypatch.setattr(page_supervisor, "RETRY_EVERY", 0.02)
    port, password, stop = taken.getsockname()[1], tmp_path / "password", Stop()
    if trouble == "port":
        password.write_text("short")
        mend = taken.close
    else:
        taken.close()
        mend = lambda: password.write_text("short")  # noqa: E731
    till = Till(stop, tmp_path, port, mend)
    run(tmp_path, till, stop, port=port, password_file=str(password))
    assert till.answer == (401, 200)
    log = capfd.readouterr().err
    assert log.count("the page works again") == log.count("easy to guess") == 1
    assert log.count("page fault: cannot") == 1


def test_attempts_leave_nothing_open(tmp_path, taken):
    options, monitor = WebOptions(port=taken.getsockname()[1]), Monitor("till", "camera")
    before = threading.active_count(), len(os.listdir("/dev/fd"))  # noqa: PTH208
    for _ in range(5):
        with pytest.raises(StationError):
            PageServer(options, monitor, History(tmp_path))
    assert threading.active_count() <= before[0]
    assert len(os.listdir("/dev/fd")) <= before[1]  # noqa: PTH208


def test_an_open_address_with_no_password_is_still_refused(tmp_path):
    stop = Stop()
    with pytest.raises(StationError, match="a password is required"):
        run(tmp_path, Blank(stop, live=True), stop, host="0.0.0.0", port=0)


def test_the_demo_is_nothing_without_its_page(taken):
    ended = scanstation("demo", "--port", taken.getsockname()[1])
    assert (ended.returncode, "choose another port" in ended.stderr) == (1, True)
