"""How many scans each code has, and how many of it a stocktake holds. SQLite adds them up."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from appliance.core.gs1 import counts_pieces
from appliance.history.selection import Plan
from appliance.history.stocktakes import PIECES


class Tally(NamedTuple):
    """Some scans of one code, which is their `gtin or text`.

    Attributes:
        text: That of one of them.
        scans: How many they are. The record of an item that was taken back is no scan.
        quantity: The sum of their quantities, if a stocktake has given them any.
        in_pieces: That sum is of single pieces, even if the code is a case's.
    """

    code: str
    text: str
    scans: int
    quantity: int | None
    last_id: int
    in_pieces: bool


def of_selection(connection: sqlite3.Connection, plan: Plan) -> Iterator[Tally]:
    """A code has a tally for each text with which it was counted, since GS1 data may differ."""
    query = f"""
        SELECT gtin, text, count(*) - count(undoes), sum(quantity), max(id) FROM {plan.source}
        WHERE {plan.condition} GROUP BY coalesce(gtin, text), iif(quantity, text, NULL)
    """
    for gtin, text, scans, quantity, last_id in connection.execute(query, plan.bound()):
        in_pieces = bool(quantity) and counts_pieces(text, gtin)
        yield Tally(gtin or text, text, scans, quantity, last_id, in_pieces)


def of_stocktake(connection: sqlite3.Connection, stocktake: int) -> Iterator[Tally]:
    """A count outlasts its scans, and does not know how many they were."""
    query = "SELECT code, text, quantity, last_id FROM stock WHERE stocktake = ?"
    for code, text, quantity, last_id in connection.execute(query, (stocktake,)):
        in_pieces = code != text and code.endswith(PIECES)
        yield Tally(code[:-1] if in_pieces else code, text, 0, quantity, last_id, in_pieces)
