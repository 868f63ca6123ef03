"""What the kiosk must still know after a power cut."""

import json
from dataclasses import dataclass, field, replace
from decimal import Decimal

from appliance.checkout.sales.sale import Sale
from appliance.checkout.selling.basket import Basket, Line
from appliance.core.scan import Scan, now, timestamp


@dataclass(frozen=True, kw_only=True)
class State:
    """What the kiosk stores so as to go on after a power cut.

    Its JSON is part of the sales file's schema.

    Attributes:
        position: The last scan that has been dealt with, or None if that is not known.
        currency: That of the basket's prices.
        certain: While it is in doubt whose the basket is, the part that is the present shopper's.
        receipt: The sale that is being shown.
    """

    position: str | None = None
    currency: str = ""
    basket: Basket = field(default_factory=Basket)
    certain: Basket | None = None
    receipt: Sale | None = None

    @property
    def unclaimed(self) -> list[Line]:
        """The lines about which the shopper must be asked."""
        return [] if self.certain is None else self.basket.beyond(self.certain)

    def with_basket(self, basket: Basket) -> "State":
        """With no doubt about it."""
        return replace(self, basket=basket, certain=None)

    def as_json(self) -> str:
        return json.dumps(self, default=_plain, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "State":
        """Raises ValueError."""
        try:
            fields = json.loads(text)
            return cls(
                position=fields["position"],
                currency=fields["currency"],
                basket=Basket.from_stored(fields["basket"]),
                certain=fields.get("certain") and Basket.from_stored(fields["certain"]),
                receipt=fields["receipt"] and Sale(**fields["receipt"]),
            )
        except (LookupError, TypeError, ArithmeticError) as error:
            raise ValueError(repr(error)) from error


def position_of(scan: Scan) -> str:
    """With the time, since another history may have a scan with the same id."""
    return f"{scan.id} {scan.time}"


def start_position() -> str:
    """The position in a history that has no scan yet."""
    return f"0 {timestamp(now())}"


def id_at(position: str | None) -> int:
    scan_id = (position or "").partition(" ")[0]
    return int(scan_id) if scan_id.isdecimal() else 0


def time_at(position: str) -> str:
    return position.partition(" ")[2]


def _plain(value: object) -> object:
    """`dataclasses.asdict` would copy every value, while the shopper waits for the beep."""
    return str(value) if isinstance(value, Decimal) else vars(value)
