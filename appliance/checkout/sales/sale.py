"""The record of one finished basket, as stored, printed and served."""

import secrets
from dataclasses import asdict, dataclass
from typing import Any

SALE_FIELDS = "id", "reference", "time", "station", "currency", "total"
LINE_FIELDS = "barcode", "gtin", "name", "quantity", "weight", "weight_unit", "price", "amount"
# References have ten digits, which no id will reach.
FIRST_REFERENCE = 10**9


@dataclass(frozen=True)
class Sale:
    """A finished basket, as it is stored.

    The fields and their order are public: see docs/kiosk.md. Amounts are decimals in text.
    """

    id: int
    reference: str
    time: str
    station: str
    currency: str
    total: str
    lines: list[dict[str, Any]]

    def as_dict(self) -> dict[str, object]:
        return asdict(self)


def new_reference() -> str:
    """By chance, since ids come again after a restore: an old receipt must find no other sale."""
    return str(FIRST_REFERENCE + secrets.randbelow(9 * FIRST_REFERENCE))
