"""The record of one finished basket, as stored, printed and served."""

import secrets
from dataclasses import asdict, dataclass, field
from typing import Any, Literal, get_args

from appliance.core.period import local_iso

# What the owner has last said of a sale.
Status = Literal["unmarked", "paid", "void"]
STATUSES: tuple[Status, ...] = get_args(Status)
# References have ten digits.
FIRST_REFERENCE = 10**9


@dataclass(frozen=True)
class Sale:
    """A finished basket, as it is stored, with the marks that the owner has added since.

    The fields and their order are public: see docs/sales.md. Amounts are decimals in text.
    """

    id: int
    reference: str
    time: str
    station: str
    currency: str
    total: str
    lines: list[dict[str, Any]]
    taxes: list[dict[str, Any]] = field(default_factory=list)
    tax_added: bool = False
    marks: list[dict[str, Any]] = field(default_factory=list)

    @property
    def status(self) -> str:
        return str(self.marks[-1]["status"]) if self.marks else "unmarked"

    @property
    def local_time(self) -> str:
        """A time that the disk has garbled stays as it is: it must not cost the other sales."""
        return local_iso(self.time) or self.time

    def as_dict(self) -> dict[str, object]:
        return asdict(self) | {"status": self.status, "local_time": self.local_time}


def new_reference() -> str:
    """By chance, so that the receipt of a sale that a restore has lost finds no other."""
    return str(FIRST_REFERENCE + secrets.randbelow(9 * FIRST_REFERENCE))
