"""Types into a till: all of a text, or else a part that it marks as spoilt.

It never erases. It cannot see which field has the keys, nor how many of its own have arrived.
"""

import errno
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from hw.till.hid_device import REPORT_LENGTH, HidNode
from hw.till.interface import SPOILER, TIMEOUT, TillError, UnsendableError
from hw.till.keymaps import CAPS_LOCK, Stroke, heeds_caps_lock, keymap
from hw.till.usb_gadget import NO_HOST

_RELEASE = bytes(REPORT_LENGTH)
_CAPS_LIGHT = 0x02
# Hosts repeat a key that is down for 0.25 s at the soonest.
_LONGEST_HOLD = 0.2
# Seconds for which a host that has just found the keyboard may collect keys and drop them. Linux
# does so for 50 ms on purpose, and then its desktop has yet to open the device.
SETTLING = 2.0
_SETTLING_STEP = 0.1
# After these the till has taken the text, or moved to another field.
_ENDINGS = "\n\t"


class KeyboardSender:
    """Types texts into a till, as a USB keyboard.

    Each report is seen to be collected by the host before the next is queued.
    """

    def __init__(
        self,
        name: str,
        open_device: Callable[[], HidNode],
        *,
        layout: str,
        system: str,
        pause: float,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._name, self._open_device = name, open_device
        self._layout, self._keymap = layout, keymap(layout, system)
        self._pause, self._clock, self._sleep = pause, clock, sleep
        self._device: HidNode | None = None
        self._interrupted = False
        self._answering_since: float | None = None
        self._caps_lock: bool | None = None
        # A part of a text may stand in the till's field, with no spoiler after it.
        self._torn = False

    def check(self) -> None:
        with self._in_use() as device:
            # A host sets the lights of a new keyboard, which may be the only sign of a replugging.
            if self._look_at_lights(device) or device.gadget.has_host() is False:
                self._answering_since = None
            if self._answering_since is None:  # Else it is silent, and lets its host go to sleep.
                self._probe(device)

    def send(self, text: str) -> None:
        for sign in text:
            if sign not in self._keymap:
                raise UnsendableError(f"the layout {self._layout} has no key for {sign!r}")
        heeds = heeds_caps_lock(self._layout, text)
        with self._in_use() as device:
            self._make_ready(device)
            if self._torn:
                # Only now, as somebody scans, is it likely that the same field has the keys.
                self._spoil(device)
                raise UnsendableError("the till may hold a part of the last: clear the field")
            was_on = heeds and self._put_out_caps_lock(device)
            try:
                for sign in text:
                    self._type(device, sign, heeds)
            except TillError:  # The host itself is still there.
                self._spoil(device)
                raise
            self._torn = False
        if was_on:
            with suppress(TillError), self._in_use() as device:  # The text has arrived.
                self._switch_caps_lock(device)

    def interrupt(self) -> None:
        self._interrupted = True

    def close(self) -> None:
        device, self._device = self._device, None
        if device:
            with suppress(OSError):
                device.close()

    @contextmanager
    def _in_use(self) -> Iterator[HidNode]:
        try:
            self._device = self._device or self._open_device()
            yield self._device
        except OSError as error:
            self._answering_since = self._caps_lock = None
            self.close()
            if error.errno == errno.ESHUTDOWN or isinstance(error, TimeoutError | BlockingIOError):
                raise TillError(NO_HOST) from error
            raise TillError(f"cannot use {self._name}: {error.strerror or error}") from error

    def _probe(self, device: HidNode) -> float:
        """Gives the time from which the host answers. One that is away is left with no key."""
        for _ in range(2):  # A controller may take the first on the host's behalf.
            self._report(device, _RELEASE)
        if self._answering_since is None:
            self._answering_since = self._clock()
        return self._answering_since

    def _make_ready(self, device: HidNode) -> None:
        settled = self._probe(device) + SETTLING
        while self._clock() < settled and not self._interrupted:
            self._sleep(_SETTLING_STEP)
        self._heed_interruption()

    def _heed_interruption(self) -> None:
        if self._interrupted:
            raise TillError("the station stopped during a scan")

    def _type(self, device: HidNode, sign: str, heeds_caps: bool) -> None:
        self._heed_interruption()
        self._look_at_lights(device)
        if heeds_caps and self._caps_lock:
            raise TillError("Caps Lock was pressed during a scan")
        self._torn |= sign not in _ENDINGS
        for stroke in self._keymap[sign]:
            if self._tap(device, stroke) > _LONGEST_HOLD and sign not in _ENDINGS:
                raise TillError("a key was down for so long that the till may have repeated it")
        self._torn = sign not in _ENDINGS

    def _spoil(self, device: HidNode) -> None:
        """With no Enter: a field that takes only digits would pass the part on as a number."""
        if self._torn:
            for stroke in 2 * self._keymap[SPOILER]:  # A dead key may swallow the first.
                self._tap(device, stroke)
            self._torn = False

    def _tap(self, device: HidNode, stroke: Stroke) -> float:
        """Gives the seconds for which the key may have been down."""
        self._sleep(self._pause)
        began = self._clock()
        try:
            self._report(device, bytes([stroke.modifiers, 0, stroke.key, 0, 0, 0, 0, 0]))
            self._report(device, _RELEASE)
        except (TimeoutError, BlockingIOError):
            device.gadget.replug()  # Or the key would arrive, or be down, when the host returns.
            raise
        return self._clock() - began

    def _report(self, device: HidNode, report: bytes) -> None:
        if not device.collected(0):  # One from before, which has had its time.
            raise TimeoutError
        device.write(report)
        if not device.collected(TIMEOUT):
            raise TimeoutError

    def _put_out_caps_lock(self, device: HidNode) -> bool:
        """True if it was on. What it does to each key differs from host to host."""
        self._look_at_lights(device)
        # A host tells of its lights only when they change, and may have told an earlier station.
        if self._caps_lock is None:
            answered = self._switch_caps_lock(device)
            if answered and not self._caps_lock:
                return True
            self._switch_caps_lock(device)
            if not (answered and self._caps_lock):  # A host that never tells is taken to be off.
                self._caps_lock = False
                return False
        elif self._caps_lock:
            self._switch_caps_lock(device)
        else:
            return False
        if self._caps_lock:
            raise UnsendableError("the till's Caps Lock is on, and its key does not turn it off")
        return True

    def _switch_caps_lock(self, device: HidNode) -> bool:
        self._tap(device, CAPS_LOCK)
        return self._look_at_lights(device, TIMEOUT)

    def _look_at_lights(self, device: HidNode, timeout: float = 0) -> bool:
        lights = device.lights(timeout)
        if lights is not None:
            self._caps_lock = bool(lights & _CAPS_LIGHT)
        return lights is not None
