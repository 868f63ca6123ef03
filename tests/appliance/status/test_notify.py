import os
import socket
from contextlib import suppress

import pytest

from appliance.status.notify import Notifier
from tests.support.common import Clock


def received(listener):
    listener.setblocking(False)
    messages = []
    with suppress(BlockingIOError):
        while True:
            messages.append(listener.recv(4096).decode())
    return messages


def test_a_status_cannot_carry_a_second_command(systemd):
    Notifier().status("no file\nREADY=1")
    assert received(systemd) == ["STATUS=no file READY=1"]


@pytest.mark.parametrize(
    ("environment", "pings"),
    [
        ({"WATCHDOG_USEC": "20000000"}, 4),
        ({"WATCHDOG_USEC": "20000000", "WATCHDOG_PID": str(os.getpid())}, 4),
        ({"WATCHDOG_USEC": "20000000", "WATCHDOG_PID": str(os.getpid() + 1)}, 0),
        ({"WATCHDOG_USEC": "soon"}, 0),
        ({}, 0),
    ],
)
def test_pings_in_twenty_seconds(systemd, environment, pings):
    clock = Clock()
    notifier = Notifier({**os.environ, **environment}, clock)
    for _ in range(80):
        notifier.alive()
        clock.sleep(0.25)
    assert received(systemd) == ["WATCHDOG=1"] * pings


def test_an_abstract_socket():
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("")  # The kernel picks a free name.
        Notifier({"NOTIFY_SOCKET": "@" + listener.getsockname()[1:].decode()}).ready()
        assert received(listener) == ["READY=1"]


def test_an_absent_socket_is_logged_once(tmp_path, caplog):
    notifier = Notifier({"NOTIFY_SOCKET": str(tmp_path / "absent")})
    notifier.ready()
    notifier.stopping()
    assert len(caplog.messages) == 1
