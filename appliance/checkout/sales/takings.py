"""The sums of a period's sales. Their form is public: see docs/sales.md."""

import sqlite3
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from appliance.catalog.fields.money import Currency
from appliance.checkout.sales.schema import STATUS
from appliance.checkout.selling.bill import rate_order
from appliance.core.period import EARLIEST, LATEST, Period, local

_IN_PERIOD = "time >= ?1 AND time < ?2"
_SALES = f"(SELECT *, {STATUS} AS status FROM sales WHERE {_IN_PERIOD} AND currency = ?3) AS sales"
_LINES = f"{_SALES} JOIN lines ON lines.sale = sales.id WHERE status != 'void'"
# More than any price or weight has.
_DECIMALS = 9


def totals(connection: sqlite3.Connection, period: Period) -> dict[str, object]:
    """In the currency of the period's last sale. Any other has its own sums.

    Each list of products is an iterator that reads from the connection. A garbled amount raises
    ValueError at once.
    """
    execute, bounds = connection.execute, (period.start, period.end)
    query = f"SELECT currency FROM sales WHERE {_IN_PERIOD} GROUP BY 1 ORDER BY max(id) DESC"
    used = execute(query, bounds).fetchall()
    used = used or execute("SELECT currency FROM sales ORDER BY id DESC LIMIT 1").fetchall()
    latest, *others = (_Sums(connection, period, code).as_dict() for (code,) in used or [("",)])
    (abandoned,) = execute(f"SELECT count(*) FROM abandoned WHERE {_IN_PERIOD}", bounds).fetchone()
    return {
        "from": None if period.start == EARLIEST else local(period.start).isoformat(),
        "until": None if period.end == LATEST else local(period.end).isoformat(),
        **latest,
        "abandoned": abandoned,
        "other_currencies": others,
    }


def _sum(text: str) -> str:
    """The exact sum of decimals in text, for `_exact`. SQLite's own would be a float.

    The whole parts and the fractions are added apart, as integers. A garbled text makes it Inf.
    """
    is_garbled = f"{text} GLOB '*[^0-9.]*' OR {text} GLOB '*.*.*'"
    zeros = "0" * _DECIMALS
    fraction = f"substr({_fraction(text)} || '{zeros}', 1, {_DECIMALS})"
    wholes = f"sum(iif({is_garbled}, 1e999, CAST({text} AS INTEGER)))"
    return f"coalesce({wholes} || ' ' || sum(CAST({fraction} AS INTEGER)), '0 0')"


def _fraction(text: str) -> str:
    return f"substr({text}, instr({text} || '.', '.') + 1)"


def _exact(summed: str) -> Decimal:
    wholes, fractions = map(int, summed.split())
    return wholes + Decimal(fractions).scaleb(-_DECIMALS)


class _Sums:
    """The sums of one period in one currency."""

    def __init__(self, connection: sqlite3.Connection, period: Period, code: str) -> None:
        self._currency = Currency(code)
        self._connection, self._parameters = connection, (period.start, period.end, code)

    def as_dict(self) -> dict[str, object]:
        query = f"SELECT status, count(*), {_sum('total')} FROM {_SALES} GROUP BY 1"
        groups = self._rows(query).fetchall()

        def tally(*statuses: str) -> dict[str, Any]:
            chosen = [(count, total) for status, count, total in groups if status in statuses]
            amount = sum((_exact(total) for _, total in chosen), Decimal(0))
            return {"sales": sum(count for count, _ in chosen), "total": self._text(amount)}

        counted = tally("unmarked", "paid")
        # With the weights, so that a garbled one is found before any product is sent.
        query = f"SELECT {_sum('amount')}, {_sum('weight')} FROM {_LINES}"
        on_lines, _ = map(_exact, self._rows(query).fetchone())
        return {
            "currency": self._currency.code,
            **counted,
            "products": self._products(),
            "added_tax": self._text(Decimal(counted["total"]) - on_lines),
            "taxes": self._taxes(),
            "unmarked": tally("unmarked"),
            "void": tally("void"),
        }

    def _products(self) -> Iterator[dict[str, object]]:
        """The largest amount first, each under its latest name. All deposits are one entry."""
        query = f"""
            SELECT coalesce(gtin, barcode), weight_unit,
                substr(max(printf('%019d', sale) || name), 20), sum(quantity),
                {_sum("weight")}, max(length({_fraction("weight")})), {_sum("amount")}
            FROM {_LINES} GROUP BY 1, 2 ORDER BY round(total(amount), 3) DESC, min(sale), 1
        """
        for code, unit, name, quantity, weight, decimals, amount in self._rows(query):
            yield {
                "code": code,
                "name": name,
                "quantity": quantity,
                "weight": f"{_exact(weight):.{decimals or 0}f}" if unit else None,
                "weight_unit": unit,
                "amount": self._text(_exact(amount)),
            }

    def _taxes(self) -> list[dict[str, Any]]:
        """The sums of what the receipts say, so nothing is rounded again."""
        rows = self._rows(
            f"SELECT rate, {_sum('coalesce(net, total)')}, {_sum('tax')} FROM {_SALES}"
            " LEFT JOIN taxes ON taxes.sale = sales.id WHERE status != 'void' GROUP BY 1"
        )
        return [
            {
                "rate": rate,
                "net": self._text(_exact(net)),
                "tax": self._text(_exact(tax)),
                "gross": self._text(_exact(net) + _exact(tax)),
            }
            for rate, net, tax in sorted(rows, key=lambda row: rate_order(row[0]))
        ]

    def _rows(self, query: str) -> sqlite3.Cursor:
        return self._connection.execute(query, self._parameters)

    def _text(self, amount: Decimal) -> str:
        return f"{self._currency.rounded(amount):f}"
