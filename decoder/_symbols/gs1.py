"""GS1 number rules: the check digit, UPC-E expansion and the 14-digit GTIN."""

from decoder._result import Symbology

GTIN_DIGITS = 14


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


def gtin_in_element_string(text: str) -> str | None:
    """The GTIN of a GS1 element string that opens with application identifier 01."""
    number = text[2 : 2 + GTIN_DIGITS]
    if not (text.startswith("01") and len(number) == GTIN_DIGITS):
        return None
    valid = number.isascii() and number.isdigit() and check_digit(number[:-1]) == number[-1]
    return number if valid else None
