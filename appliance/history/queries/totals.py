"""How many scans each product has. SQLite groups and sorts them, in constant memory."""

import sqlite3
from collections.abc import Callable, Iterator
from typing import NamedTuple

from appliance.history import schema
from appliance.history.queries.selection import Plan
from appliance.storage.database import lenient_text

# Any GTIN but those that GS1 keeps for a shop's own labels. Python need not be asked about these.
_IS_ITS_OWN_KEY = "gtin NOT GLOB '02*' AND gtin NOT GLOB '002*'"


class Total(NamedTuple):
    """The selected scans of one product. A record of an item that was taken back is no scan.

    Attributes:
        code, text: The `gtin or text` and the text of one of them.
        quantity: The sum of their quantities, if a stocktake has given them any.
        all_products, all_scans: The same in each total of one selection.
    """

    code: str
    text: str
    scans: int
    quantity: int | None
    all_products: int
    all_scans: int


def totals(
    connection: sqlite3.Connection,
    plan: Plan,
    product_of: Callable[[str], str],
    limit: int,
    offset: int,
) -> Iterator[Total]:
    """The most scanned first. Codes for which `product_of` gives the same are added up."""
    connection.create_function(
        "product_of", 1, lambda code: product_of(lenient_text(code)), deterministic=True
    )
    sums = "count(*) - count(undoes) AS scans, sum(quantity) AS quantity"
    if not schema.is_current(connection):
        sums = "count(*) AS scans, NULL AS quantity"
    query = f"""
        WITH by_code AS (
            SELECT coalesce(gtin, text) AS code, text, gtin, {sums}
            FROM {plan.source} WHERE {plan.condition} GROUP BY 1
        ), by_product AS MATERIALIZED (
            SELECT min(code) AS code, text, sum(scans) AS scans, sum(quantity) FROM by_code
            GROUP BY iif({_IS_ITS_OWN_KEY}, code, product_of(CAST(code AS BLOB)))
        )
        SELECT *, (SELECT count(*) FROM by_product), (SELECT sum(scans) FROM by_product)
        FROM by_product ORDER BY scans DESC, code LIMIT :limit OFFSET :offset
    """
    return map(Total._make, connection.execute(query, plan.bound(limit=limit, offset=offset)))
