"""Checks that the pins can be claimed and, if asked, works the buzzer and the LEDs."""

import sys
import time
from collections.abc import Callable
from contextlib import closing, nullcontext

from appliance.doctor.empty_folder import in_empty_folder
from appliance.doctor.finding import CheckResult, fault, fault_from, ok, warn
from appliance.doctor.running import Running
from hw.signals.chip import SignalError, header_chip
from hw.signals.panel import Panel, SignalOptions, _is_raspberry_pi, _wired_pins, open_panel

# How often each part is switched on, and for how many seconds, with as long between.
_PULSES, _PULSE = 3, 0.3
_PARTS = {
    "buzzer_pin": "the buzzer",
    "good_led_pin": "the good LED",
    "fault_led_pin": "the fault LED",
    "lamp_pin": "the lamp",
}


def are_real(options: SignalOptions) -> bool:
    lgpio = options.backend == "lgpio" or (options.backend == "auto" and _is_raspberry_pi())
    return lgpio and bool(_wired_pins(options))


def check_pins(
    options: SignalOptions,
    running: Running | None,
    *,
    beep: bool = False,
    flash: bool = False,
    sleep: Callable[[float], None] = time.sleep,
) -> CheckResult:
    wired = _wired_pins(options)
    wanted = [name for name in _PARTS if (beep if name == "buzzer_pin" else flash)]
    if wanted and not wired.keys() & wanted:
        return fault("no such part is fitted", "give its GPIO number under [signals]")
    if not are_real(options):
        return _mock_pins(options, asked=bool(wanted))
    if running and wanted:
        return fault(
            "the running station holds the pins",
            "stop it with `sudo systemctl stop scanstation`, try again, and start it afterwards",
        )
    worked = [name for name in wanted if name in wired]
    try:
        # Within the station itself lgpio is loaded, and other threads use the working directory.
        with nullcontext() if "lgpio" in sys.modules else in_empty_folder():
            chip = header_chip()
            if running:
                return ok(f"lgpio on {chip}, held by the running station")
            with closing(open_panel(options)) as panel:
                for name in worked:
                    _pulse(panel, name, sleep)
    except SignalError as error:
        return fault_from(str(error), "check [signals] in the settings")
    if not worked:
        return ok(f"lgpio on {chip}, GPIO {', '.join(map(str, wired.values()))}")
    parts = ", then ".join(f"{_PARTS[name]} on GPIO {wired[name]}" for name in worked)
    return ok(f"{_PULSES} pulses each went to {parts}. If one was missing, check its wiring")


def _mock_pins(options: SignalOptions, *, asked: bool) -> CheckResult:
    if not _wired_pins(options):
        return ok("none is in use")
    detail = "mock pins, so nothing sounds or lights"
    if _is_raspberry_pi():
        return (fault if asked else warn)(detail, 'set signals.backend = "auto"')
    if asked:
        return fault(detail, 'use a Raspberry Pi, or set signals.backend = "lgpio"')
    return ok(f"{detail}: this is not a Raspberry Pi")


def _pulse(panel: Panel, name: str, sleep: Callable[[float], None]) -> None:
    for on in (True, False) * _PULSES:
        if name == "good_led_pin":
            panel.light_good(on)
        elif name == "fault_led_pin":
            panel.light_fault(on)
        elif name == "lamp_pin":
            panel.light_lamp(on)
        elif on:
            panel.sound(1.0)
        else:
            panel.silence()
        sleep(_PULSE)
