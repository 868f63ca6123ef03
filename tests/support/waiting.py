"""Waiting for another thread or process. It imports nothing of the project: see tests/release."""

import socket
import time

# Seconds until a test gives up. They only end a hang: the longer allows for a cold compile.
TIMEOUT, COMPILE_TIMEOUT = 30, 900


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
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
