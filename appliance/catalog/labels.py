"""Draws a sheet of barcode labels to print and cut apart.

The sheet is one HTML page with no style sheet or script, so that it works as a file as well as
under the station's content security policy. Lengths are in millimetres.
"""

import textwrap
from collections.abc import Iterable, Mapping
from html import escape
from itertools import groupby
from typing import NamedTuple

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.layouts import Layout
from appliance.catalog.product import Product
from decoder import Symbology
from decoder._synth import Modules, encode

# Three labels fit across A4 and Letter paper. A long code takes the place of two or three.
_WIDTH, _HEIGHT, _ACROSS = 60, 36, 3
# Widths of a module, each a whole number of dots at 300 dpi. A camera reads wider ones from afar.
_MODULES = [dots * 25.4 / 300 for dots in (6, 5, 4, 3)]
# Modules of white at each end. EAN-13 asks for the most.
_QUIET = 11
_BARS_TOP, _BARS_HEIGHT = 11, 15
_LETTERS_A_LINE = 28

_FROM_THE_SCALE = "The scale prints its barcode."


class Label(NamedTuple):
    """A barcode, with a caption above it, and its code and a `detail` such as a price below."""

    code: str
    caption: str
    detail: str = ""
    symbology: Symbology = Symbology.CODE_128
    instead_of_bars: str = ""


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
    middle = (
        _text(label.instead_of_bars, 20, 3)
        if label.instead_of_bars
        else f'<path transform="translate({left:.3f} {_BARS_TOP})'
        f' scale({module:.5f} {_BARS_HEIGHT})" d="{_bars(modules)}"/>'
    )
    letters = _LETTERS_A_LINE * width // _WIDTH
    lines = textwrap.wrap(label.caption, letters, max_lines=2, placeholder="…")
    caption = "".join(_text(line, 5 + 4.2 * at, 3.5) for at, line in enumerate(lines))
    return (
        f'<svg width="{width}mm" height="{_HEIGHT}mm" viewBox="0 0 {width} {_HEIGHT}" role="img"'
        f' aria-label="{escape(label.caption)}" font-family="sans-serif" text-anchor="middle">'
        f'<rect width="{width}" height="{_HEIGHT}" fill="#fff" stroke="#ccc" stroke-width="0.2"/>'
        f"{caption}{middle}{_text(label.code, 29, 2.8)}"
        f'<g font-weight="bold">{_text(label.detail, 34, 4)}</g></svg>'
    )


def _text(words: str, baseline: float, size: float) -> str:
    """Each has a line to itself, so that none can run into another."""
    return f'<text x="50%" y="{baseline}" font-size="{size}">{escape(words)}</text>'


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
    return CatalogError(f"the barcode {quoted(label.code)} {cause}")


def sheet_for(
    products: Iterable[Product], currency: str, layouts: Mapping[str, Layout], weight_unit: str
) -> str:
    """Raises CatalogError for a code that cannot be drawn."""

    def label(product: Product) -> Label:
        layout = layouts.get(product.key[:3]) if product.gtin else None
        price = "" if product.price is None else f"{product.price} {currency}".strip()
        if price and (product.unit == "weight" or (layout and layout.is_weight)):
            price += f"/{weight_unit}"
        # Its number has zeros for a pack's price or weight, and no till would take that.
        if layout:
            return Label(product.barcode, product.name, price, instead_of_bars=_FROM_THE_SCALE)
        # An EAN-13 names one GTIN, where eight digits may name two.
        if product.gtin and product.gtin.startswith("0"):
            return Label(product.gtin[1:], product.name, price, Symbology.EAN_13)
        return Label(product.barcode, product.name, price)

    return sheet(map(label, products))
