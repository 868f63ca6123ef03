"""Product codes as people type them and as spreadsheets leave them."""

import re
import unicodedata

from appliance.catalog.errors import CatalogError, quoted
from decoder._station import GTIN_DIGITS, check_digit, expand_upc_e

# Characters of a shop's own code. A short web address fits, and no linear label holds more.
LONGEST_CODE = 80
_SHORT = 8
_UPC_A = 12
_LENGTHS = (_SHORT, _UPC_A, 13, GTIN_DIGITS)
_PADDING = "0" * (GTIN_DIGITS - _SHORT)
# An 8-digit code that has lost two zeros. Anything shorter is a shop's own article number.
_FEWEST_DIGITS = 6
# Excel shows a number of 12 digits or more as 4.00638E+12, and saves what it shows.
_ROUNDED = re.compile(r"[13-9][0-9]{5}0{6,8}|2[0-9]{5}0{8}")
# Spaces, invisible marks that come with a paste, and hyphens that are no minus sign.
_SPACING = re.compile(r"[\s\u200b-\u200f\u202a-\u202e\u2060\ufeff]|(?<=.)[\-\u2010-\u2015]")
_INVISIBLE = re.compile(r"[\u200b-\u200f\u202a-\u202e\u2060\ufeff]")
_MARKED_AS_TEXT = re.compile(r"""="(.*)"|['\u2018\u2019`](.*?)['\u2019]?""")
_WITH_DECIMALS = re.compile(r"([0-9]+)[.,]0+")
_GROUPED = re.compile(r"([0-9]{1,3}([.,'\u2019])[0-9]{3}(?:\2[0-9]{3})+)(?:(?!\2)[.,]0+)?")
_SCIENTIFIC = re.compile(r"([0-9])(?:[.,]([0-9]*))?[Ee]\+?([0-9]{1,3})")
# A barcode with a sign, with decimals, or with a second one beside it.
_MANGLED = re.compile(r"[\W0-9]*[0-9]{12}[\W0-9]*")
# These could not stand at the end of /api/products/.
_RESERVED = re.compile(r"\W*|/.*|(?:import|unknown)(?:/.*)?")
_CURE = "format the column as text, and enter the numbers again from their source"


def gtins_of(digits: str) -> list[str]:
    """The 14-digit GTINs that a whole printed number may mean, the likelier first.

    There is none if the length or the check digit is wrong. There are two for 8 digits that are
    valid both as a UPC-E and as an EAN-8, as more than half of all UPC-Es are.
    """
    if not (digits.isascii() and digits.isdigit() and len(digits) in _LENGTHS):
        return []
    gtins = [digits.zfill(GTIN_DIGITS)] if _checks(digits) else []
    if len(digits) == _SHORT and digits[0] == "0":
        expanded = (expand_upc_e(digits) + digits[-1]).zfill(GTIN_DIGITS)
        if _checks(expanded) and expanded not in gtins:
            gtins.insert(0, expanded)  # An EAN-8 that starts with 0 is only ever a shop's own.
    return gtins


def twin_of(barcode: str) -> str | None:
    """The GTIN as an EAN-8 of 8 digits that are listed as the UPC-E which they also are."""
    if len(barcode) != _SHORT or barcode[0] != "0":
        return None
    gtins = gtins_of(barcode)
    return gtins[1] if len(gtins) > 1 else None


def keys_of(code: str) -> list[str]:
    """The keys under which a typed code, or a scan's `gtin or text`, may be listed.

    A GTIN is one in any symbology. There is none for what no product can have as its code.
    """
    try:
        key, printed = typed_number(code)
    except CatalogError:
        return []
    return gtins_of(printed) if len(printed) == _SHORT and key != printed else [key]


def typed_number(text: str) -> tuple[str, str]:
    """The key and the printed form of a code that a person has typed in full."""
    digits = _SPACING.sub("", unicodedata.normalize("NFKC", text))
    if digits.isascii() and digits.isdigit() and len(digits) in _LENGTHS:
        # 2024-0001 is a shop's own code, and no mistyped EAN-8.
        is_own = len(digits) == _SHORT and "-" in text and not gtins_of(digits)
        if not is_own:
            return _identify(digits, text)
    return _own_code(text)


def _own_code(text: str) -> tuple[str, str]:
    code = unicodedata.normalize("NFC", _INVISIBLE.sub("", text).strip())
    if not code:
        raise CatalogError("the barcode is missing", "barcode")
    if len(code) > LONGEST_CODE:
        raise _bad(text, f"has {len(code)} characters, and the limit is {LONGEST_CODE}")
    is_mangled = _MANGLED.fullmatch(code) and not code.isdigit()
    if is_mangled or not code.isprintable() or _RESERVED.fullmatch(code):
        raise _bad(text, "is not a number, nor a code that a label could hold")
    if not code.strip("0"):
        raise _bad(text, "is all zeros")
    return code, code


def saved_number(text: str) -> tuple[str, str]:
    """The GTIN and the printed form of a number that may have been through a spreadsheet."""
    digits = text if text.isascii() and text.isdigit() else _digits_in(text)
    if looks_rounded(digits):
        raise _bad(
            text,
            f"looks rounded by a spreadsheet: {_CURE}. If it is right, write it as 0{digits}",
        )
    if len(digits) > GTIN_DIGITS:
        digits = digits.lstrip("0").zfill(GTIN_DIGITS)
    # One that still starts with a zero has lost none: it lacks some other digit.
    elif _FEWEST_DIGITS <= len(digits) < _UPC_A and digits[0] != "0":
        digits = digits.zfill(_SHORT if len(digits) <= _SHORT else _UPC_A)
    return _identify(digits, text)


def looks_rounded(digits: str) -> bool:
    """True for 4006380000000. In-store numbers, which start with 2, do end in zeros."""
    return len(digits) <= GTIN_DIGITS and _ROUNDED.fullmatch(digits) is not None


def _digits_in(text: str) -> str:
    bare = unicodedata.normalize("NFKC", text).strip()
    if marked := _MARKED_AS_TEXT.fullmatch(bare):
        bare = marked[1] or marked[2] or ""
    if scientific := _SCIENTIFIC.fullmatch(bare):
        first, rest, exponent = scientific[1], scientific[2] or "", int(scientific[3])
        if len(rest) < exponent:
            raise _bad(text, f"has lost digits to a spreadsheet's scientific notation: {_CURE}")
        bare = f"{first}{rest[:exponent]}.{rest[exponent:]}0"
    if grouped := _GROUPED.fullmatch(bare):
        return grouped[1].replace(grouped[2], "")
    if whole := _WITH_DECIMALS.fullmatch(bare):
        return whole[1]
    return _only_digits(_SPACING.sub("", bare), text)


def _only_digits(digits: str, text: str) -> str:
    if not text.strip():
        raise CatalogError("the barcode is missing", "barcode")
    if not (digits.isascii() and digits.isdigit()):
        raise _bad(text, "is not a number")
    return digits


def _identify(digits: str, text: str) -> tuple[str, str]:
    if len(digits) not in _LENGTHS:
        raise _bad(text, f"has {len(digits)} digits, and a barcode has 8, 12, 13 or 14")
    if not (gtins := gtins_of(digits)):
        # The right digit is not offered: the mistake is more likely in one of the others.
        raise _bad(text, "has a wrong check digit: compare it with the pack")
    if not int(digits):
        raise _bad(text, "is all zeros")
    return gtins[0], digits if len(digits) == _SHORT else _printed(gtins[0])


def _printed(gtin: str) -> str:
    """The shortest form that means this GTIN and no other."""
    if gtin.startswith(_PADDING):
        return gtin[-_SHORT:] if len(gtins_of(gtin[-_SHORT:])) == 1 else gtin
    return gtin.lstrip("0").zfill(_UPC_A)


def _checks(digits: str) -> bool:
    return check_digit(digits[:-1]) == digits[-1]


def _bad(text: str, cause: str) -> CatalogError:
    return CatalogError(f"the barcode {quoted(text)} {cause}", "barcode")
