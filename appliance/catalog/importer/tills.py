"""The layouts of the tills' and web shops' own exports, and how their rows are read."""
# ruff: noqa: C408

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from decimal import Decimal

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.fields.numbers import gtins_of
from appliance.catalog.fields.optional import is_yes
from appliance.catalog.importer.headings import meaning_of
from appliance.catalog.importer.table import BLANKS, at

# A pattern lists the meanings of a heading's words, and so fits each language of headings.toml.
# With `*` the heading may have others, but none that is marked `-`. A bar parts alternatives.
# A layout is known by having all of its `signs`, a name and a price.
#   price    may match a column for each shop, and these must agree
#   sku      stands in for an empty barcode
#   options  are added to the name of a variant
#   parent   holds the `id` of the row whose values a variant lacks; by default it is the one above
#   default  is the price if the shop's own is empty, and `sale` from `starts` to `ends`
#   tax      is a rate, or else a column for each rate that says "yes" where it applies
#   open     says "yes" if the price is typed at the till, and `gone` if it is no longer sold
_LAYOUTS = {
    "Square": dict(
        signs="token; variant name", sku="sku", name="item name",
        price="price * -offer -cost -selling", options="variant name",
        tax="tax rate *", unit="unit ?", gone="archived",
    ),
    "Loyverse": dict(
        signs="handle; by_weight", sku="sku", name="name", price="price",
        default="default price|default", options="option value",
        id="handle", parent="handle", tax="tax rate *", unit="by_weight",
    ),
    "Shopify": dict(
        signs="handle; option value", sku="sku|variant sku",
        name="name", price="price|variant price", options="option value",
        id="handle", parent="handle",
    ),
    "SumUp": dict(
        signs="variant; option *|variable price *|unit", sku="sku", name="item name", price="price",
        open="variable price *", options="variant|option", tax="tax rate", unit="unit",
    ),
    "WooCommerce": dict(
        signs="type; sku; published|parent", sku="sku", name="name", price="regular price",
        options="attribute value", sale="offer price", starts="offer start *", ends="offer end *",
        id="code|sku", parent="parent",
    ),
    "Lightspeed X-Series": dict(
        signs="handle; sku", sku="sku", name="name", price="selling price",
        options="variant option value *", id="handle", parent="handle",
    ),
    "Lightspeed R-Series": dict(
        signs="system code", sku="sku", name="item|description", price="price",
    ),
}  # fmt: skip
_SHOP = re.compile(r"\[.*\]")
_RATE = re.compile(r"([0-9]+(?:[.,][0-9]+)?) ?%")
# What the only variant of a product is called.
_NO_OPTION = {"default title", "regular", "normal", "standard", "régulier", "standaard"}
_BETWEEN_OPTIONS = re.compile(" - |, | / ")
_MASS = re.compile(r"\b(?:kg|lb|g|oz|kilo\w*|pound|gram\w*|ounce)\b", re.IGNORECASE)


class Till:
    """One export in a known layout. It remembers the rows that may have variants."""

    def __init__(self, title: str, headings: Sequence[str]) -> None:
        meanings = [meaning_of(_SHOP.sub("", heading)) for heading in headings]

        def matching(patterns: str) -> list[int]:
            return [
                place
                for place, meaning in enumerate(meanings)
                if any(_fits(meaning, set(each.split())) for each in patterns.split("|"))
            ]

        self.title, layout = title, _LAYOUTS[title]
        self.parts = defaultdict(list, {part: matching(layout[part]) for part in layout})
        self.parts["price"] = self.parts["price"] or self.parts["default"]
        self.parts["name"] = self.parts["name"][:1]
        signs = map(matching, layout["signs"].split(";"))
        self.fits = all([*signs, self.parts["name"], self.parts["price"]])
        found = ((place, _RATE.search(headings[place])) for place in self.parts["tax"])
        self._rates = {place: Decimal(rate[1].replace(",", ".")) for place, rate in found if rate}
        self._has_parents, self._width = "parent" in layout, len(headings)
        self._parents: dict[str, dict[int, str]] = {}

    def places_read(self) -> list[int]:
        parts = "options", "default", "sale", "starts", "ends", "open", "gone", "id", "parent"
        return [place for part in parts for place in self.parts[part]]

    def cells(self, cells: list[str], part: str) -> list[str]:
        """Those of the part's columns that are not empty, in a complete row."""
        return [cells[n] for n in self.parts[part] if cells[n] not in BLANKS]

    def gtins_among_skus(self, cells: list[str]) -> list[str]:
        return [sku for sku in self.cells(cells, "sku") if gtins_of(sku.strip("'=\""))]

    def says(self, cells: list[str], part: str) -> bool:
        return bool(self.parts[part]) and any(map(is_yes, self.cells(cells, part)))

    def complete(self, cells: list[str], name: int | None, shared: Sequence[int]) -> list[str]:
        """A variant's row with its whole name, and its parent's cells in the `shared` columns."""
        cells = cells + [""] * (self._width - len(cells))
        parent = "".join(self.cells(cells, "parent")).removeprefix("id:")
        places = [*shared] if name is None else [name, *shared]
        own = {place: cell for place in places if (cell := cells[place])}
        is_variant = bool(parent) or not self._has_parents
        is_child = name not in own or (parent and self.parts["parent"] != self.parts["id"])
        values = (self._parents.get(parent, {}) if is_variant and is_child else {}) | own
        if name in own:
            ids = self.cells(cells, "id") if self._has_parents else [""]
            self._parents |= dict.fromkeys(ids, own)
        if name is not None and name in values and is_variant:
            values[name] = _variant(values[name], self.cells(cells, "options"))
        for place, cell in values.items():
            cells[place] = cell
        return cells

    def tax(self, cells: list[str], places: Sequence[int]) -> str:
        if not self._rates.keys() & places:
            return at(cells, places[0])
        if not any(at(cells, place) for place in self._rates):
            return ""
        return f"{sum(rate for n, rate in self._rates.items() if is_yes(at(cells, n)))}%"

    def unit(self, text: str) -> str:
        """SumUp writes "each.each" or "weight.kilogram". Litres and metres are counted."""
        mass = _MASS.search(text)
        return mass[0] if mass else "each" if text and "weight" not in text else text

    def sale_price(self, cells: list[str], remark: Callable[[str], None]) -> str:
        """Empty unless one is in force today."""
        for sale in self.cells(cells, "sale"):
            starts, ends = (list(map(_day, self.cells(cells, end))) for end in ("starts", "ends"))
            today = date.today()
            if any(day > today for day in starts) or any(day >= today for day in ends):
                remark(
                    "with a sale that has yet to start or end, after which you must import again"
                )
            if all(day <= today for day in starts) and all(day >= today for day in ends):
                return sale
        return ""


def till_for(headings: Sequence[str]) -> Till | None:
    return next((till for title in _LAYOUTS if (till := Till(title, headings)).fits), None)


def _fits(meaning: frozenset[str], pattern: set[str]) -> bool:
    needed = {word for word in pattern if word[0] not in "*-"}
    is_barred = any(f"-{word}" in pattern for word in meaning)
    return not is_barred and (needed <= meaning if "*" in pattern else needed == meaning)


def _variant(name: str, options: list[str]) -> str:
    said = _NO_OPTION.union(_BETWEEN_OPTIONS.split(name.lower())[1:])
    parts = (part for option in options for part in option.split(", "))
    new = [part for part in dict.fromkeys(parts) if part.lower() not in said]
    return f"{name} - {', '.join(new)}" if new else name


def _day(cell: str) -> date:
    try:
        return date.fromisoformat(cell[:10])
    except ValueError:
        raise CatalogError(f"the sale's date {quoted(cell)} is not as in 2027-01-31") from None
