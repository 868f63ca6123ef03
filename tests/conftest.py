import os

import pytest


@pytest.fixture(autouse=True)
def private_environment(tmp_path_factory, monkeypatch):
    """No test may reach the user's own history, or the systemd that runs the tests."""
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data-home")))
    for name in list(os.environ):
        if name.startswith(("NOTIFY_SOCKET", "WATCHDOG_", "STATE_DIRECTORY", "JOURNAL_STREAM")):
            monkeypatch.delenv(name)
