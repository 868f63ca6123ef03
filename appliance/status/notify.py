"""Tells systemd how the service is doing, by the sd_notify protocol."""

import logging
import os
import socket
import time
from collections.abc import Callable, Mapping

log = logging.getLogger(__name__)

# Pings in each watchdog period. systemd advises two; four leave room for a slow frame.
_PINGS_PER_PERIOD = 4
_MICROSECONDS = 1_000_000
# Seconds. Other settings may need the decoder compiled again.
_LONGEST_START = 3600


class Notifier:
    """Tells systemd the station's state, and feeds its watchdog.

    Does nothing when the process was not started by systemd. Never blocks or raises.
    """

    def __init__(
        self,
        environment: Mapping[str, str] = os.environ,
        clock: Callable[[], float] = time.monotonic,
    ) -> None:
        address = environment.get("NOTIFY_SOCKET", "")
        self._address = "\0" + address[1:] if address.startswith("@") else address
        self._ping_interval = _ping_interval(environment)
        self._clock = clock
        self._next_ping = clock()
        self._warned = False
        self._period = 0  # To go back to, after a restart.

    def ready(self) -> None:
        self._send("READY=1")
        if self._period:
            self._send(f"WATCHDOG_USEC={self._period}")

    def restarting(self) -> None:
        """Until `ready`, the watchdog allows as long as the unit does for a start."""
        if self._ping_interval is not None:
            self._period = round(self._ping_interval * _PINGS_PER_PERIOD * _MICROSECONDS)
            self._send(f"WATCHDOG_USEC={_LONGEST_START * _MICROSECONDS}")

    def status(self, text: str) -> None:
        """The line that `systemctl status` shows."""
        self._send("STATUS=" + " ".join(text.split()))

    def alive(self) -> None:
        """Feed the watchdog if that is due. Cheap enough to call on every frame."""
        if self._ping_interval is not None and (now := self._clock()) >= self._next_ping:
            self._next_ping = now + self._ping_interval
            self._send("WATCHDOG=1")

    def stopping(self) -> None:
        self._send("STOPPING=1")

    def _send(self, message: str) -> None:
        if not self._address:
            return
        try:
            with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
                channel.setblocking(False)
                channel.sendto(message.encode(errors="replace"), self._address)
        except OSError as error:
            if not self._warned:
                log.warning("cannot notify systemd: %s", error)
            self._warned = True


def _ping_interval(environment: Mapping[str, str]) -> float | None:
    period = environment.get("WATCHDOG_USEC", "")
    meant_for_us = environment.get("WATCHDOG_PID") in (None, str(os.getpid()))
    if not (meant_for_us and period.isdecimal() and int(period)):
        return None
    return int(period) / _MICROSECONDS / _PINGS_PER_PERIOD
