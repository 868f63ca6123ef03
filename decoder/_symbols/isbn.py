"""The ten-character book number that some ISBN-13s stand for (ISO 2108)."""

import re

# The weights of the ISBN-13 check. `_gs1` has the rule, but imports the result type that uses this.
_WEIGHTS = (1, 3) * 6 + (1,)
# Numbers under 979 never had a shorter form.
_BOOK = re.compile("978([0-9]{9})[0-9]")


def isbn10(text: str) -> str | None:
    """The ISBN-10 of a valid ISBN-13 that starts with 978, without hyphens; otherwise None."""
    book = _BOOK.fullmatch(text)
    if not book or sum(int(d) * weight for d, weight in zip(text, _WEIGHTS, strict=True)) % 10:
        return None
    check = sum(place * int(digit) for place, digit in enumerate(book[1], 1)) % 11
    return book[1] + "0123456789X"[check]
