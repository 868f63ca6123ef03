"""Exact amounts of money. No float ever holds one."""

import re
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

_CODE = re.compile(r"[A-Z]{3}")
_USUAL_DECIMALS = 2
# The currencies of ISO 4217 whose smallest unit is not a hundredth.
_UNUSUAL = {
    0: "BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX VND VUV XAF XOF XPF",
    3: "BHD IQD JOD KWD LYD OMR TND",
}
_DECIMALS = {code: decimals for decimals, codes in _UNUSUAL.items() for code in codes.split()}


@dataclass(frozen=True)
class Currency:
    """The currency of the shop's prices.

    `code` is from ISO 4217, or empty for a shop that has not named its currency.
    """

    code: str = ""

    def __post_init__(self) -> None:
        if self.code and not _CODE.fullmatch(self.code):
            raise ValueError(f'currency must be a code such as "EUR" or "USD", not {self.code!r}')

    @property
    def decimals(self) -> int:
        return _DECIMALS.get(self.code, _USUAL_DECIMALS)

    def rounded(self, amount: Decimal) -> Decimal:
        """To the smallest unit, a half upwards, with all of the currency's decimals."""
        return amount.quantize(Decimal(1).scaleb(-self.decimals), ROUND_HALF_UP)

    def can_pay(self, amount: Decimal) -> bool:
        """False for a fraction of the smallest unit."""
        return self.rounded(amount) == amount
