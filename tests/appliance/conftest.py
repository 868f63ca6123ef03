import socket
import tempfile
from contextlib import closing

import pytest

from appliance.history import Recorder
from tests.appliance.support import COMPILE_PATIENCE


@pytest.fixture
def recorder(tmp_path):
    with closing(Recorder(tmp_path, "till", lock_patience=0)) as recorder:
        yield recorder


@pytest.fixture
def systemd(monkeypatch):
    """A socket in the place of systemd's. Its path must be short, which tmp_path may not be."""
    with (
        tempfile.TemporaryDirectory() as folder,
        socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener,
    ):
        listener.bind(f"{folder}/notify")
        listener.settimeout(COMPILE_PATIENCE)
        monkeypatch.setenv("NOTIFY_SOCKET", listener.getsockname())
        yield listener
