"""A product as it is sold, and the reasons for which one is not."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any, Literal, NamedTuple

from appliance.catalog.product import gtin_in

Reason = Literal[
    "unknown",
    "unpriced",
    "expired",
    "foreign",
    "label",
    "currency",
    "ambiguous",
    "full",
    "most",
    "age",
    "weigh",
    "fault",
]
_EXACT = "price", "cost", "weight", "tax_rate", "deposit"


class RefusalError(Exception):
    """The item is not sold. `name` is the product's, or its number if it has none.

    `details` go to the shopper's page with the message.
    """

    def __init__(self, reason: Reason, name: str = "", **details: object) -> None:
        super().__init__(reason, name)
        self.reason, self.name, self.details = reason, name, details


@dataclass(frozen=True, kw_only=True)
class Item:
    """One pack, at the price of the moment at which it was scanned.

    Attributes:
        key: Its key in the product list: a GTIN, or the shop's own code.
        barcode: What a till would read on it.
        price: For one pack, or for one `weight_unit` if it has a `weight`.
        cost: What this pack costs.
        labelled: It has its own price or weight, so that no other pack is like it.
        tax_rate: In per cent.
        deposit: For one pack, on top of its cost.
        gs1: The content of the GS1 code that gave its price or weight.
    """

    key: str
    barcode: str
    name: str
    price: Decimal
    cost: Decimal
    weight: Decimal | None = None
    weight_unit: str | None = None
    labelled: bool = False
    tax_rate: Decimal | None = None
    deposit: Decimal | None = None
    min_age: int | None = None
    gs1: str | None = None

    def times(self, quantity: int) -> dict[str, Any]:
        """A line of a sale. The fields and their order are public: see docs/sales.md."""
        return {
            "barcode": self.barcode,
            "gtin": gtin_in(self.key),
            "name": self.name,
            "quantity": quantity,
            "weight": None if self.weight is None else f"{self.weight:f}",
            "weight_unit": self.weight_unit,
            "price": f"{self.price:f}",
            "amount": f"{self.cost * quantity:f}",
            "tax_rate": None if self.tax_rate is None else f"{self.tax_rate.normalize():f}",
            "deposit_for": None,
            "min_age": self.min_age,
            "gs1": self.gs1,
        }

    def deposit_times(self, quantity: int) -> dict[str, Any] | None:
        """The line that follows it. This has no code, so that nobody counts it as a pack."""
        if not (each := self.deposit):
            return None
        deposit = Item(
            key="", barcode="", name="Deposit", price=each, cost=each, tax_rate=self.tax_rate
        )
        return deposit.times(quantity) | {"deposit_for": self.barcode}

    @classmethod
    def from_stored(cls, fields: dict[str, Any]) -> "Item":
        # Version 1 of the sales file calls the key "gtin".
        fields = {"key" if name == "gtin" else name: value for name, value in fields.items()}
        exact = [key for key in _EXACT if fields.get(key) is not None]
        amounts: dict[str, Any] = {key: Decimal(fields[key]) for key in exact}
        return cls(**fields | amounts)


class Priced(NamedTuple):
    """What one code puts in the basket. A case holds several of its item."""

    item: Item
    count: int  # type: ignore[assignment]
