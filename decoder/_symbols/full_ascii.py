"""The pairs of a shift and a letter by which Code 39 and Code 93 spell all of ASCII."""

import re
from string import ascii_lowercase, ascii_uppercase

# For each of the four shifts, what the letters from A on stand for.
_MEANINGS = (
    "".join(map(chr, range(1, 27))),
    "\x1b\x1c\x1d\x1e\x1f;<=>?[\\]^_{|}~\x7f\x00@`\x7f\x7f\x7f",
    "!\"#$%&'()*+,-./0123456789:",
    ascii_lowercase,
)


def expand(text: str, shifts: str) -> str | None:
    """The text with each pair replaced, or None if a shift has no letter after it."""
    shift = f"[{re.escape(shifts)}]"
    if re.search(f"{shift}(?![A-Z])", text):
        return None
    return re.sub(
        f"({shift})(.)",
        lambda pair: _MEANINGS[shifts.index(pair[1])][ascii_uppercase.index(pair[2])],
        text,
    )
