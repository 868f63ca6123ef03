"""What the station is doing now: the scan loop posts it here, and the page looks it up."""

import math
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping

from appliance.core.fault import Fault
from appliance.core.scan import now, timestamp
from appliance.core.version import version
from appliance.status.live import Aim, State, Status, View
from hw.signals.player import AIM_LASTS

# Seconds over which frame rate and decode time are averaged.
WINDOW = 2.0
# Seconds without a turn of the scan loop until the station no longer calls itself healthy.
STALLED_AFTER = 10.0


class Monitor:
    """The station's live state, which the scan loop posts and the page reads.

    Posting only swaps references, so the scan loop pays nothing for being watched.
    """

    def __init__(
        self,
        station: str,
        source: str,
        clock: Callable[[], float] = time.monotonic,
        *,
        method: str = "auto",
    ) -> None:
        self._method = method
        self._station = station
        self._source = source
        self._clock = clock
        self._version = version()
        self._started = timestamp(now())
        self._lock = threading.RLock()
        self._new_view = threading.Condition(self._lock)
        self._new_scan = threading.Condition(self._lock)
        self._view: View | None = None
        self._timings: deque[tuple[float, float]] = deque()  # (when, seconds of decoding)
        self._faults: Mapping[str, Fault] = {}
        self._last_turn: float | None = None
        self._scans = self._frames = 0
        self._decoding = 0.0
        self._last_id = 0
        self._compiled: int | None = None
        self._advice: str | None = None
        self._aim: Aim | None = None
        self._aim_posted = -math.inf

    def post_turn(self, faults: Mapping[str, Fault]) -> None:
        """The loop has come round again, with these faults standing."""
        with self._lock:
            self._last_turn = self._clock()
            self.post_faults(faults)

    def post_faults(self, faults: Mapping[str, Fault]) -> None:
        with self._lock:
            self._faults = dict(faults)
            if "camera" in faults and self._view is not None:
                self._view = None  # An old picture would pass for a live one.
                self._new_view.notify_all()

    def post_view(self, view: View, decode_seconds: float) -> None:
        with self._lock:
            self._view = view
            self._frames += 1
            self._decoding += decode_seconds
            self._timings.append((self._clock(), decode_seconds))
            self._forget_old_timings()
            self._new_view.notify_all()

    def post_scan(self, scan_id: int) -> None:
        with self._lock:
            self._scans += 1
            self._last_id = scan_id
            self._new_scan.notify_all()

    def post_compiled(self, percent: int | None) -> None:
        """How much of the decoder has been compiled, or None once it is ready."""
        self._compiled = percent

    def post_advice(self, advice: str | None) -> None:
        self._advice = advice

    def post_aim(self, aim: Aim | None) -> None:
        with self._lock:
            self._aim, self._aim_posted = aim, self._clock()

    def aim(self) -> Aim | None:
        with self._lock:
            return self._aim if self._clock() - self._aim_posted < AIM_LASTS else None

    def next_view(self, seen: View | None, timeout: float) -> View | None:
        with self._lock:
            self._new_view.wait_for(lambda: self._view is not seen, timeout)
            return self._view

    def wait_for_scan(self, after: int, timeout: float) -> None:
        with self._lock:
            self._new_scan.wait_for(lambda: self._last_id > after, timeout)

    def work(self) -> tuple[int, float]:
        """The frames decoded since the start, and the seconds that they took."""
        with self._lock:
            return self._frames, self._decoding

    def status(self) -> Status:
        with self._lock:
            self._forget_old_timings()
            faults = dict(self._faults)
            if self._last_turn is not None and self._clock() - self._last_turn > STALLED_AFTER:
                faults["scanner"] = Fault("the scan loop has stalled")
            height, width = self._view.luma.shape if self._view else (None, None)
            return Status(
                station=self._station,
                version=self._version,
                started=self._started,
                state=self._state(faults),
                faults=faults,
                source=self._source,
                method=self._method,
                width=width,
                height=height,
                fps=self._frame_rate(),
                decode_ms=self._decode_ms(),
                scans=self._scans,
                compiled=self._compiled,
                advice=self._advice,
            )

    def _state(self, faults: Mapping[str, Fault]) -> State:
        if faults:
            return "fault"
        return "starting" if self._view is None else "scanning"

    def _forget_old_timings(self) -> None:
        horizon = self._clock() - WINDOW
        while self._timings and self._timings[0][0] < horizon:
            self._timings.popleft()

    def _frame_rate(self) -> float:
        span = self._timings[-1][0] - self._timings[0][0] if self._timings else 0.0
        return round((len(self._timings) - 1) / span, 1) if span > 0 else 0.0

    def _decode_ms(self) -> float | None:
        if not self._timings:
            return None
        return round(1000 * sum(seconds for _, seconds in self._timings) / len(self._timings), 2)
