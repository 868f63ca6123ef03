"""Takes a shop's file into the product list: all of it, or nothing."""

import csv
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from appliance.catalog.entry import product_from
from appliance.catalog.errors import CatalogError, Problem, Refusal
from appliance.catalog.money import Currency
from appliance.catalog.store import Catalog

__all__ = ["LARGEST_FILE", "Problem", "Progress", "Refusal", "Summary", "import_file"]

LARGEST_FILE = 50_000_000


@dataclass(frozen=True)
class Progress:
    """`stage` is "reading" or "storing". `fraction` of the file is read, if that is known."""

    stage: str
    rows: int
    fraction: float | None


@dataclass(frozen=True)
class Summary:
    """Counts of products. `notes` say what else the owner should know, such as rows left out."""

    added: int
    changed: int
    unchanged: int
    removed: int
    notes: tuple[str, ...] = ()


def import_file(
    path: Path,
    catalog: Catalog,
    currency: Currency,
    *,
    replace: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
    progress: Callable[[Progress], None] = lambda _: None,
) -> Summary:
    """So far only clean UTF-8 with the columns barcode, name, price, and only adding."""
    products = []
    with path.open(encoding=encoding or "utf-8-sig", newline="") as file:
        for row, cells in enumerate(csv.DictReader(file, restval=""), 2):
            try:
                fields = (cells.get(key, "") for key in ("barcode", "name", "price"))
                products.append(product_from(*fields, currency))
            except CatalogError as error:
                raise Refusal([Problem(row, str(error))]) from error
    progress(Progress("storing", len(products), 1.0))
    before = catalog.count()
    for product in products:
        catalog.put(product)
    added = catalog.count() - before
    return Summary(added, len(products) - added, 0, 0)
