"""The changes of the last import: they are recorded, then applied, and can be taken back."""

import sqlite3

from appliance.catalog.product import FIELDS

# The columns of a row as the table last_import holds it, in a JSON array.
RECORDED = *FIELDS, "folded"
_UNPACKED = ", ".join(f"json_extract({{0}}, '$[{at}]')" for at in range(len(RECORDED)))
_PUT = f"""REPLACE INTO products (key, {", ".join(RECORDED)})
    SELECT key, {_UNPACKED} FROM last_import WHERE {{0}} NOT NULL"""
_REMOVE = "DELETE FROM products WHERE key IN (SELECT key FROM last_import WHERE {0} IS NULL)"
_EDITED_SINCE = f"""DELETE FROM last_import WHERE new IS NOT
    (SELECT json_array({", ".join(RECORDED)}) FROM products WHERE key = last_import.key)"""


def apply(connection: sqlite3.Connection, side: str = "new") -> None:
    connection.execute(_REMOVE.format(side))
    connection.execute(_PUT.format(side))


def undo(connection: sqlite3.Connection) -> tuple[int, int]:
    """The numbers of products that were restored, and that stay because of a later edit."""
    kept = connection.execute(_EDITED_SINCE).rowcount
    apply(connection, "old")
    # The choice of columns may well have been the mistake.
    connection.execute("DELETE FROM choices WHERE is_last")
    return connection.execute("DELETE FROM last_import").rowcount, kept
