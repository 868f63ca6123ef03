"""What a basket comes to: its lines with their deposits, the tax at each rate, and the total."""

from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from appliance.catalog.fields.money import Currency
from appliance.checkout.selling.basket import Line

_PER_CENT = 100


class Bill(NamedTuple):
    """The parts of a sale that follow from its basket, in their public form."""

    lines: list[dict[str, Any]]
    taxes: list[dict[str, Any]]
    total: str


def bill_for(basket: Iterable[Line], currency: Currency, *, add_tax: bool) -> Bill:
    """`taxes` is empty if no line has a rate. Otherwise it covers every line."""
    lines = []
    for line in basket:
        lines.append(line.item.times(line.quantity))
        if deposit := line.item.deposit_times(line.quantity):
            # Where tax is added at the till, as in the US, a deposit is mostly exempt.
            lines.append(deposit | {"tax_rate": None} if add_tax else deposit)
    sums: dict[Any, Decimal] = defaultdict(Decimal)
    for row in lines:
        sums[row["tax_rate"]] += Decimal(row["amount"])
    taxes = [_taxed(rate, sums[rate], currency, add_tax) for rate in sorted(sums, key=rate_order)]
    total = currency.rounded(sum((Decimal(tax["gross"]) for tax in taxes), Decimal(0)))
    return Bill(lines, taxes if any(sums) else [], f"{total:f}")


def rate_order(rate: str | None) -> Decimal:
    """Rising, and then what has no rate."""
    return Decimal(rate or "Infinity")


def _taxed(rate: str | None, amount: Decimal, currency: Currency, add_tax: bool) -> dict[str, Any]:
    """The one rounding of a rate."""
    share = Decimal(rate or 0)
    tax = currency.rounded(amount * share / (_PER_CENT if add_tax else _PER_CENT + share))
    net = amount if add_tax else amount - tax
    return {"rate": rate, "net": f"{net:f}", "tax": f"{tax:f}", "gross": f"{net + tax:f}"}
