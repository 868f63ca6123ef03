"""Settles which product each staged code belongs to, so that none belongs to two.

It works on the tables of staging.py, and on `listed`, which has the codes of the stored list.
"""

import sqlite3

from appliance.catalog.errors import quoted
from appliance.catalog.importer.findings import Findings, Place

# A row may name a listed product by any of its barcodes. Where a replacing file gives that product
# a row of its own, the file is right, and they are two.
_RENAMED = """CREATE TEMP TABLE renamed AS
    SELECT lines.rowid AS line, lines.key, lines.barcode, min(listed.product) AS product FROM (
        SELECT rowid AS line, key FROM lines
        UNION ALL SELECT line, key FROM claims WHERE quantity = 1
    ) AS code JOIN listed USING (key) JOIN lines ON lines.rowid = code.line
    WHERE listed.quantity = 1 AND lines.key NOT IN (SELECT key FROM listed WHERE key = product)
    AND NOT (:replace AND listed.product IN (SELECT key FROM lines)) GROUP BY 1"""
_RENAME = (
    "INSERT INTO claims SELECT line, NULL, key, barcode, 1 FROM renamed",
    """UPDATE lines SET (key, barcode, twin) = (product, NULL, NULL)
        FROM renamed WHERE lines.rowid = line""",
    "UPDATE claims SET product = (SELECT key FROM lines WHERE rowid = line)",
    """DELETE FROM claims WHERE key = product
        OR rowid NOT IN (SELECT min(rowid) FROM claims GROUP BY key, product, quantity)""",
    "CREATE INDEX claims_by_key ON claims (key)",
)
# Each gives a line's key, a code and what else has that code.
_GOOD = "(SELECT key FROM lines WHERE NOT is_bad)"
_STAYS = (
    f"listed.product NOT IN {_GOOD} AND (NOT :replace OR listed.product IN (SELECT key FROM lines))"
)
_DISPUTES = f"""SELECT product, barcode, NULL FROM claims WHERE key IN (SELECT key FROM lines)
        OR key IN (SELECT key FROM claims GROUP BY key HAVING count(*) > 1)
    UNION SELECT claims.product, barcode, name FROM claims JOIN listed USING (key)
        WHERE {_STAYS} AND (key != listed.product OR claims.quantity > 1 OR listed.has_codes)
    UNION SELECT key, barcode, listed.name FROM lines JOIN listed USING (key)
        WHERE key != product AND (NOT :replace OR {_STAYS})"""


def rename(db: sqlite3.Connection, *, replace: bool) -> None:
    """Gives each line the key of the listed product that it means, and each claim its product."""
    db.execute(_RENAMED, {"replace": replace})
    for statement in _RENAME:
        db.execute(statement)


def refuse_disputed(db: sqlite3.Connection, findings: Findings, *, replace: bool) -> None:
    """A line that turns bad leaves its product's codes in place, which may dispute another's."""
    query = f"SELECT * FROM ({_DISPUTES}) WHERE product IN {_GOOD}"
    while disputes := db.execute(query, {"replace": replace}).fetchall():
        for product, barcode, holder in disputes:
            other = f"is listed as a code of {quoted(holder)}" if holder else "is in the file twice"
            for place in db.execute(
                "UPDATE lines SET is_bad = 1 WHERE key = ? AND NOT is_bad RETURNING sheet, row",
                (product,),
            ).fetchall():
                cause = f"the barcode {barcode} {other}, and a code can mean only one thing"
                findings.problem(Place(*place), cause)
    db.execute(f"DELETE FROM claims WHERE product NOT IN {_GOOD}")
