"""Text in, modules out: the bars of a code, for the renderer and for checking a fit."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from decoder._result import Symbology
from decoder._symbols import tables
from decoder._symbols.code128 import with_check

Modules = NDArray[np.bool_]

# The standard allows 7 to 12 modules before an add-on; 9 suits every main symbol.
ADDON_GAP = 9
_DIGITS = {Symbology.EAN_13: 13, Symbology.UPC_A: 12, Symbology.EAN_8: 8, Symbology.UPC_E: 8}
_CODE_128_SHIFT = 98


def encode(symbology: Symbology, text: str, addon: str | None = None) -> Modules:
    """The modules of a code from its first bar to its last; True is a bar.

    The check digit is drawn as given, right or wrong.
    """
    if symbology is Symbology.CODE_128:
        return encode_code_128(_code_128_values(text))
    _require_digits(text, (_DIGITS[symbology],), str(symbology))
    widths = _retail_widths(symbology, text)
    if addon is not None:
        _require_digits(addon, (2, 5), "An add-on")
        widths += [ADDON_GAP, *_addon_widths(addon)]
    return modules_of(widths)


def encode_code_128(values: Sequence[int]) -> Modules:
    """The modules for a start value and data values; the check and stop characters are added."""
    symbols = [*with_check(values), tables.STOP]
    widths = [width for value in symbols for width in tables.CODE_128_SYMBOLS[value]]
    return modules_of([*widths, tables.CODE_128_CLOSING_BAR])


def modules_of(widths: Sequence[int]) -> Modules:
    """Modules from the widths of alternating bars and spaces, the first a bar."""
    return np.repeat(np.arange(len(widths)) % 2 == 0, widths)


def _require_digits(text: str, lengths: tuple[int, ...], what: str) -> None:
    if len(text) not in lengths or not (text.isascii() and text.isdigit()):
        raise ValueError(f"{what} needs {' or '.join(map(str, lengths))} digits, not {text!r}")


def _digit_widths(digits: str, sets: Iterable[str]) -> list[int]:
    table = {"A": tables.SET_A, "B": tables.SET_B}
    return [w for digit, name in zip(digits, sets, strict=True) for w in table[name][int(digit)]]


def _retail_widths(symbology: Symbology, text: str) -> list[int]:
    if symbology is Symbology.UPC_E:
        body = _digit_widths(text[1:7], tables.upc_e_sets(int(text[0]), int(text[7])))
        return [*tables.SIDE_GUARD, *body, *tables.UPC_E_END_GUARD]
    if symbology is Symbology.EAN_8:
        sets = "AAAA"
    else:
        text = text.zfill(13)
        sets, text = tables.EAN_13_SETS[int(text[0])], text[1:]
    half = len(sets)
    left, right = _digit_widths(text[:half], sets), _digit_widths(text[half:], "A" * half)
    return [*tables.SIDE_GUARD, *left, *tables.CENTRE_GUARD, *right, *tables.SIDE_GUARD]


def _addon_widths(digits: str) -> list[int]:
    widths = list(tables.ADDON_GUARD)
    for digit, name in zip(digits, tables.addon_sets(digits), strict=True):
        widths += [*_digit_widths(digit, name), *tables.ADDON_SEPARATOR]
    return widths[: -len(tables.ADDON_SEPARATOR)]


def _code_128_values(text: str) -> list[int]:
    """Code set C for an even run of digits, otherwise set B with shifts for control characters."""
    if not text or not text.isascii():
        raise ValueError(f"Code 128 needs one or more ASCII characters, not {text!r}")
    if text.isdigit() and len(text) % 2 == 0:
        return [tables.START_C, *(int(text[at : at + 2]) for at in range(0, len(text), 2))]
    values = [tables.START_B]
    for code in text.encode("ascii"):
        values += [code - 32] if code >= 32 else [_CODE_128_SHIFT, code + 64]
    return values
