"""The sums of a period's sales. Their form is public: see docs/sales.md.

SQLite would add amounts as floats, so it only counts the equal ones, and they are added here.
"""

from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from appliance.catalog.fields.money import Currency
from appliance.checkout.sales.schema import STATUS
from appliance.checkout.selling.bill import rate_order
from appliance.core.period import EARLIEST, LATEST, Period, local

# Takes a statement and its parameters, and gives the rows.
Query = Callable[..., list[Any]]

_IN_PERIOD = "sales.time >= ?1 AND sales.time < ?2"
_COUNTED = f"{_IN_PERIOD} AND currency = ?3 AND {STATUS} != 'void'"


def totals(query: Query, period: Period) -> dict[str, object]:
    """In the currency of the period's last sale. Any other has its own sums."""
    bounds = period.start, period.end
    used = query(
        f"SELECT currency FROM sales WHERE {_IN_PERIOD} GROUP BY 1 ORDER BY max(id) DESC", *bounds
    ) or query("SELECT currency FROM sales ORDER BY id DESC LIMIT 1")
    latest, *others = (_Sums(query, period, code).as_dict() for (code,) in used or [("",)])
    abandoned = query("SELECT count(*) FROM abandoned WHERE time >= ? AND time < ?", *bounds)
    return {
        "from": None if period.start == EARLIEST else local(period.start).isoformat(),
        "until": None if period.end == LATEST else local(period.end).isoformat(),
        **latest,
        "abandoned": sum(count for (count,) in abandoned),
        "other_currencies": others,
    }


class _Sums:
    """The sums of one period in one currency."""

    def __init__(self, query: Query, period: Period, code: str) -> None:
        self._currency = Currency(code)
        self._query, self._parameters = query, (period.start, period.end, code)

    def as_dict(self) -> dict[str, object]:
        groups = self._rows(
            f"SELECT {STATUS}, total, count(*) FROM sales"
            f" WHERE {_IN_PERIOD} AND currency = ?3 GROUP BY 1, 2"
        )

        def tally(*statuses: str) -> dict[str, Any]:
            chosen = [(total, count) for status, total, count in groups if status in statuses]
            amount = sum(Decimal(total) * count for total, count in chosen)
            return {"sales": sum(count for _, count in chosen), "total": self._text(amount)}

        counted, products = tally("unmarked", "paid"), self._products()
        on_lines = sum(Decimal(product["amount"]) for product in products)
        return {
            "currency": self._currency.code,
            **counted,
            "products": products,
            "added_tax": self._text(Decimal(counted["total"]) - on_lines),
            "taxes": self._taxes(),
            "unmarked": tally("unmarked"),
            "void": tally("void"),
        }

    def _products(self) -> list[dict[str, Any]]:
        """The largest amount first, each under its latest name. All deposits are one entry."""
        rows = self._rows(
            "SELECT gtin, CASE WHEN gtin IS NULL THEN barcode END, weight_unit, name, quantity,"
            " weight, amount, count(*) FROM sales JOIN lines ON lines.sale = sales.id"
            f" WHERE {_COUNTED} GROUP BY 1, 2, 3, 4, 5, 6, 7 ORDER BY max(sales.id)"
        )
        products: dict[tuple[str, str | None], dict[str, Any]] = {}
        for gtin, barcode, unit, name, quantity, weight, amount, count in rows:
            code = gtin or barcode
            empty = {"code": code, "name": "", "quantity": 0, "weight": 0, "weight_unit": unit}
            product = products.setdefault((code, unit), empty | {"amount": 0})
            product["name"] = name
            product["quantity"] += quantity * count
            product["weight"] += Decimal(weight or 0) * count
            product["amount"] += Decimal(amount) * count
        return [
            product
            | {
                "weight": f"{product['weight']:f}" if product["weight_unit"] else None,
                "amount": self._text(product["amount"]),
            }
            for product in sorted(products.values(), key=lambda product: -product["amount"])
        ]

    def _taxes(self) -> list[dict[str, Any]]:
        """The sums of what the receipts say, so nothing is rounded again."""
        rows = self._rows(
            "SELECT rate, coalesce(net, total), coalesce(tax, '0'), count(*)"
            f" FROM sales LEFT JOIN taxes ON taxes.sale = sales.id WHERE {_COUNTED}"
            " GROUP BY 1, 2, 3"
        )
        nets: dict[str | None, Decimal] = defaultdict(Decimal)
        taxes: dict[str | None, Decimal] = defaultdict(Decimal)
        for rate, net, tax, count in rows:
            nets[rate] += Decimal(net) * count
            taxes[rate] += Decimal(tax) * count
        return [
            {
                "rate": rate,
                "net": self._text(nets[rate]),
                "tax": self._text(taxes[rate]),
                "gross": self._text(nets[rate] + taxes[rate]),
            }
            for rate in sorted(nets, key=rate_order)
        ]

    def _rows(self, sql: str) -> list[Any]:
        return self._query(sql, *self._parameters)

    def _text(self, amount: Decimal | int) -> str:
        return f"{self._currency.rounded(Decimal(amount)):f}"
