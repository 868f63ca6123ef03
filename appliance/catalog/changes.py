"""The changes of the last import: they are recorded, then applied, and can be taken back."""

import sqlite3

from appliance.catalog.product import FIELDS

# The columns of a row as the table last_import holds it, in a JSON array.
RECORDED = *FIELDS, "folded", "codes"
_UNPACKED = ", ".join(f"json_extract({{0}}, '$[{at}]')" for at in range(len(RECORDED)))
_PUT = f"""INSERT INTO products (key, {", ".join(RECORDED)})
    SELECT key, {_UNPACKED} FROM last_import WHERE {{0}} NOT NULL"""
_EDITED_SINCE = f"""DELETE FROM last_import WHERE ({_UNPACKED.format("new")}) IS NOT
    (SELECT {", ".join(RECORDED)} FROM products WHERE key = last_import.key)"""
# A product cannot come back while one that stays has one of its codes.
_CODE_TAKEN = f"""DELETE FROM last_import AS back WHERE old NOT NULL AND EXISTS (
    SELECT 1 FROM (
        SELECT back.key AS wanted UNION ALL SELECT json_extract(value, '$[0]')
        FROM json_each(json_extract(back.old, '$[{RECORDED.index("codes")}]'))
    ) WHERE coalesce(
        (SELECT key FROM products WHERE key = wanted),
        (SELECT product FROM codes WHERE key = wanted),
        back.key
    ) NOT IN (SELECT key FROM last_import))"""


def apply(connection: sqlite3.Connection, side: str = "new") -> None:
    connection.execute("DELETE FROM products WHERE key IN (SELECT key FROM last_import)")
    connection.execute(_PUT.format(side))


def undo(connection: sqlite3.Connection) -> tuple[int, int]:
    """The numbers of products that were restored, and that stay because of a later edit."""
    kept = connection.execute(_EDITED_SINCE).rowcount
    while blocked := connection.execute(_CODE_TAKEN).rowcount:
        kept += blocked
    apply(connection, "old")
    # The choice of columns may well have been the mistake.
    connection.execute("DELETE FROM choices WHERE is_last")
    return connection.execute("DELETE FROM last_import").rowcount, kept
