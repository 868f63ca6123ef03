"""The aiming tone, on gpiozero's mock pins."""

import itertools
import logging

import pytest

from hw.signals.aiming_tone import aiming_pulse
from hw.signals.panel import MockPanel
from hw.signals.player import AIM_LASTS
from tests.support.buzzer_listener import Ear

BEEP_SECONDS, BEEP_HERTZ = 0.09, 2700
BOTH = pytest.mark.parametrize("buzzer", ["active", "passive"])


def first_pulse(buzzer, size, alignment):
    ear = Ear(buzzer)
    ear.signals.aim(size, alignment)
    ear.let_pass(0.1)
    ear.close()
    return [(round(s.seconds, 3), s.sounding and (s.hertz or True)) for s in ear.heard[:2]]


def test_on_a_passive_buzzer_size_sets_the_pitch_and_alignment_the_duty_cycle():
    assert first_pulse("passive", 5, 3) == [(0.03, 1350), (0.02, False)]
    assert first_pulse("passive", 1, 4) == [(0.04, 675), (0.01, False)]
    assert first_pulse("passive", 5, 5) == [(0.05, 1350), (0.05, 1350)]
    assert first_pulse("passive", 5, 0) == [(0, False), (0.05, False)]


def test_on_an_active_buzzer_both_set_the_rate():
    assert first_pulse("active", 0, 5) == [(0.015, True), (0.485, False)]
    assert first_pulse("active", 5, 3) == [(0.015, True), (0.094, False)]
    assert first_pulse("active", 5, 5) == [(0.015, True), (0.056, False)]


def test_no_aim_sounds_like_the_beep():
    for scores in itertools.product(range(6), repeat=2):
        assert aiming_pulse(*scores, passive=True).pitch <= 1 / 2
        tick = aiming_pulse(*scores, passive=False)
        assert tick.sound < BEEP_SECONDS / 5 < tick.silence


@BOTH
@pytest.mark.parametrize("into", [0, 0.04], ids=["in a pulse", "between pulses"])
def test_the_beep_cuts_it_short_with_no_time_passing(buzzer, into):
    ear = Ear(buzzer)
    ear.signals.aim(1, 3)
    ear.let_pass(into)
    assert bool(ear.pin.state) == (into == 0)
    ear.signals.good_read()
    ear.settle()
    ear.close()
    beep, pause = ear.heard[-2:]
    hertz = BEEP_HERTZ if buzzer == "passive" else None
    assert beep == (ear.clock(), BEEP_SECONDS, True, hertz, False)
    assert not (pause.sounding or pause.aiming)


@BOTH
def test_an_aim_between_two_beeps_does_not_come_between_them(buzzer):
    ear = Ear(buzzer)
    for _ in range(50):
        ear.signals.good_read()
        ear.signals.aim(5, 5)
    ear.close()
    assert [s.seconds for s in ear.heard if not s.aiming] == [BEEP_SECONDS, 0.06] * 50
    assert not any(a.seconds == BEEP_SECONDS and b.aiming for a, b in itertools.pairwise(ear.heard))


@BOTH
def test_it_lapses_unless_it_is_renewed(buzzer):
    ear = Ear(buzzer)
    ear.signals.aim(5, 5)
    ear.let_pass(2)
    assert ear.tone(AIM_LASTS - 0.1) and not ear.tone(AIM_LASTS + 0.02)
    assert not ear.pin.state
    ear.signals.aim(5, 5)
    ear.settle()
    assert ear.pin.state
    ear.close()


@BOTH
@pytest.mark.parametrize("ending", ["stop_aiming", "close"])
def test_it_ends_at_once(buzzer, ending):
    ear = Ear(buzzer)
    ear.signals.aim(5, 5)
    ear.settle()
    assert ear.pin.state
    ear.signals.stop_aiming() if ending == "stop_aiming" else ear.close()
    ear.settle()
    ear.close()
    assert [bool(change.state) for change in ear.pin.states][:3] == [False, True, False]
    assert len(ear.heard) == 1


def test_a_pin_that_fails_does_not_end_it_for_good(monkeypatch, caplog):
    ear = Ear("active")
    with monkeypatch.context() as patch:
        patch.setattr(type(ear.signals._panel), "sound", lambda self, pitch: 1 / 0)
        ear.signals.aim(5, 5)
        ear.settle()
    ear.signals.aim(5, 5)
    ear.settle()
    assert ear.pin.state
    ear.close()
    assert caplog.text.count("cannot be driven") == 1


def test_mock_pins_do_not_log_it_as_a_beep(caplog):
    caplog.set_level(logging.INFO)
    ear = Ear("passive", MockPanel)
    ear.signals.aim(5, 5)
    ear.settle()
    ear.signals.good_read()
    ear.close()
    assert caplog.messages == ["mock buzzer: 1 tone (aiming)", "mock buzzer: beep (good read)"]
