"""Product codes as people type them and as spreadsheets leave them."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.layouts import Layout
from appliance.core.cards import is_card
from appliance.core.csv_file import unmarked
from decoder._station import GTIN_DIGITS, expand_upc_e

# Characters of a shop's own code. A short web address fits, and no linear label holds more.
LONGEST_CODE = 80
# What a file has in the place of a barcode.
PLACEHOLDER = re.compile(
    r"(?i)(?:no|none|null|n/?a|tb[acd]|missing|kein\w?|ohne|sans|aucun|sin|geen)(?: \D*)?"
)
# Between the codes of one cell of an export.
BETWEEN_CODES = " | "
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
# An EAN-13 that is neither rounded, nor a UPC-A, nor a scale's: most of any list.
_ORDINARY = re.compile(r"[13-9][0-9]{12}(?<!000000)")
_EXACT = re.compile(r'="(.*)"')
_MARKED_AS_TEXT = re.compile(r"""['\u2018\u2019`](.*?)['\u2019]?""")
_WITH_DECIMALS = re.compile(r"([0-9]+)[.,]0+")
_GROUPED = re.compile(r"([0-9]{1,3}([.,'\u2019])[0-9]{3}(?:\2[0-9]{3})+)(?:(?!\2)[.,]0+)?")
_SCIENTIFIC = re.compile(r"([0-9])(?:[.,]([0-9]*))?[Ee]\+?([0-9]{1,3})")
# A barcode with a sign, with decimals, or with a second one beside it.
_MANGLED = re.compile(r"[\W0-9]*[0-9]{12}[\W0-9]*")
# Whole barcodes in one cell. A number that is merely written in groups has shorter ones.
_SEVERAL = re.compile(r"[0-9]{8,14}(?:[\s,;/|]+[0-9]{8,14})+[\s,;/|]*")
# What could not stand at the end of /api/products/, and a spreadsheet's errors.
_RESERVED = re.compile(r"\W*|/.*|.*%2F.*|(?:import|unknown)(?:/.*)?|#N/A|#NV|#[A-Z/0]+[!?]")
# What a hand scanner types for a pack: its symbology's identifier, GS1 data, or a Digital Link.
_SCANNED = re.compile(
    r"(?:\][A-Za-z][0-9]\x1d?)?(?:\(01\) ?|01)([0-9]{14}).*|\][EI][0-9]([0-9]{8,14})"
    r"|https?://[^?]*/01/([0-9]{8,14})(?:[/?].*)?"
)
_CURE = "format the column as text, and enter the numbers again from their source"


class CheckDigitError(CatalogError):
    """A number of a GTIN's length is mistyped, or is the shop's own."""


class SavedCode(NamedTuple):
    """A code from a file. `short` is a number as written, if it may have lost its leading zeros."""

    key: str
    barcode: str
    short: str = ""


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
        key, printed = typed_number(code, own=True)
    except CatalogError:
        return []
    return (len(printed) == _SHORT and gtins_of(printed)) or [key]


def typed_number(
    text: str, layouts: Mapping[str, Layout] | None = None, *, own: bool = False
) -> tuple[str, str]:
    """The key and the printed form of a code that a person has typed in full.

    `own` says that it may be the shop's own number, which needs no check digit.
    """
    digits = _SPACING.sub("", unicodedata.normalize("NFKC", text))
    if digits.isascii() and digits.isdigit() and len(digits) in _LENGTHS:
        # 2024-0001 is a shop's own code, and no mistyped EAN-8.
        is_own = len(digits) == _SHORT and "-" in text and not gtins_of(digits)
        if not is_own:
            return _identify(digits, text, layouts, own)
    return _own_code(text)


def product_number(text: str) -> str:
    """What is to be listed of a text. A hand scanner types a batch or a date after the GTIN."""
    if is_card(text.strip()):
        raise _bad(text, "is the text of a card for taking stock")
    found = _SCANNED.fullmatch(text.strip())
    return number if found and gtins_of(number := "".join(found.groups(""))) else text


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


def codes_in(cell: str) -> list[str]:
    """The codes of one cell, each still as it was saved."""
    if cell.startswith("="):
        return [cell]
    if _SEVERAL.fullmatch(cell.lstrip("'")):
        return re.findall("[0-9]+", cell)
    return unmarked(cell).split(BETWEEN_CODES) if BETWEEN_CODES in cell else [cell]


def saved_number(
    text: str, layouts: Mapping[str, Layout] | None = None, *, own: bool = False
) -> SavedCode:
    """A code that may have been through a spreadsheet. ="123457" is taken as it is.

    So is every number if they are the shop's `own`.
    """
    if _ORDINARY.fullmatch(text) and _checks(text):
        return SavedCode(f"0{text}", text)
    text = product_number(text)
    bare = text if text.isascii() and text.isdigit() else _unformatted(text)
    digits = bare if bare.isdigit() else _SPACING.sub("", unicodedata.normalize("NFKC", bare))
    if not (digits.isascii() and digits.isdigit()):
        return SavedCode(*_own_code(bare))
    if own:
        return SavedCode(*typed_number(bare, layouts, own=True))
    if looks_rounded(digits):
        cure = f"{_CURE}. If it is right, write it as 0{digits}"
        raise _bad(text, f"looks rounded by a spreadsheet: {cure}")
    if len(digits.lstrip("0")) <= GTIN_DIGITS < len(digits) and not text.startswith("="):
        bare = digits = digits[-GTIN_DIGITS:] if gtins_of(digits[-GTIN_DIGITS:]) else digits
    if _may_have_lost_zeros(digits) and not text.startswith("="):
        padded = digits.zfill(_SHORT if len(digits) < _SHORT else _UPC_A)
        return SavedCode(*(_identify(padded, text) if gtins_of(padded) else _own_code(bare)), bare)
    if len(digits) in _LENGTHS and bare is digits:
        return SavedCode(*_identify(digits, text, layouts))
    return SavedCode(*typed_number(bare, layouts))


def _may_have_lost_zeros(digits: str) -> bool:
    """One that still starts with a zero has lost none."""
    return _FEWEST_DIGITS <= len(digits) < _UPC_A and len(digits) != _SHORT and digits[0] != "0"


def is_misread(code: str) -> bool:
    """True for a shop's own code that an import would take for something else."""
    try:
        return (
            bool(PLACEHOLDER.fullmatch(code))
            or codes_in(code) != [code]
            or saved_number(code).key != code
        )
    except CatalogError:
        return True


def looks_rounded(digits: str) -> bool:
    """True for 4006380000000. In-store numbers, which start with 2, do end in zeros."""
    return len(digits) <= GTIN_DIGITS and _ROUNDED.fullmatch(digits) is not None


def _unformatted(text: str) -> str:
    if exact := _EXACT.fullmatch(text):
        return exact[1].replace('""', '"')
    text = unmarked(text.strip())
    if marked := _MARKED_AS_TEXT.fullmatch(text):
        text = marked[1]
    bare = unicodedata.normalize("NFKC", text).strip()
    if (scientific := _SCIENTIFIC.fullmatch(bare)) and not bare.isalnum():
        first, rest, exponent = scientific[1], scientific[2] or "", int(scientific[3])
        if len(rest) < exponent:
            raise _bad(text, f"has lost digits to a spreadsheet's scientific notation: {_CURE}")
        text = bare = f"{first}{rest[:exponent]}.{rest[exponent:]}0"
    if grouped := _GROUPED.fullmatch(bare):
        return grouped[1].replace(grouped[2], "")
    return whole[1] if (whole := _WITH_DECIMALS.fullmatch(bare)) else text


def _identify(
    digits: str, text: str, layouts: Mapping[str, Layout] | None = None, own: bool = False
) -> tuple[str, str]:
    written = digits
    if layouts and len(digits) > _SHORT and (layout := layouts.get(digits.zfill(GTIN_DIGITS)[:3])):
        digits = layout.completed(digits.zfill(GTIN_DIGITS))
    if not (gtins := gtins_of(digits)):
        if own:
            return digits.zfill(GTIN_DIGITS), written
        # The right digit is not offered: the mistake is more likely in one of the others.
        cause = f"the barcode {quoted(text)} has a wrong check digit: compare it with the pack"
        raise CheckDigitError(cause, "barcode")
    if not int(digits):
        raise _bad(text, "is all zeros")
    return gtins[0], digits if len(digits) == _SHORT else _printed(gtins[0])


def _printed(gtin: str) -> str:
    """The shortest form that means this GTIN and no other."""
    if gtin.startswith(_PADDING):
        return gtin[-_SHORT:] if len(gtins_of(gtin[-_SHORT:])) == 1 else gtin
    return gtin.lstrip("0").zfill(_UPC_A)


def _checks(digits: str) -> bool:
    """Summed as ASCII, in which 48 is a zero: a long import spends much of its time here."""
    values = digits.zfill(GTIN_DIGITS).encode()
    return (3 * sum(values[::2]) + sum(values[1::2]) - 48 * 2 * GTIN_DIGITS) % 10 == 0


def _bad(text: str, cause: str) -> CatalogError:
    return CatalogError(f"the barcode {quoted(text)} {cause}", "barcode")
