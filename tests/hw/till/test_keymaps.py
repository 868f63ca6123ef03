"""What is typed, as an independent keymap reads it."""

import random
import string

import pytest

from hw.till.interface import TillError, UnsendableError
from hw.till.keymaps import LAYOUTS, keymap
from tests.support.simulated_till import SimulatedHid
from tests.support.terminal import NUMBER, keyboard_sender
from tests.support.xkb import Field

ASCII = string.ascii_letters + string.digits + string.punctuation + " "
OWN = {"us": "", "uk": "£€¬", "de": "äöüÄÖÜß€§°µ²éÈô", "fr": "éèçàùâÊëÿ€£§°µ"}
DIGIT_TWO, DIGIT_SEVEN, SPACE, ALT_GR = 0x1F, 0x24, 0x2C, 0x40
ESC, US_BRACKET, CTRL = 0x29, 0x30, 0x01


def typed(text, layout, system="linux", **host):
    host = SimulatedHid(**host)
    keyboard_sender(host, layout, system).send(text)
    return host.reports


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("system", ["any", "linux"])
def test_every_character_arrives_in_any_order(layout, system):
    signs = list(keymap(layout, system))
    text = "".join(signs + random.Random(1).choices(signs, k=2000) + [sign * 2 for sign in signs])
    field = Field(layout).take(typed(text, layout, system))
    assert (field.text, field.down) == (text, [])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_has_all_of_ascii_and_its_own_letters(layout):
    wanted = set(ASCII + OWN[layout])
    assert wanted <= keymap(layout, "windows").keys() & keymap(layout, "linux").keys()
    assert wanted - keymap(layout, "any").keys() == set("~`" if layout == "fr" else "")


def test_the_keymap_that_judges_can_tell_a_wrong_layout():
    assert Field("fr").take(typed("112", "us")).text == "&&é"
    assert Field("de").take(typed("yz-", "us")).text == "zyß"


def test_on_a_french_windows_two_more_keys_are_dead():
    keys = keymap("fr", "windows")
    assert keys["~"] == ((DIGIT_TWO, ALT_GR), (SPACE, 0))
    assert keys["`"] == ((DIGIT_SEVEN, ALT_GR), (SPACE, 0))
    assert keys["ñ"] == ((DIGIT_TWO, ALT_GR), *keys["n"])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_control_characters_are_typed_as_control_keys(layout):
    text = "\x02\x1b10A\x1d17\x1a\x03"
    assert Field(layout).take(typed(text, layout)).text == text
    assert keymap(layout, "any")["\x1b"] == ((ESC, 0),)
    assert keymap(layout, "windows")["\x1d"] == ((US_BRACKET, CTRL),)
    assert ("\x1d" in keymap(layout, "any")) == (layout in ("us", "uk"))


def test_each_key_is_released_before_the_next():
    reports = typed("1100\n", "uk")
    assert [any(report) for report in reports] == [False] * 2 + [True, False] * 5


@pytest.mark.parametrize(("layout", "text"), [("us", "12ä"), ("fr", "12~"), ("de", "12\x08")])
def test_of_a_text_that_the_layout_lacks_nothing_is_typed(layout, text):
    host = SimulatedHid()
    with pytest.raises(UnsendableError, match="has no key for"):
        keyboard_sender(host, layout).send(text)
    assert host.reports == []


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("on", [True, False])
@pytest.mark.parametrize("told", [True, False])
def test_caps_lock_changes_nothing_and_is_left_as_it_was(layout, on, told):
    host = SimulatedHid(caps_lock=on)
    if told:
        host.set_caps_lock(on)
    keyboard = keyboard_sender(host, layout)
    for _ in range(2):
        keyboard.send("aB3-\n")
    assert (Field(layout, caps_lock=on).take(host.reports).text, host.caps_lock) == (
        "aB3-\n" * 2,
        on,
    )


@pytest.mark.parametrize(("layout", "taps"), [("us", 0), ("uk", 0), ("de", 2), ("fr", 2)])
def test_digits_are_typed_without_caps_lock_where_windows_would_shift_them(layout, taps):
    reports = typed(NUMBER, layout, caps_lock=True)
    assert sum(report[2] == 0x39 for report in reports) == taps


def test_a_host_that_never_tells_of_its_lights_is_asked_once():
    host = SimulatedHid(tells_lights=False)
    keyboard = keyboard_sender(host)
    keyboard.send("a")
    keyboard.send("b")
    assert Field("us").take(host.reports).text == "ab"
    assert sum(report[2] == 0x39 for report in host.reports) == 2


def test_a_caps_lock_that_stays_on_stops_the_scan():
    host = SimulatedHid(obeys_caps_lock=False)
    host.set_caps_lock(True)
    with pytest.raises(UnsendableError, match="Caps Lock is on"):
        keyboard_sender(host, "fr").send(NUMBER)
    assert Field("fr").take(host.reports).text == ""


def test_caps_lock_pressed_midway_stops_the_scan():
    class Clumsy(SimulatedHid):
        def write(self, report):
            super().write(report)
            if len(self.reports) == 5:
                self.set_caps_lock(True)

    host = Clumsy()
    host.set_caps_lock(False)
    keyboard = keyboard_sender(host)
    with pytest.raises(TillError, match="Caps Lock was pressed"):
        keyboard.send("abcdef\n")
    keyboard.check()
    assert Field("us").take(host.reports).text == "ab??"
