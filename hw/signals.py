"""What the station says with its buzzer and LEDs, played without holding up the caller."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from hw._panel import Panel, SignalError, SignalOptions, open_panel

__all__ = ["SignalError", "SignalOptions", "Signals", "open_signals"]

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Note:
    """A sound and the silence after it, in seconds. The pitch is a share of the set tone."""

    sound: float
    silence: float
    pitch: float = 1.0


@dataclass(frozen=True)
class _Pattern:
    """One signal. `fault` lights or clears the fault LED; None leaves it as it is."""

    name: str
    notes: tuple[_Note, ...] = ()
    flash: bool = False
    fault: bool | None = None


# The rhythms differ, not just the pitches, because an active buzzer has only one pitch. Each ends
# in a silence that the ear can resolve, so that signals in a row stay countable.
_GOOD_READ = _Pattern("good read", (_Note(0.09, 0.06),), flash=True)
_READY = _Pattern("ready", (_Note(0.03, 0.04, 0.6), _Note(0.25, 0.1, 0.8)), flash=True)
_FAULT = _Pattern("fault", (_Note(0.25, 0.1, 0.3),) * 3, fault=True)
_FAULT_CLEARED = _Pattern("fault cleared", fault=False)


class Signals:
    """Plays signals one after another on a thread of its own. Any thread may ask for one."""

    def __init__(self, panel: Panel, sleep: Callable[[float], None] = time.sleep) -> None:
        self._panel, self._sleep = panel, sleep
        self._queue: queue.SimpleQueue[_Pattern | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._last_waiting: _Pattern | None = None
        self._faulty = self._closed = self._pins_failing = False
        self._player = threading.Thread(target=self._play_all, name="signals", daemon=True)
        self._player.start()

    def ready(self) -> None:
        """A blip and a long note, rising: the station has started."""
        self._request(_READY)

    def good_read(self) -> None:
        """One short beep and a flash of the good LED. Beeps are never merged or dropped."""
        self._request(_GOOD_READ)

    def fault(self) -> None:
        """Three long, low notes. The fault LED stays lit until `clear_fault`."""
        self._request(_FAULT)

    def clear_fault(self) -> None:
        """Put out the fault LED, if it is lit."""
        self._request(_FAULT_CLEARED)

    def close(self) -> None:
        """Play what is still queued, then switch the pins off and release them.

        A recording can make scans faster than they can be sounded. On real pins this waits for
        those beeps; mock pins have no listener, and get them without the pauses.
        """
        with self._lock:
            if self._closed:
                return
            self._closed = True
            self._queue.put(None)
        self._player.join()

    def _request(self, pattern: _Pattern) -> None:
        with self._lock:
            if self._closed or self._is_redundant(pattern):
                return
            if pattern.fault is not None:
                self._faulty = pattern.fault
            self._last_waiting = pattern
            self._queue.put(pattern)

    def _is_redundant(self, pattern: _Pattern) -> bool:
        """A fault raised on every frame must not queue hours of sound."""
        if pattern is _FAULT:
            return self._last_waiting is _FAULT
        return pattern is _FAULT_CLEARED and not self._faulty

    def _play_all(self) -> None:
        while (pattern := self._queue.get()) is not None:
            with self._lock:
                if self._queue.empty():
                    self._last_waiting = None
            self._guarded(partial(self._play, pattern))
        self._guarded(self._panel.close)

    def _guarded(self, action: Callable[[], None]) -> None:
        """A pin that fails is logged once, and does not end the thread."""
        try:
            action()
        except Exception as error:  # the pin libraries share no base class for their errors
            if not self._pins_failing:
                log.error("the buzzer or an LED cannot be driven: %s", error)
            self._pins_failing = True
        else:
            self._pins_failing = False

    def _play(self, pattern: _Pattern) -> None:
        if pattern.fault is not None:
            self._panel.light_fault(pattern.fault)
        for note in pattern.notes:
            try:
                self._panel.sound(note.pitch)
                self._panel.light_good(pattern.flash)
                self._hold(note.sound)
            finally:
                self._panel.silence()
            self._panel.light_good(False)
            self._hold(note.silence)
        self._panel.report(pattern.name)

    def _hold(self, seconds: float) -> None:
        if self._panel.audible or not self._closed:
            self._sleep(seconds)


def open_signals(options: SignalOptions, *, mock: bool = False) -> Signals:
    """Claim the pins, or raise SignalError. `mock` forces mock pins, whatever the options say."""
    return Signals(open_panel(options, mock=mock))
