"""The faults that stand. Each is told when it begins and ends, not on every frame."""

import logging
import threading
from collections import deque
from collections.abc import Mapping

from appliance.status.monitor import Monitor
from appliance.status.notify import Notifier
from hw.signals.player import Signals
from web.contracts.caution import Caution

log = logging.getLogger(__name__)

# Causes remembered for each fault, so that attempts that fail in a few ways by turns are not
# logged for ever.
_REMEMBERED = 8


class Faults:
    """A fault is a part of the station and a cause. The fault LED is lit while any stands.

    Any thread may report or clear one.
    """

    def __init__(self, signals: Signals, monitor: Monitor, notifier: Notifier) -> None:
        self._signals = signals
        self._monitor = monitor
        self._notifier = notifier
        self._standing: dict[str, str] = {}
        self._logged: dict[str, deque[str]] = {}
        self._activity = "scanning"
        self._lock = threading.Lock()

    @property
    def standing(self) -> Mapping[str, str]:
        with self._lock:
            return dict(self._standing)

    def set_activity(self, activity: str) -> None:
        """What systemd shows while there is no fault."""
        with self._lock:
            self._activity = activity
            self._publish()

    def update(self, part: str, cause: str | None) -> None:
        if cause:
            self.report(part, cause)
        else:
            self.clear(part)

    def report(self, part: str, cause: str, *, insist: bool = False) -> None:
        """Sound the fault signal if the part worked until now, or if the caller insists."""
        with self._lock:
            self._report(part, cause, insist)

    def clear(self, part: str) -> None:
        with self._lock:
            self._clear(part)

    def _report(self, part: str, cause: str, insist: bool) -> None:
        if insist and isinstance(cause, Caution):
            self._signals.undelivered()
        elif insist or part not in self._standing:
            self._signals.fault()
        if self._standing.get(part) == cause:
            return
        logged = self._logged.setdefault(part, deque(maxlen=_REMEMBERED))
        if cause not in logged:
            logged.append(cause)
            log.error("%s fault: %s", part, cause)
        self._standing[part] = cause
        self._publish()

    def _clear(self, part: str) -> None:
        if self._standing.pop(part, None) is None:
            return
        del self._logged[part]
        log.info("the %s works again", part)
        self._publish()
        if not self._standing:
            self._signals.clear_fault()

    def _publish(self) -> None:
        self._monitor.post_faults(self._standing)
        faults = [f"{part} fault: {cause}" for part, cause in self._standing.items()]
        self._notifier.status("; ".join(faults) or self._activity)
