"""Logs a jump of the clock. Nothing depends on that clock but the times written on scans."""

import logging
import time
from collections.abc import Callable
from datetime import datetime, timedelta

from appliance.core.scan import now, timestamp

log = logging.getLogger(__name__)

# Seconds. Time services slew smaller errors away, and a busy machine may pause for less.
_LEAST_JUMP = 5.0


class ClockWatch:
    """Logs each jump of the system's date and time."""

    def __init__(
        self, clock: Callable[[], float] = time.monotonic, calendar: Callable[[], datetime] = now
    ) -> None:
        self._clock, self._calendar = clock, calendar
        self._offset = calendar().timestamp() - clock()

    def look(self) -> None:
        moment = self._calendar()
        offset = moment.timestamp() - self._clock()
        jump, self._offset = offset - self._offset, offset
        if abs(jump) >= _LEAST_JUMP:
            way, size = "forward" if jump > 0 else "back", timedelta(seconds=round(abs(jump)))
            log.warning("the clock jumped %s by %s, to %s", way, size, timestamp(moment))
