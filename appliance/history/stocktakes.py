"""The counts of stock. They lie in the history's file, so a scan and its count are one commit."""

import sqlite3
from dataclasses import dataclass, replace

from appliance.core.gs1 import counts_pieces
from appliance.core.scan import Scan

_NEWEST = "(SELECT max(id) FROM stocktakes)"
# Follows the GTIN in the `code` of pieces that GS1 data has counted. That GTIN may be listed as a
# case, by whose size they must not be multiplied.
PIECES = "\x1d"


@dataclass(frozen=True)
class Stocktake:
    """One count, and how its next item is to be counted.

    Attributes:
        after: Its scans have higher ids than this.
        sign: 1 while items add, and -1 while they subtract.
        times: How many times the next item counts.
    """

    id: int
    started: str
    after: int
    sign: int
    times: int


class Writer:
    """Changes the present stocktake, within the caller's transaction. It begins one if need be."""

    def __init__(self, connection: sqlite3.Connection, time: str) -> None:
        self._connection, self._execute, self._time = connection, connection.execute, time
        if not newest(connection, 1):
            self.begin()
        (self._present,) = newest(connection, 1)

    def begin(self) -> None:
        """It takes the place of a stocktake in which nothing was scanned."""
        self._execute(
            f"DELETE FROM stocktakes WHERE id = {_NEWEST}"
            f" AND NOT EXISTS (SELECT 1 FROM stock WHERE stocktake = {_NEWEST})"
        )
        self._execute(
            "INSERT INTO stocktakes SELECT NULL, ?, coalesce(max(id), 0), 1, 1 FROM scans",
            (self._time,),
        )

    def set_sign(self, sign: int) -> None:
        self._execute(f"UPDATE stocktakes SET sign = ? WHERE id = {_NEWEST}", (sign,))

    def set_times(self, times: int) -> None:
        self._execute(f"UPDATE stocktakes SET times = ? WHERE id = {_NEWEST}", (times,))

    def take_quantity(self) -> int:
        """That of the next item. The one after it counts once again."""
        if self._present.times != 1:
            self.set_times(1)
        return self._present.sign * self._present.times

    def book(self, scan: Scan) -> Scan:
        _book(self._connection, scan)
        return scan

    def correct(self, stocktake: int | None, code: str, text: str, change: int) -> None:
        """With no scan. Without a `stocktake`, in the present one."""
        self._execute(
            "INSERT INTO stock VALUES (?1, ?2, ?3, ?4, 0)"
            " ON CONFLICT (stocktake, code) DO UPDATE SET quantity = quantity + ?4",
            (stocktake or self._present.id, code, text, change),
        )

    def last_item(self) -> Scan | None:
        """The newest item of this stocktake that has not been taken back."""
        query = "SELECT * FROM scans WHERE id > ? AND id < ? AND quantity IS NOT NULL"
        before: float = float("inf")
        while row := self._execute(
            f"{query} ORDER BY id DESC LIMIT 1", (self._present.after, before)
        ).fetchone():
            if (scan := Scan(*row)).undoes is None:
                return scan
            before = scan.undoes  # Every item since that one was taken back before it.
        return None


def recount(connection: sqlite3.Connection, scan: Scan) -> Scan:
    """Book an amended scan in the place of its stored self. Gives it with its quantity.

    The cards count as they did then. An item that has been taken back keeps the code it had.
    """
    query = "SELECT * FROM scans WHERE id >= ?1 AND ?1 IN (id, undoes) ORDER BY id"
    rows = [Scan(*row) for row in connection.execute(query, (scan.id,))]
    if not rows or not (stored := rows[0]).quantity or stored.text == scan.text:
        return replace(scan, quantity=rows[0].quantity if rows else None)
    if rows[1:]:
        return replace(scan, text=stored.text, symbology=stored.symbology, quantity=stored.quantity)
    scan = replace(scan, quantity=stored.quantity // stored.count * scan.count)
    _book(connection, replace(stored, quantity=-stored.quantity))
    _book(connection, scan)
    return scan


def _book(connection: sqlite3.Connection, scan: Scan) -> None:
    """In the stocktake in which it was scanned."""
    code = scan.gtin or scan.text
    if counts_pieces(scan.text, scan.gtin):
        code += PIECES
    connection.execute(
        "INSERT INTO stock SELECT max(id), ?1, ?2, ?3, ?4 FROM stocktakes WHERE after_id < ?4"
        " ON CONFLICT (stocktake, code)"
        " DO UPDATE SET quantity = quantity + ?3, last_id = max(last_id, ?4)",
        (code, scan.text, scan.quantity, scan.id),
    )


def newest(
    connection: sqlite3.Connection, limit: int, through: int | None = None
) -> list[Stocktake]:
    query = f"SELECT * FROM stocktakes WHERE id <= coalesce(?, {_NEWEST}) ORDER BY id DESC LIMIT ?"
    return [Stocktake(*row) for row in connection.execute(query, (through, limit))]
