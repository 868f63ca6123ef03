"""What the station says with its buzzer and LEDs, played without holding up the caller."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from hw.signals.aiming_tone import Pulse, aiming_pulse
from hw.signals.chip import SignalError
from hw.signals.panel import AIMING, Panel, SignalOptions, open_panel

__all__ = ["SignalError", "SignalOptions", "Signals", "open_signals"]

log = logging.getLogger(__name__)

# Seconds for which an aim sounds unless it is given again, so that a stalled loop falls silent.
AIM_LASTS = 0.6
# Seconds for which the caller stands back so that a scan's signal can begin. It would otherwise
# keep the interpreter, and then wake other threads that the player must queue behind.
_HEAD_START = 0.002


@dataclass(frozen=True, eq=False)
class _Pattern:
    """One signal. `fault` lights or clears the fault LED; None leaves it as it is."""

    name: str
    notes: tuple[Pulse, ...] = ()
    flash: bool = False
    fault: bool | None = None


# The rhythms differ, not just the pitches, because an active buzzer has only one pitch. Each ends
# in a silence that the ear can resolve, so that signals in a row stay countable.
_GOOD_READ = _Pattern("good read", (Pulse(0.09, 0.06),), flash=True)
_UNKNOWN = _Pattern("unknown product", (Pulse(0.05, 0.05), Pulse(0.05, 0.12, 0.75)))
_REFUSED = _Pattern("refused", (Pulse(0.6, 0.12, 0.45),))
_CARD = _Pattern(
    "card", (Pulse(0.04, 0.04, 0.6), Pulse(0.04, 0.04, 0.8), Pulse(0.04, 0.12)), flash=True
)
_SUBTRACTED = _Pattern("subtracted", (Pulse(0.2, 0.05, 0.8), Pulse(0.04, 0.12, 0.6)), flash=True)
_READY = _Pattern("ready", (Pulse(0.03, 0.04, 0.6), Pulse(0.25, 0.1, 0.8)), flash=True)
_FAULT = _Pattern("fault", (Pulse(0.25, 0.1, 0.3),) * 3, fault=True)
_UNDELIVERED = replace(_FAULT)  # The same sound, but it gives way to the next scan's.
_FAULT_CLEARED = _Pattern("fault cleared", fault=False)
_AIMING = _Pattern(AIMING)
_FOR_SCANS = _GOOD_READ, _UNKNOWN, _REFUSED, _CARD, _SUBTRACTED


class Signals:
    """Plays signals one after another on a thread of its own. Any thread may ask for one."""

    def __init__(
        self,
        panel: Panel,
        sleep: Callable[[float], None] = time.sleep,
        clock: Callable[[], float] = time.monotonic,
        wait: Callable[[threading.Event, float], bool] = threading.Event.wait,
    ) -> None:
        self._panel, self._sleep, self._clock, self._wait = panel, sleep, clock, wait
        self._aim: tuple[Pulse, float] | None = None  # and when it lapses
        self._aiming = False  # whether _AIMING is queued or playing
        self._hush = threading.Event()
        self._scans_waiting, self._scan_waits = 0, threading.Event()
        self._begun = threading.Event()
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
        self._announce(_GOOD_READ)

    def unknown_product(self) -> None:
        """Two blips, falling: the scan is stored, but the product list does not have it."""
        self._announce(_UNKNOWN)

    def refused(self) -> None:
        """One long, low note: the scan is stored, but the kiosk will not sell the item."""
        self._announce(_REFUSED)

    def card(self) -> None:
        """Three blips, rising: a card that steers the count has been obeyed."""
        self._announce(_CARD)

    def subtracted(self) -> None:
        """A note and a blip, falling: the item has been subtracted from the count."""
        self._announce(_SUBTRACTED)

    def fault(self) -> None:
        """Three long, low notes. The fault LED stays lit until `clear_fault`."""
        self._request(_FAULT)

    def undelivered(self) -> None:
        """The fault signal, for a stored scan that has not reached the till.

        The next scan's signal cuts it short: it lasts a second, and items may come faster.
        """
        self._request(_UNDELIVERED)

    def clear_fault(self) -> None:
        """Put out the fault LED, if it is lit."""
        self._request(_FAULT_CLEARED)

    def lamp(self, lit: bool) -> None:
        """Switch the lamp at once, whatever is being played."""
        with self._lock:
            if not self._closed:
                self._guarded(partial(self._panel.light_lamp, lit))

    def aim(self, size: int, alignment: int) -> None:
        """Sound the aiming tone for these scores, from 0 to 5. Any other signal cuts it short."""
        pulse = aiming_pulse(size, alignment, passive=self._panel.passive)
        with self._lock:
            self._aim = pulse, self._clock() + AIM_LASTS
            if not (self._aiming or self._closed):
                self._aiming, self._last_waiting = True, _AIMING
                self._queue.put(_AIMING)

    def stop_aiming(self) -> None:
        with self._lock:
            self._end_aim()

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
            self._end_aim()
        self._player.join()

    def _announce(self, pattern: _Pattern) -> None:
        self._begun.clear()
        self._request(pattern)
        self._begun.wait(_HEAD_START)

    def _request(self, pattern: _Pattern) -> None:
        with self._lock:
            if self._closed or self._is_redundant(pattern):
                return
            if pattern.fault is not None:
                self._faulty = pattern.fault
            self._count_waiting(pattern, 1)
            self._last_waiting = pattern
            self._queue.put(pattern)
            self._end_aim()

    def _count_waiting(self, pattern: _Pattern, change: int) -> None:
        if pattern in _FOR_SCANS:
            self._scans_waiting += change
            (self._scan_waits.set if self._scans_waiting else self._scan_waits.clear)()

    def _end_aim(self) -> None:
        if self._aim:
            self._aim = None
            self._hush.set()

    def _is_redundant(self, pattern: _Pattern) -> bool:
        """A fault raised on every frame must not queue hours of sound."""
        if pattern.fault:
            return self._last_waiting in (pattern, _FAULT)
        return pattern is _FAULT_CLEARED and not self._faulty

    def _play_all(self) -> None:
        while (pattern := self._queue.get()) is not None:
            with self._lock:
                self._count_waiting(pattern, -1)
                if self._queue.empty():
                    self._last_waiting = None
            self._guarded(self._play_aim if pattern is _AIMING else partial(self._play, pattern))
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
        yields = pattern is _UNDELIVERED
        for note in pattern.notes:
            if yields and self._scan_waits.is_set():
                break
            try:
                self._panel.sound(note.pitch)
                self._panel.light_good(pattern.flash)
                self._begun.set()
                self._hold(note.sound, yields)
            finally:
                self._panel.silence()
            self._panel.light_good(False)
            self._hold(note.silence, yields)
        self._panel.finish(pattern.name)

    def _play_aim(self) -> None:
        try:
            sounded = self._repeat_pulses()
        finally:
            with self._lock:
                self._aiming = False
            self._panel.silence()
        if sounded:
            self._panel.finish(AIMING)

    def _repeat_pulses(self) -> bool:
        """Until the aim ends or a signal is waiting. True if there was any."""
        last = None
        while pulse := self._next_pulse():
            # Starting an unbroken tone again would make it crackle.
            if pulse.sound and (pulse.silence or pulse != last):
                self._panel.sound(pulse.pitch)
            last = pulse
            if not self._wait(self._hush, pulse.sound) and pulse.silence:
                self._panel.silence()
                self._wait(self._hush, pulse.silence)
        return last is not None

    def _next_pulse(self) -> Pulse | None:
        with self._lock:
            self._hush.clear()
            if self._aim and self._clock() < self._aim[1] and self._queue.empty():
                return self._aim[0]
            return None

    def _hold(self, seconds: float, yields: bool) -> None:
        if self._closed and not self._panel.audible:
            return
        if yields:
            self._wait(self._scan_waits, seconds)
        else:
            self._sleep(seconds)


def open_signals(options: SignalOptions) -> Signals:
    """Claim the pins, or raise SignalError."""
    return Signals(open_panel(options))
