"""Waiting for another thread or process. It imports nothing of the project: see tests/release."""

import itertools
import os
import socket
import time
from contextlib import suppress

# Seconds until a test gives up. They only end a hang: the longer allows for a cold compile.
TIMEOUT, COMPILE_TIMEOUT = 30, 900
# Below those that Linux hands out for port 0, and a hundred apart for each worker.
_PORTS = itertools.count(10_000 + os.getpid() % 200 * 100)


def until(condition, timeout=TIMEOUT):
    """What the condition gives, once that is true."""
    deadline = time.monotonic() + timeout
    pause = 0.002
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
        pause = min(1.2 * pause, 0.1)  # Asking often would take the processor from a long job.
    return result


def free_port():
    """One that stays free while the test leaves it unused, whatever other tests do meanwhile."""
    while True:
        with suppress(OSError), socket.create_server(("127.0.0.1", port := next(_PORTS))):
            return port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
