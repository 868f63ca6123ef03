"""Works out what a file's staged `lines` change in the list, and applies it."""

import json
import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any

from appliance.catalog import changes
from appliance.catalog.importer.findings import Findings, Place
from appliance.catalog.importer.job import Order
from appliance.core.scan import now, timestamp

_LISTED = ", ".join(f"old.{each}" for each in changes.RECORDED)
_OLD = f"json_array({_LISTED})"
_NEW = ", ".join(f"nullif(coalesce(new.{each}, old.{each}), '')" for each in changes.RECORDED)
# A product keeps its listed codes, unless the file clears them or gives them to another.
_CODES = (
    """INSERT INTO claims SELECT NULL, product, code.key, code.barcode, code.quantity
        FROM codes AS code JOIN lines ON lines.key = product WHERE NOT is_bad
        AND iif(code.quantity = 1, clears_others, clears_cases) IS NULL
        AND code.key NOT IN (SELECT key FROM claims) AND code.key NOT IN (SELECT key FROM lines)""",
    "UPDATE lines SET codes = '' WHERE key IN (SELECT product FROM codes)",
    """UPDATE lines SET codes = found.codes FROM (
        SELECT product, json_group_array(json_array(key, barcode, quantity)) AS codes
        FROM (SELECT * FROM claims ORDER BY product, quantity, key) GROUP BY product
    ) AS found WHERE lines.key = product""",
)
# A product goes if the file replaces the list, or makes its barcode one of another product's.
_REMOVED = """products AS old WHERE key NOT IN (SELECT key FROM lines)
    AND (:replace OR key IN (SELECT key FROM claims))"""
_PAIRS = "lines AS new LEFT JOIN products AS old USING (key) WHERE NOT is_bad"
# In the order of the keys, in which the list is quickest to write.
_CHANGES = f"""SELECT key, iif(old.key IS NULL, NULL, {_OLD}), json_array({_NEW})
    FROM {_PAIRS.replace("new", "new INDEXED BY by_key")}
    AND coalesce(new.name, old.name) NOT NULL AND ({_NEW}) IS NOT ({_LISTED})
    UNION ALL SELECT key, {_OLD}, NULL FROM {_REMOVED}"""
_REMARKS = {
    "without a price": ":priced AND coalesce(new.price, '') = '' AND old.price IS NULL",
    "whose listed price stays": ":priced AND new.price IS NULL AND old.price NOT NULL",
    "whose listed price was removed": "new.price = '' AND old.price NOT NULL",
    "with a barcode that was listed as a product of its own, and is now joined to it": (
        "key IN (SELECT product FROM claims WHERE key IN (SELECT key FROM products))"
    ),
}
_COUNTS = "SELECT count(*) - count(old), count(old || new), count(*) - count(new) FROM last_import"
_NOW_KNOWN = """DELETE FROM unknown WHERE key IN (SELECT key FROM products)
    OR key IN (SELECT key FROM codes)
    OR key IN (SELECT twin FROM lines WHERE twin NOT NULL AND NOT is_bad)"""
_REMEMBER = """INSERT INTO choices VALUES (?1, ?2, 1)
    ON CONFLICT DO UPDATE SET columns = ?2, is_last = 1 WHERE columns != ?2"""
_PREVIEW = {
    "first_rows": f"SELECT {_NEW} FROM {_PAIRS} ORDER BY new.rowid LIMIT 5",
    "price_changes": f"""SELECT {_NEW}, old.price FROM {_PAIRS} AND new.price != old.price
        AND new.price != '' ORDER BY min(new.price + 0.0, old.price + 0.0)
        / max(new.price + 0.0, old.price + 0.0) LIMIT 5""",
    "removals": f"""SELECT {", ".join(changes.RECORDED)} FROM {_REMOVED}
        ORDER BY folded LIMIT 100""",
}


def merge(
    db: sqlite3.Connection, findings: Findings, order: Order
) -> tuple[dict[str, int], dict[str, list[dict[str, Any]]] | None]:
    """Gives the counts, and the preview of a dry run."""
    for statement in _CODES:
        db.execute(statement)
    priced = {"priced": findings.reads("price")}
    for kind, condition in _REMARKS.items():
        for place in db.execute(
            f"SELECT sheet, row FROM {_PAIRS} AND {condition} ORDER BY 1, 2", priced
        ):
            findings.remark(kind, Place(*place))
    shown = _PREVIEW if order.dry_run else {}
    preview = {name: _shown(db.execute(query, vars(order))) for name, query in shown.items()}
    added = changed = removed = 0
    # An import that changes nothing leaves the one before it to be undone.
    if db.execute(f"{_CHANGES} LIMIT 1", vars(order)).fetchall():
        db.execute("DELETE FROM last_import")
        db.execute(
            "REPLACE INTO last_file (rowid, name, time) VALUES (1, ?, ?)",
            (order.name, timestamp(now())),
        )
        db.execute("UPDATE choices SET is_last = 0")
        db.execute(f"INSERT INTO last_import {_CHANGES}", vars(order))
        added, changed, removed = db.execute(_COUNTS).fetchone()
        changes.apply(db)
    for header, chosen in findings.choices.items():
        db.execute(_REMEMBER, (header, json.dumps(sorted(chosen, key=lambda pair: pair[0]))))
    db.execute(_NOW_KNOWN)
    (good,) = db.execute("SELECT count(*) FROM lines WHERE NOT is_bad").fetchone()
    counts = {"added": added, "changed": changed, "unchanged": good - added - changed}
    return counts | {"removed": removed}, preview or None


def _shown(rows: Iterable[Sequence[Any]]) -> list[dict[str, Any]]:
    shown = []
    for row in rows:
        fields = dict(zip((*changes.RECORDED, "old_price"), row, strict=False), folded=None)
        codes = json.loads(fields["codes"] or "[]")
        fields["codes"] = [{"barcode": code, "quantity": count} for _, code, count in codes] or None
        shown.append({name: value for name, value in fields.items() if value is not None})
    return shown
