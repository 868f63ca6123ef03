"""Which keys give which character. A keyboard names only places, and the host's layout the rest."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

LAYOUTS = "us", "uk", "de", "fr"
# "any" has only the characters for which the other two need the same keys.
SYSTEMS = "any", "windows", "linux"

_CTRL, _SHIFT, _ALT_GR = 0x01, 0x02, 0x40
# The HID usages of the character keys, row by row. The last row opens with ISO's extra key.
_PLACES = bytes.fromhex(
    "35 1e 1f 20 21 22 23 24 25 26 27 2d 2e"
    "14 1a 08 15 17 1c 18 0c 12 13 2f 30"
    "04 16 07 09 0a 0b 0d 0e 0f 33 34 31"
    "64 1d 1b 06 19 05 11 10 36 37 38"
)


class Stroke(NamedTuple):
    """A key's HID usage, and the bits of the modifiers that are held with it."""

    key: int
    modifiers: int = 0


Keymap = Mapping[str, tuple[Stroke, ...]]

CAPS_LOCK = Stroke(0x39)
_ENTER, _ESC, _TAB, _SPACE = Stroke(0x28), Stroke(0x29), Stroke(0x2B), Stroke(0x2C)
# GS1's separator is Ctrl+]. Linux goes by the character, and Windows by its place on a US keyboard.
_SEPARATOR, _US_BRACKET = "\x1d", Stroke(0x30)
# Ctrl with these is a control character that has no key of its own, unlike Backspace, Tab or Enter.
_CONTROL_LETTERS = "abcdefgklnopqrstuvwxyz"
# Each accent as a combining mark, and the letters on which Windows puts it. Linux has more.
_ACCENTS = {
    "^": ("\N{COMBINING CIRCUMFLEX ACCENT}", "aeiouAEIOU"),
    "`": ("\N{COMBINING GRAVE ACCENT}", "aeiouAEIOU"),
    "\N{ACUTE ACCENT}": ("\N{COMBINING ACUTE ACCENT}", "aeiouyAEIOUY"),
    "\N{DIAERESIS}": ("\N{COMBINING DIAERESIS}", "aeiouyAEIOU"),
    "~": ("\N{COMBINING TILDE}", "anoANO"),
}


@dataclass(frozen=True, kw_only=True)
class _Layout:
    """What is printed on the keys.

    Attributes:
        plain, shifted: A character for each of the places, or a space for none.
        alt_gr: Pairs of a key's plain or shifted character, and what AltGr makes of it.
        dead: The accents that wait for a letter.
    """

    plain: str
    shifted: str
    alt_gr: str = ""
    dead: str = ""
    alt_gr_on: Mapping[str, str] = field(default_factory=dict)
    dead_on: Mapping[str, str] = field(default_factory=dict)


# fmt: off
_LAYOUTS = {
    "us": _Layout(
        plain=  "`1234567890-="  "qwertyuiop[]"  "asdfghjkl;'\\"  " zxcvbnm,./",
        shifted="~!@#$%^&*()_+"  "QWERTYUIOP{}"  'ASDFGHJKL:"|'   " ZXCVBNM<>?",
    ),
    "uk": _Layout(
        plain=  "`1234567890-="  "qwertyuiop[]"  "asdfghjkl;'#"  "\\zxcvbnm,./",
        shifted='¬!"£$%^&*()_+'  "QWERTYUIOP{}"  "ASDFGHJKL:@~"  "|ZXCVBNM<>?",
        alt_gr="4€",
        alt_gr_on={"windows": "`¦ aá eé ií oó uú AÁ EÉ IÍ OÓ UÚ", "linux": "|¦"},
    ),
    "de": _Layout(
        plain=  "^1234567890ß\N{ACUTE ACCENT}"  "qwertzuiopü+"  "asdfghjklöä#"  "<yxcvbnm,.-",
        shifted='°!"§$%&/()=?`'                 "QWERTZUIOPÜ*"  "ASDFGHJKLÖÄ'"  ">YXCVBNM;:_",
        alt_gr="2² 3³ 7{ 8[ 9] 0} ß\\ q@ e€ +~ <| mµ",
        dead="^`\N{ACUTE ACCENT}",
    ),
    "fr": _Layout(
        plain=  "²&é\"'(-è_çà)="  "azertyuiop^$"               "qsdfghjklmù*"  "<wxcvbn,;:!",
        shifted=" 1234567890°+"   "AZERTYUIOP\N{DIAERESIS}£"  "QSDFGHJKLM%µ"  ">WXCVBN?./§",
        alt_gr="é~ \"# '{ ([ -| è` _\\ à@ )] =} e€ $¤",
        dead="^\N{DIAERESIS}",
        dead_on={"windows": "~`"},
    ),
}
# fmt: on


def keymap(layout: str, system: str) -> Keymap:
    """The strokes for each character that can be typed. A line feed is Enter."""
    if system == "any":
        windows, linux = keymap(layout, "windows"), keymap(layout, "linux")
        return {sign: keys for sign, keys in windows.items() if linux.get(sign) == keys}
    printed = _LAYOUTS[layout]
    keys = _single_keys(printed, system)
    dead = {accent: keys.pop(accent) for accent in printed.dead + printed.dead_on.get(system, "")}
    found: dict[str, tuple[Stroke, ...]] = {}
    for accent, stroke in dead.items():
        found.update(_after_dead_key(accent, stroke, keys, system))
    return found | {sign: (stroke,) for sign, stroke in keys.items()}


def heeds_caps_lock(layout: str, text: str) -> bool:
    """On Windows, the German and French Caps Lock shifts digits and punctuation too."""
    return layout in ("de", "fr") or any(sign.isalpha() for sign in text)


def _single_keys(layout: _Layout, system: str) -> dict[str, Stroke]:
    keys = {
        sign: Stroke(place, modifiers)
        for signs, modifiers in ((layout.plain, 0), (layout.shifted, _SHIFT))
        for sign, place in zip(signs, _PLACES, strict=True)
    }
    for pair in f"{layout.alt_gr} {layout.alt_gr_on.get(system, '')}".split():
        key, modifiers = keys[pair[0]]
        keys[pair[1]] = Stroke(key, modifiers | _ALT_GR)
    controls = {chr(ord(letter) - ord("a") + 1): keys[letter] for letter in _CONTROL_LETTERS}
    controls[_SEPARATOR] = _US_BRACKET if system == "windows" else keys["]"]
    for sign, (key, modifiers) in controls.items():
        keys[sign] = Stroke(key, modifiers | _CTRL)
    return keys | {" ": _SPACE, "\n": _ENTER, "\t": _TAB, "\x1b": _ESC}


def _after_dead_key(
    accent: str, dead: Stroke, keys: Mapping[str, Stroke], system: str
) -> Iterator[tuple[str, tuple[Stroke, ...]]]:
    # After the other two, Linux turns a space into a quotation mark.
    yield accent, (dead, _SPACE if accent.isascii() or system == "windows" else dead)
    mark, letters = _ACCENTS[accent]
    for letter in letters:
        yield unicodedata.normalize("NFC", letter + mark), (dead, keys[letter])
