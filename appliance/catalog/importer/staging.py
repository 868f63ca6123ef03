"""Holds a file's products until all of them are known to be good, on disk and not in memory."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any

from appliance.catalog.changes import RECORDED
from appliance.catalog.fields.numbers import SavedCode, twin_of
from appliance.catalog.importer import codes
from appliance.catalog.importer.findings import Findings, Place
from appliance.catalog.product import Code, folded
from appliance.catalog.schema import IS_OWN_CODE

# Whether a line removes the product's listed further barcodes, and its cases.
_CLEARS = "clears_others", "clears_cases"
# NULL in a field leaves the listed value, and '' removes it. A bad line changes nothing, but keeps
# its product from being removed. `short` is the number as written, if it has too few digits.
_COLUMNS = "sheet", "row", "is_bad", "short", "key", *RECORDED, "twin", *_CLEARS
# `claims` are the further codes of the lines, and `listed` the codes of the stored list.
_TABLES = f"""PRAGMA temp.journal_mode = OFF;
    CREATE TEMP TABLE lines ({", ".join(_COLUMNS).replace("key", "key TEXT")});
    CREATE TEMP TABLE claims (line INTEGER, product TEXT, key TEXT, barcode, quantity);
    CREATE TEMP TABLE listed (key TEXT PRIMARY KEY, product TEXT, quantity, name, has_codes)
    WITHOUT ROWID"""
_BATCH = 1000
_LISTED = "(SELECT key FROM listed)"
# Other lines depend only on the list's further codes, which are far fewer than its products.
_NEEDS_ALL = """SELECT 1 FROM claims UNION ALL
    SELECT 1 FROM lines WHERE short != '' OR twin NOT NULL OR name IS NULL LIMIT 1"""
_HAS_CODES = "SELECT 1 FROM claims UNION ALL SELECT 1 FROM listed WHERE key != product LIMIT 1"
# One in ten of a shop's own numbers passes for a GTIN that has lost its zeros, so the others of
# its length decide. Eleven digits are nearly always a UPC-A.
_TO_OWN_CODES = f"""UPDATE lines SET key = short, barcode = short, twin = NULL
    WHERE short NOT IN ('', key)
    AND (short IN {_LISTED} OR key NOT IN {_LISTED} AND length(short) IN (
        SELECT length(short) FROM lines WHERE short != '' GROUP BY 1
        HAVING avg(short = key) > iif(length(short) = 11, 0.7, 0.4)))"""
# Eight digits that may be a UPC-E mean the EAN-8 if that alone is listed: its price must change.
_TO_TWINS = f"""UPDATE lines SET key = twin, barcode = twin WHERE twin NOT NULL
    AND twin IN {_LISTED} AND key NOT IN {_LISTED} AND twin NOT IN (SELECT key FROM lines)"""
_REPEATED = """SELECT rowid, * FROM lines
    WHERE key IN (SELECT key FROM lines GROUP BY key HAVING count(*) > 1) ORDER BY key, rowid"""
_NAMELESS = """UPDATE lines SET is_bad = 1 WHERE name IS NULL AND NOT is_bad
    AND key NOT IN (SELECT key FROM listed WHERE key = product) RETURNING sheet, row, barcode"""
_UPDATE = (
    f"UPDATE lines SET ({', '.join(_COLUMNS)}) = (:{', :'.join(_COLUMNS)}) WHERE rowid = :rowid"
)
_TWO_PRICES = "two prices for {3}: {0[price]} here, and {1[price]} in {2}"
_REMARKS = {
    "with a price of 0": "price GLOB '0*' AND price + 0 = 0",
    "under a shop's own code, which is no GTIN": IS_OWN_CODE,
}


@dataclass(slots=True)
class Line:
    """One row of a file. `values` has only the columns of `lines` that the row gives."""

    place: Place
    code: SavedCode | None = None
    values: dict[str, Any] = field(default_factory=dict)
    further: Sequence[Code] = ()


class Staging:
    """The temporary table of a file's products. Every method may raise sqlite3.Error."""

    def __init__(self, findings: Findings) -> None:
        # SQLite unlinks this temporary file as it opens it, so not even a kill leaves it behind.
        self.db, self._findings = sqlite3.connect(""), findings
        self.db.executescript(_TABLES)
        self._batches: dict[tuple[str, ...], list[Sequence[object]]] = defaultdict(list)
        self._count = 0

    def add(self, line: Line) -> None:
        assert line.code
        values = line.values
        values.setdefault("is_bad", 0)
        if "name" in values:
            values["folded"] = folded(values["name"])
        if twin := twin_of(line.code.barcode):
            values["twin"] = twin
        self._count += 1
        self._batches[tuple(values)].append(
            (self._count, *line.place, *line.code, *values.values())
        )
        for code in line.further:
            self.db.execute("INSERT INTO claims VALUES (?, NULL, ?, ?, ?)", (self._count, *code))
        if self._count % _BATCH == 0:
            self._flush()

    def settle(self, listed: Callable[[bool], Iterable[Sequence[object]]], *, replace: bool) -> int:
        """Leaves one line a product, and gives the number of good ones.

        `listed` is as `Catalog.codes`.
        """
        self._flush()
        execute = self.db.execute
        codes_listed = listed(bool(execute(_NEEDS_ALL).fetchall()))
        self.db.executemany("INSERT OR IGNORE INTO listed VALUES (?, ?, ?, ?, ?)", codes_listed)
        execute(_TO_OWN_CODES)
        execute(_TO_TWINS)
        # Most files and most lists have one code a product, and then there is nothing to settle.
        if has_codes := bool(execute(_HAS_CODES).fetchall()):
            codes.rename(self.db, replace=replace)
        execute("CREATE INDEX by_key ON lines (key)")
        repeated = execute(_REPEATED)
        repeated.row_factory = sqlite3.Row
        for _, lines in groupby(map(dict, repeated), lambda line: line["key"]):
            self._unite(list(lines))
        for sheet, row, barcode in execute(_NAMELESS).fetchall():
            option = None if self._findings.reads("name") else "name_column"
            cause = f"the name is missing, and {barcode} is new"
            self._findings.problem(Place(sheet, row), cause, option)
        if has_codes:
            codes.refuse_disputed(self.db, self._findings, replace=replace)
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
        barcodes = [line["barcode"] for line in lines if line["barcode"]]
        for line in priced if rivals and self._findings.skipping else rivals:
            other = rivals[0] if line["price"] == priced[0]["price"] else priced[0]
            cause = _TWO_PRICES.format(line, other, _place(other), [*barcodes, line["key"]][0])
            self._findings.problem(_place(line), cause)
        for line in lines[1:]:
            if not rivals and first["name"] and line["name"] not in (None, first["name"]):
                self._findings.remark("with a second name, which was not used", _place(line))
            first |= {
                key: line[key]
                for key in (*RECORDED, *_CLEARS)
                if not first[key] and line[key] is not None
            }
        first["barcode"] = min(barcodes, key=len, default=None)
        first["is_bad"] = bool(rivals) or any(line["is_bad"] for line in lines)
        self.db.executemany("DELETE FROM lines WHERE rowid = :rowid", lines[1:])
        self.db.execute(_UPDATE, first)


def _place(line: dict[str, Any]) -> Place:
    return Place(line["sheet"], line["row"])
