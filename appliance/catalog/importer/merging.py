"""Puts a file's products into the list, in one short transaction."""

import sqlite3
from collections.abc import Iterable
from functools import partial

from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.staging import Place, Staging
from appliance.catalog.store import Catalog

_INCOMING = """CREATE TEMP TABLE incoming (
    key TEXT PRIMARY KEY, barcode, name, price, priced, sheet, row, twin, folded
) WITHOUT ROWID"""
# Eight digits that may be a UPC-E mean the EAN-8 if that alone is listed: its price must change.
_TO_TWINS = """UPDATE OR IGNORE incoming SET key = twin, barcode = twin
    WHERE twin IN (SELECT key FROM products) AND key NOT IN (SELECT key FROM products)"""
_NAMELESS = """SELECT barcode, sheet, row FROM incoming
    WHERE name = '' AND key NOT IN (SELECT key FROM products) ORDER BY sheet, row"""
_UNPRICED = """SELECT sheet, row FROM incoming AS new CROSS JOIN products AS old USING (key)
    WHERE new.priced AND new.price IS NULL AND old.price IS NOT NULL ORDER BY sheet, row"""
_REMOVE = "DELETE FROM products WHERE key NOT IN (SELECT key FROM incoming)"
_CHANGE = """UPDATE products AS old SET
        barcode = new.barcode,
        name = iif(new.name = '', old.name, new.name),
        folded = iif(new.name = '', old.folded, new.folded),
        price = iif(new.priced, new.price, old.price)
    FROM incoming AS new WHERE new.key = old.key AND (
        new.barcode != old.barcode
        OR new.name NOT IN ('', old.name)
        OR (new.priced AND new.price IS NOT old.price)
    )"""
_ADD = """INSERT OR IGNORE INTO products (key, barcode, name, price, folded)
    SELECT key, barcode, name, price, folded FROM incoming"""
_NOW_KNOWN = """DELETE FROM unknown WHERE key IN (SELECT key FROM incoming)
    OR key IN (SELECT twin FROM incoming WHERE twin IS NOT NULL)"""


def merge(
    catalog: Catalog, staging: Staging, findings: Findings, *, replace: bool
) -> tuple[int, int, int]:
    """The numbers added, changed and removed. Raises Refusal for a new product with no name."""
    is_lost = replace and catalog.is_damaged()
    if is_lost or not catalog.exists():  # A refusal must neither move a file nor leave a new one.
        _refuse_nameless(staging.nameless(), findings)
    if is_lost:
        findings.note(f"the old list was damaged, and has been moved to {catalog.set_aside()}")
    with catalog.transaction(before=partial(_load, staging)) as connection:
        connection.execute(_TO_TWINS)
        _refuse_nameless(connection.execute(_NAMELESS), findings)
        for place in connection.execute(_UNPRICED):
            findings.remark("with an empty price, which removed the listed one", Place(*place))
        removed = connection.execute(_REMOVE).rowcount if replace else 0
        changed = connection.execute(_CHANGE).rowcount
        added = connection.execute(_ADD).rowcount
        connection.execute(_NOW_KNOWN)
    return added, changed, removed


def _refuse_nameless(nameless: Iterable[tuple[str, str, int]], findings: Findings) -> None:
    for barcode, sheet, row in nameless:
        cause = f'the name is missing: {barcode} is new, and needs one in a column "name"'
        findings.problem(Place(sheet, row), cause)
    findings.refuse_if_any()


def _load(staging: Staging, connection: sqlite3.Connection) -> None:
    """A temporary table takes no lock on the list."""
    connection.execute(_INCOMING)
    connection.execute("BEGIN")
    connection.executemany(
        "INSERT INTO incoming VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", staging.stored()
    )
    connection.execute("COMMIT")
