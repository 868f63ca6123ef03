"""A product as it is sold, and the reasons for which one is not."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal

Reason = Literal[
    "unknown", "unpriced", "expired", "foreign", "label", "ambiguous", "full", "most", "fault"
]


class RefusalError(Exception):
    """The item is not sold. `name` is the product's, or its number if it has none."""

    def __init__(self, reason: Reason, name: str = "") -> None:
        super().__init__(reason, name)
        self.reason, self.name = reason, name


@dataclass(frozen=True, kw_only=True)
class Item:
    """One pack, at the price of the moment at which it was scanned.

    Attributes:
        gtin: Its key in the product list: a GTIN, or the shop's own code.
        barcode: What a till would read on it.
        price: For one pack, or for one `weight_unit` if it has a `weight`.
        cost: What this pack costs.
        labelled: Its barcode holds its own price or weight, so that no other pack is like it.
    """

    gtin: str
    barcode: str
    name: str
    price: Decimal
    cost: Decimal
    weight: Decimal | None = None
    weight_unit: str | None = None
    labelled: bool = False

    def times(self, quantity: int) -> dict[str, object]:
        """A line of a sale. The fields and their order are public: see docs/kiosk.md."""
        return {
            "barcode": self.barcode,
            "gtin": self.gtin,
            "name": self.name,
            "quantity": quantity,
            "weight": None if self.weight is None else f"{self.weight:f}",
            "weight_unit": self.weight_unit,
            "price": f"{self.price:f}",
            "amount": f"{self.cost * quantity:f}",
        }

    @classmethod
    def from_stored(cls, fields: dict[str, Any]) -> "Item":
        exact = [key for key in ("price", "cost", "weight") if fields[key] is not None]
        amounts: dict[str, Any] = {key: Decimal(fields[key]) for key in exact}
        return cls(**fields | amounts)
