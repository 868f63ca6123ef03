"""Draws a sheet of barcode labels to print and cut apart.

The sheet is one HTML page with no style sheet or script, so that it works as a file as well as
under the station's content security policy. Lengths are in millimetres.
"""

import textwrap
from collections.abc import Iterable
from html import escape
from itertools import groupby
from typing import NamedTuple

from appliance.catalog.errors import CatalogError, quoted
from decoder import Symbology
from decoder._synth import Modules, encode

# Three labels fit across A4 and Letter paper. A long code takes the place of two or three.
_WIDTH, _HEIGHT, _ACROSS = 60, 36, 3
# Widths of a module, each a whole number of dots at 300 dpi. A camera reads wider ones from afar.
_MODULES = [dots * 25.4 / 300 for dots in (6, 5, 4, 3)]
# Modules of white at each end. EAN-13 asks for the most.
_QUIET = 11
_BARS_TOP, _BARS_HEIGHT = 13, 16
_LETTERS_A_LINE = 28


class Label(NamedTuple):
    """A barcode, with a caption above it, and its code and a `detail` such as a price below."""

    code: str
    caption: str
    detail: str = ""
    symbology: Symbology = Symbology.CODE_128


def sheet(labels: Iterable[Label | tuple[str, str]], title: str = "Labels") -> str:
    """Raises CatalogError for a code that cannot be drawn."""
    drawn = "".join(_drawn(Label(*label)) for label in labels)
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        f"<title>{escape(title)}</title>\n<body>{drawn}</body>\n</html>\n"
    )


def _drawn(label: Label) -> str:
    try:
        modules = encode(label.symbology, label.code)
    except ValueError:
        raise _undrawable(label, "has a character that Code 128 lacks") from None
    width, module = _fitted(label, len(modules))
    left = (width - module * len(modules)) / 2
    letters = _LETTERS_A_LINE * width // _WIDTH
    lines = textwrap.wrap(label.caption, letters, max_lines=2, placeholder="…")
    caption = "".join(
        f'<text x="3" y="{6 + 4.5 * at}" font-size="3.5">{escape(line)}</text>'
        for at, line in enumerate(lines)
    )
    return (
        f'<svg width="{width}mm" height="{_HEIGHT}mm" viewBox="0 0 {width} {_HEIGHT}" role="img"'
        f' aria-label="{escape(label.caption)}" font-family="sans-serif">'
        f'<rect width="{width}" height="{_HEIGHT}" fill="#fff" stroke="#ccc" stroke-width="0.2"/>'
        f'<path transform="translate({left:.3f} {_BARS_TOP}) scale({module:.5f} {_BARS_HEIGHT})"'
        f' d="{_bars(modules)}"/>{caption}'
        f'<text x="3" y="33.5" font-size="2.8">{escape(label.code)}</text>'
        f'<text x="{width - 3}" y="33.5" font-size="3.8" font-weight="bold" text-anchor="end">'
        f"{escape(label.detail)}</text></svg>"
    )


def _fitted(label: Label, length: int) -> tuple[int, float]:
    """The narrowest label that holds the code, and the widest module that fits it."""
    for places in range(1, _ACROSS + 1):
        for module in _MODULES:
            if (length + 2 * _QUIET) * module <= places * _WIDTH:
                return places * _WIDTH, module
    raise _undrawable(label, "is too long for a label")


def _bars(modules: Modules) -> str:
    """An SVG path, in modules across and of height 1."""
    path, at = [], 0
    for is_bar, run in groupby(modules):
        width = len(list(run))
        if is_bar:
            path.append(f"M{at} 0h{width}v1h-{width}z")
        at += width
    return "".join(path)


def _undrawable(label: Label, cause: str) -> CatalogError:
    return CatalogError(f"the barcode {quoted(label.code)} {cause}", "barcode")
