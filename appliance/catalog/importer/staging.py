"""Holds a file's products until all of them are known to be good, on disk and not in memory."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import groupby
from typing import Any

from appliance.catalog.changes import RECORDED
from appliance.catalog.fields.numbers import SavedCode, twin_of
from appliance.catalog.importer.findings import Findings, Place
from appliance.catalog.product import folded
from appliance.catalog.schema import IS_OWN_CODE

# NULL in a field leaves the listed value, and '' removes it. A bad line changes nothing, but keeps
# its product from being removed. `short` is the number as written, if it has too few digits.
_COLUMNS = "sheet", "row", "is_bad", "short", "key", *RECORDED, "twin"
_BATCH = 1000
# One in ten of a shop's own numbers passes for a GTIN that has lost its zeros, so the others of
# its length decide. Eleven digits are nearly always a UPC-A.
_TO_OWN_CODES = """UPDATE lines SET key = short, barcode = short, twin = NULL
    WHERE short NOT IN ('', key) AND (is_listed(short) OR NOT is_listed(key) AND length(short) IN (
        SELECT length(short) FROM lines WHERE short != '' GROUP BY 1
        HAVING avg(short = key) > iif(length(short) = 11, 0.7, 0.4)))"""
# Eight digits that may be a UPC-E mean the EAN-8 if that alone is listed: its price must change.
_TO_TWINS = """UPDATE lines SET key = twin, barcode = twin WHERE twin NOT NULL
    AND is_listed(twin) AND NOT is_listed(key) AND twin NOT IN (SELECT key FROM lines)"""
_REPEATED = """SELECT rowid, * FROM lines
    WHERE key IN (SELECT key FROM lines GROUP BY key HAVING count(*) > 1) ORDER BY key, rowid"""
_NAMELESS = """UPDATE lines SET is_bad = 1 WHERE name IS NULL AND NOT is_bad AND NOT is_listed(key)
    RETURNING sheet, row, barcode"""
_UPDATE = (
    f"UPDATE lines SET ({', '.join(_COLUMNS)}) = (:{', :'.join(_COLUMNS)}) WHERE rowid = :rowid"
)
_TWO_PRICES = "two prices for {0[barcode]}: {0[price]} here, and {1[price]} in {2}"
_REMARKS = {
    "without a price": "price = ''",
    "with a price of 0": "price GLOB '0*' AND price + 0 = 0",
    "under a shop's own code, which is no GTIN": IS_OWN_CODE,
}


class Staging:
    """The temporary table of a file's products. Every method may raise sqlite3.Error."""

    def __init__(self, findings: Findings) -> None:
        # SQLite unlinks this temporary file as it opens it, so not even a kill leaves it behind.
        self.db, self._findings = sqlite3.connect(""), findings
        self.db.execute("PRAGMA temp.journal_mode = OFF")
        self.db.execute(
            f"CREATE TEMP TABLE lines ({', '.join(_COLUMNS).replace('key', 'key TEXT')})"
        )
        self._batches: dict[tuple[str, ...], list[Sequence[object]]] = defaultdict(list)
        self._count = 0

    def add(self, place: Place, code: SavedCode, values: dict[str, Any] | None) -> None:
        """`values` has only the fields that the row gives, and is None for a bad row."""
        line = {"is_bad": int(values is None), **(values or {})}
        if "name" in line:
            line["folded"] = folded(line["name"])
        if twin := twin_of(code.barcode):
            line["twin"] = twin
        self._count += 1
        self._batches[tuple(line)].append((self._count, *place, *code, *line.values()))
        if self._count % _BATCH == 0:
            self._flush()

    def settle(self, listed_keys: Callable[[], set[str]]) -> int:
        """Leaves one line a product, and gives the number of good ones."""
        self._flush()
        execute, listed = self.db.execute, cache(listed_keys)
        self.db.create_function("is_listed", 1, lambda key: key in listed())
        execute(_TO_OWN_CODES)
        execute(_TO_TWINS)
        execute("CREATE INDEX by_key ON lines (key)")
        repeated = execute(_REPEATED)
        repeated.row_factory = sqlite3.Row
        for _, lines in groupby(map(dict, repeated), lambda line: line["key"]):
            self._unite(list(lines))
        for sheet, row, barcode in execute(_NAMELESS).fetchall():
            self._findings.problem(Place(sheet, row), f"the name is missing, and {barcode} is new")
        for kind, condition in _REMARKS.items():
            for place in execute(
                f"SELECT sheet, row FROM lines WHERE NOT is_bad AND ({condition})"
            ):
                self._findings.remark(kind, Place(*place))
        return int(execute("SELECT count(*) FROM lines WHERE NOT is_bad").fetchone()[0])

    def close(self) -> None:
        self.db.close()

    def _flush(self) -> None:
        """Lines are grouped by their fields, because sqlite3 is slow to bind a None."""
        for fields, lines in self._batches.items():
            columns = f"rowid, sheet, row, key, barcode, short, {', '.join(fields)}"
            marks = ", ".join("?" * len(lines[0]))
            self.db.executemany(f"INSERT INTO lines ({columns}) VALUES ({marks})", lines)
        self._batches.clear()

    def _unite(self, lines: list[dict[str, Any]]) -> None:
        """Later lines fill the gaps of the first. If they dispute its price, none is taken."""
        first, priced = lines[0], [line for line in lines if line["price"]]
        rivals = [line for line in priced if line["price"] != priced[0]["price"]]
        for line in priced if rivals and self._findings.skipping else rivals:
            other = rivals[0] if line["price"] == priced[0]["price"] else priced[0]
            cause = _TWO_PRICES.format(line, other, _place(other))
            self._findings.problem(_place(line), cause)
        for line in lines[1:]:
            if not rivals and first["name"] and line["name"] not in (None, first["name"]):
                self._findings.remark("with a second name, which was not used", _place(line))
            first |= {
                key: line[key] for key in RECORDED if not first[key] and line[key] is not None
            }
        first["barcode"] = min((line["barcode"] for line in lines), key=len)
        first["is_bad"] = bool(rivals) or any(line["is_bad"] for line in lines)
        self.db.executemany("DELETE FROM lines WHERE rowid = :rowid", lines[1:])
        self.db.execute(_UPDATE, first)


def _place(line: dict[str, Any]) -> Place:
    return Place(line["sheet"], line["row"])
