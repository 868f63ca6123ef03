import os
import socket
import tempfile
from contextlib import closing

import pytest

from tests.support.common import COMPILE_TIMEOUT
from tests.support.terminal import Terminal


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
