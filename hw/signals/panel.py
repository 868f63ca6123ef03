"""The buzzer, the two LEDs and the lamp, on real or mock pins of gpiozero."""

import logging
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hw.options import Options, setting
from hw.signals.chip import SignalError, lgpio_factory

log = logging.getLogger(__name__)

_BUZZERS = {"active": "Sounds when powered", "passive": "Needs a tone", "none": "Not fitted"}
_BACKENDS = {"auto": "Real on a Raspberry Pi", "lgpio": "Real", "mock": "Simulated"}
# GPIO 0 and 1 are reserved for a HAT's memory, which frees 0 to mean that nothing is wired.
_NOT_FITTED, _FIRST_PIN, _LAST_PIN = 0, 2, 27
_PIN = f"Its GPIO (BCM) number, from {_FIRST_PIN} to {_LAST_PIN}, or 0 if it is not fitted."
# lgpio's software PWM stops at 10 kHz.
_TONES = 100, 10_000
_SQUARE_WAVE = 0.5
# The name of the one signal that must never be called a beep.
AIMING = "aiming"
# A container may hide the device tree, and an upstream kernel leaves the model out of cpuinfo.
MODEL_FILES = (Path("/proc/device-tree/model"), Path("/proc/cpuinfo"))


@dataclass(frozen=True, kw_only=True)
class SignalOptions(Options):
    """Buzzer and lights."""

    buzzer: str = setting("active", "Buzzer", choices=_BUZZERS)
    buzzer_pin: int = setting(18, "Pin of the buzzer", _PIN)
    buzzer_inverted: bool = setting(False, "The buzzer sounds while its pin is low")
    tone_hz: int = setting(2700, "Pitch in Hz", between=_TONES, when=("buzzer", "passive"))
    good_led_pin: int = setting(17, "Pin of the green LED")
    fault_led_pin: int = setting(27, "Pin of the red LED")
    lamp_pin: int = setting(0, "Pin of a lamp", "It is lit while something moves in view.")
    backend: str = setting("auto", "Pins", choices=_BACKENDS, local=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        taken: dict[int, str] = {}
        for name, pin in _wired_pins(self).items():
            if not _FIRST_PIN <= pin <= _LAST_PIN:
                raise ValueError(
                    f"{name} must be a GPIO number from {_FIRST_PIN} to {_LAST_PIN}, "
                    f"or {_NOT_FITTED} for none, not {pin}"
                )
            if taken.setdefault(pin, name) != name:
                raise ValueError(f"{name} must differ from {taken[pin]}, which is also {pin}")


class Panel:
    """The buzzer and the LEDs on their GPIO pins.

    Switches the parts that are fitted, and ignores the others. It owns the pin factory.
    """

    audible = True

    def __init__(self, options: SignalOptions, factory: Any) -> None:
        self._options = options
        self._parts: dict[str, Any] = {}
        with ExitStack() as claimed:
            if factory is not None:
                claimed.callback(factory.close)
            for name, pin in _wired_pins(options).items():
                part = self._parts[name] = claimed.enter_context(self._claim(name, pin, factory))
                claimed.callback(part.off)
            self._stop_pwm()
            self._claimed = claimed.pop_all()

    @property
    def passive(self) -> bool:
        """True if there is a buzzer whose pitch can be set."""
        return self._options.buzzer == "passive" and "buzzer_pin" in self._parts

    def sound(self, pitch: float) -> None:
        """Start the buzzer; a passive one at `pitch` times the set tone."""
        if self.passive:
            self._parts["buzzer_pin"].frequency = round(pitch * self._options.tone_hz)
            self._set("buzzer_pin", _SQUARE_WAVE)
        else:
            self._set("buzzer_pin", True)

    def silence(self) -> None:
        self._set("buzzer_pin", False)

    def light_good(self, lit: bool) -> None:
        self._set("good_led_pin", lit)

    def light_fault(self, lit: bool) -> None:
        self._set("fault_led_pin", lit)

    def light_lamp(self, lit: bool) -> None:
        self._set("lamp_pin", lit)

    def finish(self, signal: str) -> None:
        """Called after each signal."""
        self._stop_pwm()

    def close(self) -> None:
        """Switch every part off and release its pin, even if another part fails."""
        self._claimed.close()

    def _stop_pwm(self) -> None:
        """lgpio's thread writes even a silent pin thousands of times a second.

        It takes up to 20 ms to start again, so it is left running between the notes of a signal.
        """
        if self.passive:
            self._parts["buzzer_pin"].frequency = None
            self.silence()  # The pin stays at whichever level it had.

    def _set(self, name: str, value: float) -> None:
        if name in self._parts:
            self._parts[name].value = value

    def _claim(self, name: str, pin: int, factory: Any) -> Any:
        from gpiozero import OutputDevice, PWMOutputDevice

        is_buzzer = name == "buzzer_pin"
        kind = PWMOutputDevice if is_buzzer and self._options.buzzer == "passive" else OutputDevice
        inverted = is_buzzer and self._options.buzzer_inverted
        try:
            return kind(pin, active_high=not inverted, pin_factory=factory)
        except Exception as error:  # lgpio's own errors pass through gpiozero unwrapped
            raise SignalError(
                f"cannot use GPIO {pin} ({name}): {error}; does another program hold it?"
            ) from error


class MockPanel(Panel):
    """Mock pins, whose recorded changes become one line of the log for each signal."""

    audible = False

    def __init__(self, options: SignalOptions, factory: Any) -> None:
        super().__init__(options, factory)
        self._forget()

    def finish(self, signal: str) -> None:
        tones, flashes = self._pulses("buzzer_pin"), self._pulses("good_led_pin")
        if tones:
            one = "1 tone" if signal == AIMING else "beep"
            log.info("mock buzzer: %s (%s)", one if tones == 1 else f"{tones} tones", signal)
        elif flashes:
            shown = "flash" if flashes == 1 else f"{flashes} flashes"
            log.info("mock good LED: %s (%s)", shown, signal)
        elif (led := self._parts.get("fault_led_pin")) and len(led.pin.states) > 1:
            log.info("mock fault LED: %s (%s)", "on" if led.value else "off", signal)
        else:
            log.info("mock pins: no change (%s)", signal)
        super().finish(signal)
        self._forget()

    def _pulses(self, name: str) -> int:
        """How often a pin left its resting state since the last report."""
        if name not in self._parts:
            return 0
        rest, *changes = (change.state for change in self._parts[name].pin.states)
        return sum(state != rest for state in changes)

    def _forget(self) -> None:
        # Mock pins would otherwise keep every change for as long as the station runs.
        for part in self._parts.values():
            part.pin.clear_states()


def open_panel(options: SignalOptions) -> Panel:
    """Mock pins are used only when asked for, or on a machine that is not a Pi."""
    if options.backend == "mock":
        log.info("the buzzer and LEDs are on mock pins")
    elif options.backend == "auto" and not _is_raspberry_pi():
        log.info("this is not a Raspberry Pi, so the buzzer and LEDs are on mock pins")
    else:
        return Panel(options, lgpio_factory() if _wired_pins(options) else None)
    from gpiozero.pins.mock import MockFactory, MockPWMPin

    return MockPanel(options, MockFactory(pin_class=MockPWMPin))


def _wired_pins(options: SignalOptions) -> dict[str, int]:
    pins = {
        "buzzer_pin": _NOT_FITTED if options.buzzer == "none" else options.buzzer_pin,
        "good_led_pin": options.good_led_pin,
        "fault_led_pin": options.fault_led_pin,
        "lamp_pin": options.lamp_pin,
    }
    return {name: pin for name, pin in pins.items() if pin != _NOT_FITTED}


def _is_raspberry_pi() -> bool:
    for path in MODEL_FILES:
        with suppress(OSError):
            if b"Raspberry Pi" in path.read_bytes():
                return True
    return False
