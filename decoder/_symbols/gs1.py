"""GS1 number rules: the check digit, UPC-E expansion and the 14-digit GTIN."""

from collections.abc import Iterator

from decoder._result import Symbology

GTIN_DIGITS = 14
# The fields that need no separator, by their first two digits, which count towards the length.
# GS1 has fixed this table for good, so that a reader can pass over fields that it does not know.
_FIXED_LENGTHS = {
    "00": 20,
    **dict.fromkeys(("01", "02", "03", "41"), 16),
    "04": 18,
    **dict.fromkeys(map(str, range(11, 20)), 8),
    "20": 4,
    **dict.fromkeys(map(str, range(31, 37)), 10),
}


def check_digit(digits: str) -> str:
    """The digit that completes a GS1 number: weights are 3, 1, 3... from the right."""
    total = 3 * sum(map(int, digits[::-2])) + sum(map(int, digits[-2::-2]))
    return str(-total % 10)


def expand_upc_e(digits: str) -> str:
    """The first 11 digits of the UPC-A that a UPC-E's first seven digits stand for."""
    system, body, form = digits[0], digits[1:6], digits[6]
    if form in "012":
        return system + body[:2] + form + "0000" + body[2:]
    if form in "34":
        return system + body[: int(form)] + "00000" + body[int(form) :]
    return system + body + "0000" + form


def gtin_of(symbology: Symbology, text: str) -> str:
    """The 14-digit form of a retail code's text."""
    if symbology is Symbology.UPC_E:
        text = expand_upc_e(text) + text[7]
    return text.zfill(GTIN_DIGITS)


def fields_of(text: str) -> Iterator[str]:
    """Each field of a GS1 element string, with its key."""
    for part in text.split("\x1d"):
        while part:
            length = _FIXED_LENGTHS.get(part[:2], len(part))
            yield part[:length]
            part = part[length:]


def gtin_in_element_string(text: str) -> str | None:
    """The GTIN in field 01, if there is just one. Without 01, that in 02 if 37 says how many."""
    fields = [(field[:2], field[2:]) for field in fields_of(text)]
    keys = {key for key, _ in fields}
    wanted = "02" if "37" in keys and "01" not in keys else "01"
    numbers = {value for key, value in fields if key == wanted}
    number = numbers.pop() if len(numbers) == 1 else ""
    whole = len(number) == GTIN_DIGITS and number.isascii() and number.isdigit()
    return number if whole and check_digit(number[:-1]) == number[-1] else None
