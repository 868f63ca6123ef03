"""The buzzer and the LEDs, on gpiozero's mock pins. tests/kernel has them on real ones."""

import logging
import sys
import threading

import pytest
from gpiozero.pins.mock import MockFactory, MockPWMPin

from hw.signals.panel import MockPanel, Panel
from hw.signals.player import SignalError, SignalOptions, Signals, open_signals
from tests.support.lgpio_double import LGPIO, PI

BUZZER, GOOD, FAULT = 18, 17, 27
TIMEOUT = 30


class Board:
    """Notes, for each pause that the player makes, its length and the pins that were high."""

    def __init__(self, panel=Panel, **options):
        self.factory = MockFactory(pin_class=MockPWMPin)
        self.pins = {number: self.factory.pin(number) for number in (BUZZER, GOOD, FAULT)}
        self.timeline = []
        self.playing, self.may_go_on = threading.Event(), threading.Event()
        self.may_go_on.set()
        pins = panel(SignalOptions(**options), self.factory)
        self.signals = Signals(pins, self._sleep, wait=self._wait)

    def _wait(self, interruption, seconds):
        """A pause that is cut short is noted as lasting no time."""
        self.playing.set()
        assert self.may_go_on.wait(TIMEOUT)
        self._sleep(0 if interruption.is_set() else seconds)
        return interruption.is_set()

    def _sleep(self, seconds):
        self.playing.set()
        assert self.may_go_on.wait(TIMEOUT)
        self.timeline.append((seconds, {number for number, pin in self.pins.items() if pin.state}))

    def play(self, *names):
        for name in names:
            getattr(self.signals, name)()
        self.signals.close()
        return self.timeline

    def stall_in(self, name):
        """Start a signal, and hold the player inside its first note."""
        self.may_go_on.clear()
        getattr(self.signals, name)()
        assert self.playing.wait(TIMEOUT)


BEEP = [(0.09, {BUZZER, GOOD}), (0.06, set())]
READY = [(0.03, {BUZZER, GOOD}), (0.04, set()), (0.25, {BUZZER, GOOD}), (0.1, set())]
ALARM = [(0.25, {BUZZER, FAULT}), (0.1, {FAULT})] * 3


@pytest.mark.parametrize("buzzer", ["active", "passive"])
@pytest.mark.parametrize(
    ("name", "timeline"),
    [
        ("good_read", BEEP),
        ("ready", READY),
        ("fault", ALARM),
        ("undelivered", ALARM),
        ("unknown_product", [(0.05, {BUZZER}), (0.05, set()), (0.05, {BUZZER}), (0.12, set())]),
        (
            "card",
            [*[(0.04, {BUZZER, GOOD}), (0.04, set())] * 2, (0.04, {BUZZER, GOOD}), (0.12, set())],
        ),
        (
            "subtracted",
            [(0.2, {BUZZER, GOOD}), (0.05, set()), (0.04, {BUZZER, GOOD}), (0.12, set())],
        ),
        ("refused", [(0.6, {BUZZER}), (0.12, set())]),
    ],
)
def test_each_signal_has_its_own_rhythm(buzzer, name, timeline):
    assert Board(buzzer=buzzer).play(name) == timeline


def test_parts_go_on_the_pins_given_and_may_be_left_out():
    board = Board(buzzer_pin=GOOD, good_led_pin=0, fault_led_pin=BUZZER)
    assert board.play("good_read") == [(0.09, {GOOD}), (0.06, set())]
    assert Board(buzzer="none").play("good_read") == [(0.09, {GOOD}), (0.06, set())]


def test_the_fault_led_stays_lit_until_it_is_cleared():
    lit_beep = [(seconds, high | {FAULT}) for seconds, high in BEEP]
    timeline = Board().play("fault", "good_read", "clear_fault", "good_read")
    assert timeline == ALARM + lit_beep + BEEP


def test_callers_never_wait_and_no_beep_is_lost_or_merged():
    board = Board()
    board.stall_in("good_read")
    callers = [threading.Thread(target=board.signals.good_read) for _ in range(50)]
    for caller in callers:
        caller.start()
    for caller in callers:
        caller.join(TIMEOUT)
    assert not any(caller.is_alive() for caller in callers)
    assert board.timeline == []
    board.may_go_on.set()
    assert board.play() == BEEP * 51


def test_a_dead_till_delays_no_beep_and_the_last_alarm_is_whole():
    board = Board()
    board.stall_in("undelivered")
    for _ in range(3):
        board.signals.good_read()
        board.signals.undelivered()
    board.may_go_on.set()
    lit_beep = [(seconds, high | {FAULT}) for seconds, high in BEEP]
    assert board.play() == [(0, {BUZZER, FAULT}), (0, {FAULT}), *lit_beep * 3, *ALARM]


def test_a_fault_on_every_frame_does_not_queue_up():
    board = Board()
    board.stall_in("fault")
    for _ in range(1000):
        board.signals.fault()
    board.may_go_on.set()
    assert board.play() == ALARM * 2


def test_the_lamp_does_not_wait_for_a_signal_and_goes_out_on_closing():
    board = Board(lamp_pin=22)
    board.stall_in("fault")
    board.signals.lamp(True)
    assert board.factory.pin(22).state
    lamp = board.factory.pin(22)
    board.may_go_on.set()
    board.play()
    board.signals.lamp(True)
    assert (lamp.state, lamp.function) == (False, "input")


def test_signals_after_closing_are_ignored():
    board = Board()
    board.signals.close()
    assert board.play("good_read") == []


def test_a_failing_pin_is_logged_once_and_the_buzzer_is_not_left_on(caplog):
    def fail(value):
        if value:
            raise OSError("GPIO not allocated")

    board = Board()
    board.pins[GOOD]._set_state = fail
    board.play("good_read", "good_read", "fault")
    assert caplog.messages == ["the buzzer or an LED cannot be driven: GPIO not allocated"]
    assert board.timeline == ALARM
    assert [change.state for change in board.pins[BUZZER].states] == [0] + [1, 0] * 5


@pytest.mark.parametrize("options", [{}, {"buzzer": "passive"}, {"buzzer_inverted": True}])
def test_mock_pins_log_one_line_for_each_signal(caplog, options):
    caplog.set_level(logging.INFO)
    board = Board(MockPanel, **options)
    board.play("ready", "clear_fault", *["good_read"] * 20, "fault", "clear_fault")
    assert caplog.messages == [
        "mock buzzer: 2 tones (ready)",
        *["mock buzzer: beep (good read)"] * 20,
        "mock buzzer: 3 tones (fault)",
        "mock fault LED: off (fault cleared)",
    ]
    assert max(len(pin.states) for pin in board.pins.values()) <= 2


def test_the_mock_log_claims_no_beep_without_a_buzzer(caplog):
    caplog.set_level(logging.INFO)
    Board(MockPanel, buzzer="none").play("good_read")
    assert caplog.messages == ["mock good LED: flash (good read)"]


BRCMSTB = "gpio-brcmstb@107d508500"


@pytest.mark.parametrize(
    ("chips", "header"),
    [
        ({11: BRCMSTB, 12: BRCMSTB, 15: "pinctrl-rp1"}, 15),
        ({0: BRCMSTB, 4: "pinctrl-rp1"}, 4),
        ({0: "pinctrl-rp1", 10: BRCMSTB}, 0),
        ({0: "ftdi-cbus", 1: "pinctrl-bcm2835"}, 1),
        ({0: "a later board's", 1: BRCMSTB}, 0),
    ],
)
def test_the_headers_chip_is_found_by_its_label(machine, chips, header):
    machine(PI, LGPIO, chips)
    open_signals(SignalOptions()).close()
    assert (sys.modules["lgpio"].used, sys.modules["lgpio"].chips) == ({header}, [])


@pytest.mark.parametrize(("chips", "found"), [({}, "none"), ({11: BRCMSTB}, "gpiochip11")])
def test_a_missing_header_is_not_blamed_on_the_group(machine, chips, found):
    machine(PI, LGPIO, chips)
    with pytest.raises(SignalError, match=rf"no GPIO chip is the header's \(found: {found}"):
        open_signals(SignalOptions())


def test_a_pi_never_falls_back_to_mock_pins(machine, monkeypatch):
    machine(PI)
    monkeypatch.setenv("GPIOZERO_PIN_FACTORY", "mock")
    with pytest.raises(SignalError, match="install python3-lgpio"):
        open_signals(SignalOptions())


def test_lgpio_that_is_asked_for_is_required_on_any_machine(machine):
    machine("A laptop")
    with pytest.raises(SignalError, match="cannot load lgpio"):
        open_signals(SignalOptions(backend="lgpio"))


@pytest.mark.parametrize(("model", "backend"), [("A laptop", "auto"), (PI, "mock")])
def test_mock_pins_are_announced(machine, caplog, model, backend):
    machine(model)
    signals = open_signals(SignalOptions(backend=backend))
    signals.good_read()
    signals.close()
    announcement, beep = caplog.messages
    assert announcement.endswith("the buzzer and LEDs are on mock pins")
    assert beep == "mock buzzer: beep (good read)"


def test_a_pi_with_nothing_wired_needs_no_lgpio(machine, caplog):
    machine(PI)
    signals = open_signals(SignalOptions(buzzer="none", good_led_pin=0, fault_led_pin=0))
    signals.close()
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"buzzer": "loud"}, "buzzer must be one of active, passive, none"),
        ({"backend": "pigpio"}, "backend must be one of"),
        ({"tone_hz": 20_000}, "tone_hz must be from 100 to 10000"),
        ({"buzzer_pin": 40}, "buzzer_pin must be a GPIO number from 2 to 27"),
        ({"good_led_pin": 18}, "good_led_pin must differ from buzzer_pin"),
    ],
)
def test_a_bad_option_is_named(options, message):
    with pytest.raises(ValueError, match=f"^{message}"):
        SignalOptions(**options)
