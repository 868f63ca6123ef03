"""The faults that stand. Each is told when it begins and ends, not on every frame."""

import logging
import threading
from collections import deque
from collections.abc import Mapping

from appliance.core.fault import Fault
from appliance.status.monitor import Monitor
from appliance.status.notify import Notifier
from hw.signals.player import Signals

log = logging.getLogger(__name__)

# Causes remembered for each fault, so that attempts that fail in a few ways by turns are not
# logged for ever.
_REMEMBERED = 8


class Faults:
    """The standing fault of each part of the station. The fault LED is lit while any stands.

    Any thread may report or clear one. A bare cause stands for a fault that stops scans.
    """

    def __init__(self, signals: Signals, monitor: Monitor, notifier: Notifier) -> None:
        self._signals = signals
        self._monitor = monitor
        self._notifier = notifier
        self._standing: dict[str, Fault] = {}
        self._logged: dict[str, deque[str]] = {}
        self._activity = "scanning"
        self._lock = threading.Lock()

    @property
    def standing(self) -> Mapping[str, Fault]:
        with self._lock:
            return dict(self._standing)

    def set_activity(self, activity: str) -> None:
        """What systemd shows while there is no fault."""
        with self._lock:
            self._activity = activity
            self._publish()

    def update(self, part: str, fault: Fault | str | None) -> None:
        if fault:
            self.report(part, fault)
        else:
            self.clear(part)

    def report(self, part: str, fault: Fault | str, *, insist: bool = False) -> None:
        """Sound the fault signal if the part worked until now, or if the caller insists."""
        fault = Fault(fault) if isinstance(fault, str) else fault
        with self._lock:
            if insist and not fault.stops_scans:
                self._signals.undelivered()
            elif insist or part not in self._standing:
                self._signals.fault()
            if self._standing.get(part) == fault:
                return
            logged = self._logged.setdefault(part, deque(maxlen=_REMEMBERED))
            if fault.cause not in logged:
                logged.append(fault.cause)
                log.error("%s fault: %s", part, fault.cause)
            self._standing[part] = fault
            self._publish()

    def clear(self, part: str) -> None:
        with self._lock:
            if self._standing.pop(part, None) is None:
                return
            del self._logged[part]
            log.info("the %s works again", part)
            self._publish()
            if not self._standing:
                self._signals.clear_fault()

    def _publish(self) -> None:
        self._monitor.post_faults(self._standing)
        faults = [f"{part} fault: {fault.cause}" for part, fault in self._standing.items()]
        self._notifier.status("; ".join(faults) or self._activity)
