"""Text as a CSV cell that no spreadsheet runs or converts, and back. See docs/history.md."""

import re

from appliance.core.text.printable import printable

# Where a formula could start: at the front of the cell, or after a semicolon, at which a
# spreadsheet in much of Europe splits the line. An apostrophe there is marked as well, so that
# a program can undo the marking exactly.
_FORMULA_START = re.compile(r"""(?:^|(?<=;))(?=[\s"]*[=+\-@]|')""")
# What a spreadsheet might turn into a number or a date, and is safe inside a string constant
# (which Excel limits to 255 characters).
_CONVERTIBLE = re.compile(r"[0-9A-Za-z .,/:%$()][0-9A-Za-z .,/:%$()+\-]{0,254}")
# The apostrophe that keeps a formula from running, and the form that keeps a text from converting.
_GUARD = re.compile(r"""(?:^|(?<=;))'(?=[\s"]*[=+\-@]|')""")
_PINNED = re.compile(r'="([^"]*)"')


def inert(text: str | None) -> str:
    if not text or text.isalnum():
        return text or ""
    return _FORMULA_START.sub("'", printable(text))


def pinned(text: str | None) -> str:
    """Excel ignores CSV quotes: it shows 4006381333931 as 4.00638E+12 and drops leading zeros."""
    return f'="{text}"' if text and _CONVERTIBLE.fullmatch(text) else inert(text)


def unmarked(cell: str) -> str:
    """The text from which an export would have made this cell."""
    if "'" not in cell and "=" not in cell:
        return cell
    return found[1] if (found := _PINNED.fullmatch(cell)) else _GUARD.sub("", cell)
