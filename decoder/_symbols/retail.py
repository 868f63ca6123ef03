"""EAN and UPC (ISO/IEC 15420), and their add-ons."""

from collections.abc import Iterable, Sequence
from functools import partial

from decoder._result import Symbology
from decoder._symbols import tables
from decoder._symbols.gs1 import expand_upc_e, gtin_of
from decoder._symbols.layout import SPACE, Alphabet, Content, Layout


def _shapes(opening: str, *widths: tables.Widths) -> tuple[str, ...]:
    return tuple(opening + "".join(map(str, each)) for each in widths)


# Shapes 0 to 19 are the digits of sets A and B, and 20 to 29 those of set C. The rest are guards.
RETAIL = Alphabet(
    body=_shapes(SPACE, *tables.SET_A, *tables.SET_B) + _shapes("", *tables.SET_A),
    stops=_shapes("", tables.SIDE_GUARD, tables.ADDON_GUARD)
    + _shapes(SPACE, tables.CENTRE_GUARD, tables.UPC_E_END_GUARD, tables.ADDON_SEPARATOR),
    marked=range(10, 20),
)
_A, _A_OR_B, _C = (0, 10), (0, 20), (20, 10)
_SIDE, _ADDON, _CENTRE, _UPC_E_END, _SEPARATOR = ((shape, 1) for shape in range(30, 35))
_DIGIT_OF = bytes.maketrans(bytes(range(30)), b"0123456789" * 3)
_SET_OF = bytes.maketrans(bytes(range(30)), b"A" * 10 + b"B" * 10 + b"C" * 10)
_GUARDS = bytes(range(30, 35))
# A short code can be part of a longer one, whose widest space is 4 modules. The first two digits
# of an add-on of five are followed by a space of one, which blur widens. An EAN-13 is no part.
_SHORT_QUIET, _ADDON_QUIET = 4.5, 3.5


def _digits_and_sets(shapes: Sequence[int]) -> tuple[str, str]:
    run = bytes(shapes)
    return run.translate(_DIGIT_OF, _GUARDS).decode(), run.translate(_SET_OF, _GUARDS).decode()


def _content(
    symbology: Symbology, implied: dict[str, str], shapes: Sequence[int]
) -> Content | None:
    """`implied` maps the number sets of the left digits to the digits that are not drawn."""
    digits, sets = _digits_and_sets(shapes)
    if (hidden := implied.get(sets.rstrip("C"))) is None:
        return None
    text = whole = hidden + digits
    if symbology is Symbology.UPC_E:
        text = "0" + digits + hidden
        whole = expand_upc_e(text) + hidden
    # As bytes, since this is on the path of every read: each digit counts ord("0") too much.
    tripled, plain = whole.encode()[-2::-2], whole.encode()[::-2]
    if (3 * sum(tripled) + sum(plain) - ord("0") * (3 * len(tripled) + len(plain))) % 10:
        return None
    if symbology is Symbology.EAN_13 and text[0] == "0":
        symbology, text = Symbology.UPC_A, text[1:]
    return Content(symbology, text, gtin_of(symbology, text))


def _addon_content(shapes: Sequence[int]) -> Content | None:
    """Its number sets are its only check."""
    digits, sets = _digits_and_sets(shapes)
    return Content(Symbology.EAN_13, digits, None) if tables.addon_sets(digits) == sets else None


def _marks(allowed: Iterable[str], pitch: int) -> tuple[int, ...]:
    """The digits follow a guard, in every `pitch`-th cell."""
    return tuple(
        sum(2 << pitch * place for place, name in enumerate(sets) if name == "B")
        for sets in allowed
    )


def _layout(
    symbology: Symbology, implied: dict[str, str], quiet: float, *ranges: tuple[int, int]
) -> Layout:
    return Layout(
        symbology=symbology,
        alphabet=RETAIL,
        ranges=ranges,
        spell=partial(_content, symbology, implied),
        check=10,
        quiet=quiet,
        marks=_marks(implied, 1),
    )


EAN_13 = _layout(
    Symbology.EAN_13,
    {sets: str(digit) for digit, sets in enumerate(tables.EAN_13_SETS)},
    0.0,
    *(_SIDE, _A, *[_A_OR_B] * 5, _CENTRE, *[_C] * 6, _SIDE),
)
EAN_8 = _layout(
    Symbology.EAN_8, {"AAAA": ""}, _SHORT_QUIET, _SIDE, *[_A] * 4, _CENTRE, *[_C] * 4, _SIDE
)
# GS1 does not allow a UPC-E of number system 1, which is an EAN-13's left half bar for bar.
UPC_E = _layout(
    Symbology.UPC_E,
    {sets: str(check) for check, sets in enumerate(tables.UPC_E_SETS)},
    _SHORT_QUIET,
    *(_SIDE, *[_A_OR_B] * 6, _UPC_E_END),
)
RETAIL_LAYOUTS = EAN_13, EAN_8, UPC_E
ADDONS = tuple(
    Layout(
        symbology=None,  # By itself it is no code.
        alphabet=RETAIL,
        ranges=(_ADDON, _A_OR_B, *[_SEPARATOR, _A_OR_B] * (digits - 1)),
        spell=_addon_content,
        check=len(tables.ADDON_SETS[digits]),
        quiet=_ADDON_QUIET,
        marks=_marks(tables.ADDON_SETS[digits], 2),
    )
    for digits in (5, 2)
)
