"""A host that is away, or goes away."""

import math
import os

import pytest

from hw.till.hid_device import HidNode
from hw.till.interface import TillError, UnsendableError
from hw.till.keyboard_sender import SETTLING, KeyboardSender
from hw.till.usb_gadget import Gadget
from tests.support.common import Clock
from tests.support.simulated_till import SimulatedHid
from tests.support.terminal import NUMBER, OTHER, keyboard_sender
from tests.support.xkb import Field, in_reports

TEXT = "95ê21\n"
# Two to see that the host is there, and two for each stroke.
REPORTS = 2 + 2 * 7
# After so many, the host has the circumflex and not yet its letter.
DEAD_KEY_WAITS = 7, 8


def cut_off(after, **host):
    host = SimulatedHid(polls=after, **host)
    host.set_caps_lock(False)
    keyboard = keyboard_sender(host, "fr")
    with pytest.raises(TillError, match="no till"):
        keyboard.send(TEXT)
    with pytest.raises(TillError, match="no till"):
        keyboard.check()
    return host, keyboard


def after_the_return(host, keyboard):
    """What the field holds once the cashier has scanned until a scan was taken."""
    host.polls, host.attached = math.inf, True
    keyboard.check()
    try:
        keyboard.send(f"{OTHER}\n")
    except UnsendableError:
        keyboard.send(f"{OTHER}\n")
    field = Field("fr").take(host.reports)
    assert field.down == []
    return field.text


@pytest.mark.parametrize("after", range(REPORTS - 1))
@pytest.mark.parametrize("unplugged", [False, True])
def test_a_host_that_stops_at_any_report_gets_no_part_joined_to_the_next_scan(after, unplugged):
    host, keyboard = cut_off(after)
    before = Field("fr").take(host.reports)
    assert before.down == []
    if unplugged:
        host.unplug()
    spoiler = "" if after < 2 else "?" if after in DEAD_KEY_WAITS else "??"
    assert after_the_return(host, keyboard) == f"{before.text}{spoiler}{OTHER}\n"


@pytest.mark.parametrize("after", range(REPORTS))
def test_without_replugging_only_a_whole_number_can_be_entered_late(after):
    entered = after_the_return(*cut_off(after, can_replug=False)).splitlines()
    assert entered[:-1] == ([TEXT.strip()] if after >= REPORTS - 2 else [])
    assert entered[-1].split("?")[-1] == OTHER


def test_a_host_that_returns_gets_no_key_until_a_scan_and_that_only_marks_the_part():
    host = SimulatedHid(polls=2 + 2 * 5)
    keyboard = keyboard_sender(host)
    with pytest.raises(TillError):
        keyboard.send(f"{NUMBER}\n")
    host.polls = math.inf
    keyboard.check()
    assert Field("us").take(host.reports).text == NUMBER[:5]
    with pytest.raises(UnsendableError, match="clear the field"):
        keyboard.send(f"{OTHER}\n")
    assert Field("us").take(host.reports).text == f"{NUMBER[:5]}??"


def test_a_key_that_was_down_long_enough_to_repeat_spoils_the_scan():
    clock = Clock()

    class Starved(SimulatedHid):
        def write(self, report):
            if len(self.reports) == 5:  # Half a second's repeats, before the second release.
                clock.sleep(0.5)
                self.reports += [bytes(8), self.reports[-1]] * 8
            super().write(report)

    host = Starved()
    keyboard = keyboard_sender(host, clock=clock)
    with pytest.raises(TillError, match="repeated"):
        keyboard.send(f"{NUMBER}\n")
    assert Field("us").take(host.reports).text == "9555555555??"
    keyboard.send(f"{OTHER}\n")
    assert Field("us").take(host.reports).text == f"9555555555??{OTHER}\n"


def test_an_idle_keyboard_is_silent_but_notices_that_the_host_has_gone():
    host = SimulatedHid()
    keyboard = keyboard_sender(host)
    for _ in range(5):
        keyboard.check()
    assert host.reports == [bytes(8)] * 2
    host.unplug()
    with pytest.raises(TillError, match="no till"):
        keyboard.check()


def test_the_pace_is_kept():
    clock = Clock()
    keyboard = keyboard_sender(SimulatedHid(), pause=0.025, clock=clock)
    keyboard.check()
    clock.sleep(SETTLING)
    keyboard.send("1234")
    assert clock.now == pytest.approx(SETTLING + 0.1)


def test_a_host_that_has_just_found_the_keyboard_is_given_time():
    clock, presses = Clock(), []

    class Timed(SimulatedHid):
        def write(self, report):
            super().write(report)
            presses.extend([clock.now] * any(report))

    host = Timed(attached=False)
    keyboard = keyboard_sender(host, clock=clock)
    with pytest.raises(TillError):
        keyboard.check()
    for arrive in lambda: setattr(host, "attached", True), lambda: host.set_caps_lock(False):
        clock.sleep(60)
        arrive()
        arrived = clock.now
        keyboard.check()
        keyboard.send("1")
        assert presses[-1] >= arrived + SETTLING


def on_node(path):
    clock = Clock()
    options = {"layout": "us", "system": "any", "pause": 0, "clock": clock, "sleep": clock.sleep}
    return KeyboardSender("it", lambda: HidNode(str(path), Gadget(path.parent)), **options)


def test_a_node_that_is_absent_or_replaced_is_opened_again(terminal):
    keyboard = on_node(terminal.path)
    for text in NUMBER, OTHER:
        terminal.close()
        for _ in range(2):
            with pytest.raises(TillError, match="cannot use it"):
                keyboard.send("1")
        terminal.plug_in()
        keyboard.send(f"{text}\n")
        reports = in_reports(terminal.read(bytes([0x28]) + bytes(13)))
        assert Field("us").take(reports).text == f"{text}\n"
    keyboard.close()


def test_the_lights_are_read_from_the_node(terminal):
    node = HidNode(str(terminal.path), Gadget())
    assert node.lights(0) is None
    os.write(terminal.till, b"\x03")
    assert (node.lights(30), node.lights(0)) == (3, None)
    node.close()


def test_a_plain_file_is_no_keyboard(tmp_path):
    (path := tmp_path / "hidg0").touch()
    with pytest.raises(TillError, match="not a device"):
        on_node(path).send(NUMBER)
    assert path.read_bytes() == b""
