"""A till's text field, behind libxkbcommon's keymaps and compose tables. It shares no code or
table with the station: reports become Linux key codes by the names that the HID standard gives."""

import ctypes
import ctypes.util
import re
import string
from functools import cache
from pathlib import Path

import pytest

HEADER = Path("/usr/include/linux/input-event-codes.h")
# From usage 4 on. Linux has one code for the American and the European backslash key.
_USAGES = [
    *string.ascii_uppercase,
    *"1234567890",
    *("ENTER", "ESC", "BACKSPACE", "TAB", "SPACE", "MINUS", "EQUAL", "LEFTBRACE", "RIGHTBRACE"),
    *("BACKSLASH", "BACKSLASH", "SEMICOLON", "APOSTROPHE", "GRAVE", "COMMA", "DOT", "SLASH"),
    "CAPSLOCK",
]
_NAMES = {**dict(enumerate(_USAGES, 4)), 100: "102ND"}
_MODIFIERS = [side + key for side in ("LEFT", "RIGHT") for key in ("CTRL", "SHIFT", "ALT", "META")]
_XKB_OFFSET = 8
_COMPOSING, _COMPOSED, _CANCELLED = 1, 2, 3
_POINTER, _INT, _TEXT = ctypes.c_void_p, ctypes.c_uint32, ctypes.c_char_p
_SIGNATURES = {
    "context_new": (_POINTER, _INT),
    "keymap_new_from_names": (_POINTER, _POINTER, _POINTER, _INT),
    "state_new": (_POINTER, _POINTER),
    "state_update_key": (_INT, _POINTER, _INT, _INT),
    "state_key_get_one_sym": (_INT, _POINTER, _INT),
    "state_key_get_utf32": (_INT, _POINTER, _INT),
    "compose_table_new_from_locale": (_POINTER, _POINTER, _TEXT, _INT),
    "compose_state_new": (_POINTER, _POINTER, _INT),
    "compose_state_feed": (_INT, _POINTER, _INT),
    "compose_state_get_status": (_INT, _POINTER),
    "compose_state_get_utf8": (_INT, _POINTER, _TEXT, ctypes.c_size_t),
}


@cache
def _library():
    name = ctypes.util.find_library("xkbcommon")
    if not (name and HEADER.exists() and Path("/usr/share/X11/locale/compose.dir").exists()):
        pytest.skip("needs libxkbcommon0, xkb-data, libx11-data and linux-libc-dev")
    library = ctypes.CDLL(name)
    for function, (result, *arguments) in _SIGNATURES.items():
        found = getattr(library, f"xkb_{function}")
        found.restype, found.argtypes = result, arguments
    return library


@cache
def _key_codes():
    found = re.findall(r"#define KEY_(\w+)\s+(\d+)\b", HEADER.read_text())
    return {name: int(code) for name, code in found}


@cache
def _tables(layout, variant):
    xkb = _library()
    context = xkb.xkb_context_new(0)
    layout = {"uk": "gb"}.get(layout, layout)
    names = (_TEXT * 5)(b"evdev", b"pc105", layout.encode(), variant.encode(), b"")
    keymap = xkb.xkb_keymap_new_from_names(context, names, 0)
    compose = xkb.xkb_compose_table_new_from_locale(context, b"en_US.UTF-8", 0)
    assert keymap and compose
    return keymap, compose


class Field:
    def __init__(self, layout, variant="", caps_lock=False):
        keymap, compose = _tables(layout, variant)
        self._xkb = _library()
        self._state = self._xkb.xkb_state_new(keymap)
        self._compose = self._xkb.xkb_compose_state_new(compose, 0)
        self.text, self.down = "", []
        if caps_lock:
            for pressed in True, False:
                self.key(_key_codes()["CAPSLOCK"], pressed)

    def take(self, reports):
        for report in reports:
            assert len(report) == 8
            names = [name for bit, name in enumerate(_MODIFIERS) if report[0] >> bit & 1]
            names += [_NAMES[usage] for usage in report[2:] if usage]
            codes = [_key_codes()[name] for name in names]
            for code in [code for code in self.down if code not in codes]:
                self.key(code, False)
            for code in [code for code in codes if code not in self.down]:
                self.key(code, True)
        return self

    def key(self, code, pressed):
        if pressed:
            self.down.append(code)
            self._enter(self._character(code + _XKB_OFFSET))
        else:
            self.down.remove(code)
        self._xkb.xkb_state_update_key(self._state, code + _XKB_OFFSET, pressed)

    def _character(self, code):
        xkb = self._xkb
        symbol = xkb.xkb_state_key_get_one_sym(self._state, code)
        if not xkb.xkb_compose_state_feed(self._compose, symbol):  # A modifier.
            return ""
        status = xkb.xkb_compose_state_get_status(self._compose)
        if status == _COMPOSED:
            buffer = ctypes.create_string_buffer(16)
            xkb.xkb_compose_state_get_utf8(self._compose, buffer, len(buffer))
            return buffer.value.decode()
        if status in (_COMPOSING, _CANCELLED):
            return ""
        return chr(xkb.xkb_state_key_get_utf32(self._state, code)).strip("\0")

    def _enter(self, character):
        if character != "\b":
            self.text += character.replace("\r", "\n")
        elif not self.text.endswith(("\n", "\t")):
            self.text = self.text[:-1]


def in_reports(stream):
    return [stream[start : start + 8] for start in range(0, len(stream), 8)]
