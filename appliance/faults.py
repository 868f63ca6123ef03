"""The faults that stand. Each is told when it begins and ends, not on every frame."""

import logging
from collections.abc import Mapping

from appliance.notify import Notifier
from hw.signals import Signals

log = logging.getLogger(__name__)


class Faults:
    """A fault is a part of the station and a cause. The fault LED is lit while any stands."""

    def __init__(self, signals: Signals, notifier: Notifier) -> None:
        self._signals = signals
        self._notifier = notifier
        self._standing: dict[str, str] = {}

    @property
    def standing(self) -> Mapping[str, str]:
        return self._standing

    def report(self, part: str, cause: str, *, insist: bool = False) -> None:
        """Sound the fault signal if the part worked until now, or if the caller insists."""
        if insist or part not in self._standing:
            self._signals.fault()
        if self._standing.get(part) != cause:
            log.error("%s fault: %s", part, cause)
            self._standing[part] = cause
            self._tell_systemd()

    def clear(self, part: str) -> None:
        if self._standing.pop(part, None) is None:
            return
        log.info("the %s works again", part)
        self._tell_systemd()
        if not self._standing:
            self._signals.clear_fault()

    def _tell_systemd(self) -> None:
        faults = [f"{part} fault: {cause}" for part, cause in self._standing.items()]
        self._notifier.status("; ".join(faults) or "scanning")
