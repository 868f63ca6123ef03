"""The layouts of the tills' and web shops' own exports, and how their rows are read."""
# ruff: noqa: C408

import re
from collections.abc import Callable, Sequence
from datetime import date

from appliance.catalog.errors import CatalogError, quoted
from appliance.catalog.importer.formats.table import BLANKS, Cell, at

# Patterns for whole headings in lower case. A layout is known by having all of its `signs`, a name
# and a price. Further columns that match `price` are those of other shops, and must agree.
#   sku      stands in for an empty barcode
#   options  are added to the name of a variant
#   parent   holds the `id` of the row whose name a variant lacks; by default it is the one above
#   default  is the price if the shop's own is empty, and `sale` from `starts` to `ends`
#   unit     says whether the price is that of a weight; a variant has its parent's
#   open     says "yes" if the price is typed at the till
LAYOUTS = {
    "Shopify": dict(
        signs="(url )?handle;option1 value", barcode="(variant )?barcodes?", sku="(variant )?sku",
        name="title", price="(variant )?price", options=r"option\d value",
        id="(url )?handle", parent="(url )?handle",
    ),
    "Square": dict(
        signs="token;variation name", barcode="gtin", sku="sku",
        name="item name", price="price( .+)?", options="variation name",
    ),
    "Loyverse": dict(
        signs="handle;sold by weight", barcode="barcode", sku="sku|ref",
        name="name", price=r"price( \[.*\])?", default="default price", options=r"option \d value",
        id="handle", parent="handle", unit="sold by weight",
    ),
    "SumUp": dict(
        signs="variations", barcode="barcode", sku="sku", name="item name", price="price",
        open=r"variable price\?.*", options=r"variations|option \d", unit="unit",
    ),
    "WooCommerce": dict(
        signs="type;sku;published|parent", barcode="gtin, upc, ean,? or isbn", sku="sku",
        name="name", price="regular price", options=r"attribute \d+ value\(s\)",
        sale="sale price", starts="date sale price starts", ends="date sale price ends",
        id="id|sku", parent="parent",
    ),
    "Lightspeed X-Series": dict(
        signs="handle;sku", sku="sku",
        name="name", price="retail_price", options=r"variant_option_\w+_value",
        id="handle", parent="handle",
    ),
    "Lightspeed R-Series": dict(
        signs="system id", barcode="upc|ean", sku="custom sku",
        name="item|description", price="price",
    ),
}  # fmt: skip
# What the only variant of a product is called.
_NO_OPTION = {"default title", "regular"}


class Till:
    """One export in a known layout. It remembers the names and units of the rows above."""

    def __init__(self, title: str, headings: Sequence[str]) -> None:
        def matching(pattern: str) -> list[int]:
            return [n for n, text in enumerate(headings) if re.fullmatch(pattern, text.lower())]

        self.title, self.columns = title, {k: matching(v) for k, v in LAYOUTS[title].items()}
        self.columns["price"] = self.columns["price"] or self.columns.get("default", [])
        signs = map(matching, LAYOUTS[title]["signs"].split(";"))
        self.fits = all([*signs, self.columns["name"], self.columns["price"]])
        self._parents: dict[str, tuple[Cell, list[Cell]]] = {}

    def cells(self, cells: list[Cell], part: str) -> list[Cell]:
        """Those of the part's columns that are not empty."""
        return [cell for n in self.columns.get(part, ()) if (cell := at(cells, n)) not in BLANKS]

    def name(self, cells: list[Cell], own: Cell) -> Cell:
        if own:
            ids = self.cells(cells, "id") if self.columns.get("parent") else [""]
            self._parents |= dict.fromkeys(map(str, ids), (own, self.cells(cells, "unit")))
        is_variant = self.cells(cells, "parent") or "parent" not in self.columns
        if not (is_variant and (options := self.cells(cells, "options"))):
            return own
        if not (name := str(own or self._parent(cells)[0])):
            return own
        said = _NO_OPTION | set(re.split(" - |, | / ", name.lower())[1:])
        parts = (part for option in options for part in str(option).split(", "))
        new = [part for part in dict.fromkeys(parts) if part.lower() not in said]
        return f"{name} - {', '.join(new)}" if new else name

    def unit(self, cells: list[Cell]) -> str:
        """SumUp writes "each.each" or "weight.kilogram". Litres and metres are counted."""
        text = "".join(map(str, self.cells(cells, "unit") or self._parent(cells)[1]))
        kind, _, measure = text.partition(".")
        return text if not measure else measure if kind == "weight" else "each"

    def price(self, cells: list[Cell], own: Cell) -> Cell:
        if any(str(cell).lower() == "yes" for cell in self.cells(cells, "open")):
            return ""
        return own or next(iter(self.cells(cells, "default")), "")

    def sale_price(self, cells: list[Cell], remark: Callable[[str], None]) -> Cell:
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

    def _parent(self, cells: list[Cell]) -> tuple[Cell, list[Cell]]:
        parent = "".join(map(str, self.cells(cells, "parent"))).removeprefix("id:")
        return self._parents.get(parent, ("", []))


def _day(cell: Cell) -> date:
    try:
        return date.fromisoformat(str(cell)[:10])
    except ValueError:
        raise CatalogError(f"the sale's date {quoted(str(cell))} is not as in 2027-01-31") from None
