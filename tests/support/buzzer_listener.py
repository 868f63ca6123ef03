"""Listens to the buzzer on mock pins, while the test moves the clock."""

import threading
import time
from typing import NamedTuple

from gpiozero.pins.mock import MockFactory, MockPWMPin

from hw.signals.panel import Panel
from hw.signals.player import SignalOptions, Signals
from tests.support.common import Clock
from tests.support.waiting import TIMEOUT

_GLANCE = 0.0005


class Stretch(NamedTuple):
    """A time for which the player meant to leave the buzzer as it was."""

    began: float
    seconds: float
    sounding: bool
    hertz: int | None
    aiming: bool


class Ear:
    """The waits of the aiming tone last by `clock`. Those of other signals take no time."""

    def __init__(self, buzzer, panel=Panel):
        self.clock, self.heard, self._waiting = Clock(), [], None
        factory = MockFactory(pin_class=MockPWMPin)
        options = SignalOptions(buzzer=buzzer)
        self.pin = factory.pin(options.buzzer_pin)
        self.signals = Signals(panel(options, factory), self._note, self.clock, self._wait)

    def _note(self, seconds, aiming=False):
        sounding = bool(self.pin.state)
        self.heard.append(Stretch(self.clock(), seconds, sounding, self.pin.frequency, aiming))

    def _wait(self, hush, seconds):
        self._note(seconds, aiming=True)
        end = self.clock() + seconds
        self._waiting = hush, end
        while self.clock() < end and not hush.wait(_GLANCE):
            pass
        self._waiting = None
        return hush.is_set()

    def settle(self):
        """Return once the player has caught up with the clock and with every request."""
        deadline = time.monotonic() + TIMEOUT
        while self.signals._aiming:
            hush, end = self._waiting or (threading.Event(), 0)
            if self.clock() < end and not hush.is_set():
                return
            assert time.monotonic() < deadline
            time.sleep(_GLANCE)

    def let_pass(self, seconds, step=0.01):
        for _ in range(round(seconds / step)):
            self.settle()
            self.clock.sleep(step)
        self.settle()

    def tone(self, start=0.0, end=float("inf")):
        return [s for s in self.heard if s.aiming and start <= s.began < end]

    def close(self):
        self.signals.close()
