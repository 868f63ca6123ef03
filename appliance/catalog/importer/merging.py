"""Works out what a file's staged `lines` change in the list, and applies it."""

import json
import sqlite3
from typing import Any

from appliance.catalog import changes
from appliance.catalog.importer.findings import Findings, Place
from appliance.catalog.importer.job import Order
from appliance.catalog.product import FIELDS

_OLD = f"json_array(old.{', old.'.join(changes.RECORDED)})"
_NEW = ", ".join(f"nullif(coalesce(new.{each}, old.{each}), '')" for each in changes.RECORDED)
_PAIRS = "lines AS new INDEXED BY by_key LEFT JOIN products AS old USING (key) WHERE NOT is_bad"
_CHANGES = f"""SELECT * FROM (
        SELECT key, iif(old.key IS NULL, NULL, {_OLD}) AS before, json_array({_NEW}) AS after
        FROM {_PAIRS} AND coalesce(new.name, old.name) NOT NULL
    ) WHERE before IS NOT after
    UNION ALL SELECT key, {_OLD}, NULL FROM products AS old
    WHERE :replace AND key NOT IN (SELECT key FROM lines)"""
_UNPRICED = f"SELECT sheet, row FROM {_PAIRS} AND new.price = '' AND old.price > '' ORDER BY 1, 2"
_COUNTS = "SELECT count(*) - count(old), count(old || new), count(*) - count(new) FROM last_import"
_NOW_KNOWN = """DELETE FROM unknown WHERE key IN (SELECT key FROM products)
    OR key IN (SELECT twin FROM lines WHERE twin NOT NULL AND NOT is_bad)"""
_REMEMBER = """INSERT INTO choices VALUES (?1, ?2, 1)
    ON CONFLICT DO UPDATE SET columns = ?2, is_last = 1 WHERE columns != ?2"""
_PREVIEW = {
    "first_rows": f"SELECT {_NEW} FROM {_PAIRS} ORDER BY new.rowid LIMIT 5",
    "price_changes": f"""SELECT {_NEW}, old.price FROM {_PAIRS} AND new.price != old.price
        AND new.price != '' ORDER BY min(new.price + 0.0, old.price + 0.0)
        / max(new.price + 0.0, old.price + 0.0) LIMIT 5""",
}


def merge(
    db: sqlite3.Connection, findings: Findings, order: Order, choices: dict[str, dict[str, str]]
) -> tuple[dict[str, int], dict[str, list[dict[str, Any]]] | None]:
    """Gives the counts, and the preview of a dry run."""
    for place in db.execute(_UNPRICED):
        findings.remark("with an empty price, which removed the listed one", Place(*place))
    preview = {name: _shown(db, query) for name, query in _PREVIEW.items() if order.dry_run}
    added = changed = removed = 0
    # An import that changes nothing leaves the one before it to be undone.
    if db.execute(f"{_CHANGES} LIMIT 1", vars(order)).fetchall():
        db.execute("DELETE FROM last_import")
        db.execute("UPDATE choices SET is_last = 0")
        db.execute(f"INSERT INTO last_import {_CHANGES}", vars(order))
        added, changed, removed = db.execute(_COUNTS).fetchone()
        changes.apply(db)
    for header, chosen in choices.items():
        db.execute(
            _REMEMBER,
            (
                header,
                json.dumps([(k.removesuffix("_column"), v) for k, v in sorted(chosen.items())]),
            ),
        )
    db.execute(_NOW_KNOWN)
    (good,) = db.execute("SELECT count(*) FROM lines WHERE NOT is_bad").fetchone()
    counts = {"added": added, "changed": changed, "unchanged": good - added - changed}
    return counts | {"removed": removed}, preview or None


def _shown(db: sqlite3.Connection, query: str) -> list[dict[str, Any]]:
    rows = (zip((*FIELDS, "", "", "old_price"), row, strict=False) for row in db.execute(query))
    return [{name: value for name, value in row if name and value is not None} for row in rows]
