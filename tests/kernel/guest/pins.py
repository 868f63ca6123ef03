"""The buzzer and the LEDs, through real lgpio and the driver of an emulated Pi 3.

The guest's clock counts instructions, so its times do not depend on the machine that runs it.
"""

import re
import subprocess
import sys
import time
from contextlib import closing
from itertools import pairwise
from pathlib import Path
from statistics import median

import lgpio
import pytest

from hw.signals.chip import header_chip
from hw.signals.player import SignalError, SignalOptions, open_signals
from tests.support.paths import ROOT
from tests.support.waiting import until

BUZZER, GOOD, FAULT, LAMP = 18, 17, 27, 22
TRACING = Path("/sys/kernel/tracing")
REGISTERS = Path("/sys/kernel/debug/pinctrl/3f200000.gpio-pinctrl-bcm2835/pins")
NOBODY = 65534
# Seconds by which a note may be off. lgpio's thread starts a tone up to 20 ms late.
LEEWAY = 0.025
# Of each signal: its notes as seconds and pitch, and the LED that is lit with them.
SIGNALS = {
    "ready": ([(0.03, 0.6), (0.25, 0.8)], GOOD),
    "good_read": ([(0.09, 1)], GOOD),
    "unknown_product": ([(0.05, 1), (0.05, 0.75)], None),
    "refused": ([(0.6, 0.45)], None),
    "card": ([(0.04, 0.6), (0.04, 0.8), (0.04, 1)], GOOD),
    "subtracted": ([(0.2, 0.8), (0.04, 0.6)], GOOD),
    "fault": ([(0.25, 0.3)] * 3, FAULT),
    "undelivered": ([(0.25, 0.3)] * 3, FAULT),
}


def driven():
    """The level of each pin that is an output, from the chip's registers."""
    found = re.findall(r"pin (\d+) .* gpio_out in (hi|lo)", REGISTERS.read_text())
    return {int(pin): level == "hi" for pin, level in found}


class Trace:
    """The kernel's record of each write to a pin, from now on."""

    def __init__(self):
        (TRACING / "trace").write_text("")
        (TRACING / "events/gpio/gpio_value/enable").write_text("1")
        chips = Path("/sys/kernel/debug/gpio").read_text()
        self._first = int(re.search(r"GPIOs (\d+)-.*pinctrl-bcm2835", chips)[1])

    def writes(self, pin):
        pattern = rf"([\d.]+): gpio_value: {self._first + pin} set (\d)"
        found = re.findall(pattern, (TRACING / "trace").read_text())
        return [(float(when), level == "1") for when, level in found]

    def pulses(self, pin, resting=False):
        """When each began and ended."""
        changes, level = [], resting
        for when, written in self.writes(pin):
            changes += [when] * (written != level)
            level = written
        assert level == resting
        return list(zip(changes[::2], changes[1::2], strict=True))


def play(name, **options):
    with closing(open_signals(SignalOptions(**options))) as signals:
        trace = Trace()
        getattr(signals, name)()
    return trace


def tones(pulses):
    """A square wave's runs, as seconds and hertz."""
    runs = [[pulses[0][0]]]
    for (earlier, _), (start, _) in pairwise(pulses):
        if start - earlier > LEEWAY / 2:
            runs.append([])
        runs[-1].append(start)
    return [(run[-1] - run[0], 1 / median(b - a for a, b in pairwise(run))) for run in runs]


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("name", SIGNALS)
def test_each_signal_switches_an_active_buzzer_and_its_led(name, inverted):
    (notes, led), trace = SIGNALS[name], play(name, buzzer_inverted=inverted)
    sounds = trace.pulses(BUZZER, resting=inverted)
    assert [end - start for start, end in sounds] == [
        pytest.approx(seconds, abs=LEEWAY / 2) for seconds, _ in notes
    ]
    flashes = [pytest.approx(sound, abs=LEEWAY / 2) for sound in sounds]
    assert trace.pulses(GOOD) == (flashes if led == GOOD else [])
    lit_throughout = [on < sounds[0][0] and sounds[-1][1] < off for on, off in trace.pulses(FAULT)]
    assert lit_throughout == [True] * (led == FAULT)


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("name", SIGNALS)
def test_each_signal_gives_a_passive_buzzer_its_tones(name, inverted):
    trace = play(name, buzzer="passive", tone_hz=2000, buzzer_inverted=inverted)
    assert tones(trace.pulses(BUZZER, resting=inverted)) == [
        (pytest.approx(seconds, abs=LEEWAY), pytest.approx(2000 * pitch, rel=0.02))
        for seconds, pitch in SIGNALS[name][0]
    ]


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("aiming", [False, True])
def test_a_silent_passive_buzzer_is_not_pulsed_and_rests_at_its_quiet_level(aiming, inverted):
    options = SignalOptions(buzzer="passive", buzzer_inverted=inverted)
    with closing(open_signals(options)) as signals:
        for size in (0, 3, 5):
            trace = Trace()
            signals.aim(size, 5) if aiming else signals.good_read()
            time.sleep(0.1)
            signals.stop_aiming()
            time.sleep(0.2)
            assert trace.pulses(BUZZER, resting=inverted)
            trace = Trace()
            time.sleep(0.1)
            assert (trace.writes(BUZZER), driven()[BUZZER]) == ([], inverted)


def test_the_pins_hold_their_levels_and_are_released():
    before = driven()
    with closing(open_signals(SignalOptions(lamp_pin=LAMP))) as signals:
        resting = before | dict.fromkeys((BUZZER, GOOD, FAULT, LAMP), False)
        assert driven() == resting
        signals.lamp(True)
        signals.fault()
        until(lambda: driven() == resting | {LAMP: True, FAULT: True, BUZZER: True})
        signals.clear_fault()
        until(lambda: driven() == resting | {LAMP: True})
    assert driven() == before


def test_the_chip_is_found_by_its_label_whatever_its_number():
    """As on a Pi 5, where the header has been chip 15."""
    assert header_chip() == (0, "pinctrl-bcm2835")
    moves = [("/dev/gpiochip0", "/dev/gpiochip15"), ("/dev/gpiochip1", "/dev/gpiochip0")]
    for old, new in moves:
        Path(old).rename(new)
    try:
        assert header_chip() == (15, "pinctrl-bcm2835")
        assert len(play("good_read").pulses(BUZZER)) == 1
    finally:
        for old, new in reversed(moves):
            Path(new).rename(old)


def test_a_pin_that_another_program_holds_is_left_alone_and_the_others_are_released():
    other = lgpio.gpiochip_open(0)
    lgpio.gpio_claim_output(other, FAULT, 1)
    held = driven()
    with pytest.raises(SignalError, match=r"GPIO 27 .*GPIO busy.*another program"):
        open_signals(SignalOptions())
    assert driven() == held
    lgpio.gpiochip_close(other)


@pytest.mark.parametrize(
    ("folder", "cure"), [("/tmp", "in group gpio"), ("/", "a writable working directory")]
)
def test_an_account_that_lacks_a_right_is_told_which(folder, cure):
    Path("/tmp").chmod(0o1777)
    program = f"""import sys; sys.path.append("{ROOT}")
from hw.signals.player import SignalOptions, open_signals
open_signals(SignalOptions())"""
    options = {"user": NOBODY, "cwd": folder, "text": True, "capture_output": True}
    said = subprocess.run([sys.executable, "-c", program], **options).stderr
    assert re.search(f"SignalError: .*{cure}", said), said
