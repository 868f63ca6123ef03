import logging
import os
import socket
import sys
import tempfile
from contextlib import closing

import pytest

from tests.support.lgpio_double import PI_4_CHIPS
from tests.support.terminal import Terminal
from tests.support.waiting import COMPILE_TIMEOUT

# Every test in these is slow, and so is every test that uses the browser.
SLOW = (
    "tests/appliance/exposure/",
    "tests/appliance/tracking/test_items.py",
    "tests/appliance/tracking/test_methods.py",
    "tests/appliance/tracking/test_scenes.py",
    "tests/appliance/tracking/test_station.py",
    "tests/decoder/test_kernels.py",
    "tests/e2e/",
    "tests/hw/sources/test_grabber.py",
    "tests/release/",
    "tests/systemd/installer/",
)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Slow tests come first, so that no worker is left alone with a long one at the end."""
    for item in items:
        if item.nodeid.startswith(SLOW) or "browser" in item.fixturenames:
            item.add_marker("slow")
    items.sort(key=lambda item: item.get_closest_marker("slow") is None)


@pytest.fixture(autouse=True)
def private_environment(tmp_path_factory, monkeypatch):
    """No test may reach the user's own history, or the systemd that runs the tests."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data-home")))
    for name in list(os.environ):
        if name.startswith(("NOTIFY_SOCKET", "WATCHDOG_", "STATE_DIRECTORY", "JOURNAL_STREAM")):
            monkeypatch.delenv(name)


@pytest.fixture
def terminal(tmp_path):
    with closing(Terminal(tmp_path / "port")) as terminal:
        yield terminal


@pytest.fixture
def systemd(monkeypatch):
    """A socket in the place of systemd's. Its path must be short, which tmp_path may not be."""
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener,
    ):
        listener.bind(f"{folder}/notify")
        listener.settimeout(COMPILE_TIMEOUT)
        monkeypatch.setenv("NOTIFY_SOCKET", listener.getsockname())
        yield listener


@pytest.fixture
def pi(monkeypatch):
    from tests.support.pi_camera import simulated_pi

    with simulated_pi(monkeypatch) as pi:
        yield pi


@pytest.fixture
def machine(monkeypatch, tmp_path, caplog):
    """Sets the board's model and GPIO chips, and the source of the lgpio module."""
    caplog.set_level(logging.INFO)
    modules = ("lgpio", "gpiozero.pins.lgpio")

    def become(model, lgpio="raise ImportError('no lgpio')", chips=PI_4_CHIPS):
        for number, label in chips.items():
            (tmp_path / f"gpiochip{number}").write_text(label)
        monkeypatch.setattr("hw.signals.chip.DEVICES", tmp_path)
        (tmp_path / "model").write_text(model)
        (tmp_path / "lgpio.py").write_text(lgpio)
        models = tmp_path / "absent", tmp_path / "model"
        monkeypatch.setattr("hw.signals.panel.MODEL_FILES", models)
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setattr("gpiozero.pins.local.LocalPiFactory._get_revision", lambda _: 0xC03111)

    for name in modules:
        monkeypatch.delitem(sys.modules, name, raising=False)
    yield become
    for name in modules:
        sys.modules.pop(name, None)
