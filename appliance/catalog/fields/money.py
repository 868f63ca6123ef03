"""Currencies: their decimals, and the signs that stand for them. No float holds an amount."""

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

_DOLLARS = "USD CAD AUD NZD SGD HKD TWD MXN ARS CLP COP UYU BRL JMD TTD BBD BSD BZD FJD NAD XCD DOP"
_SIGNS = {
    "€ euro euros": "EUR",
    "$": _DOLLARS,
    "us$": "USD",
    "c$ ca$ can$": "CAD",
    "a$ au$": "AUD",
    "nz$": "NZD",
    "s$": "SGD",
    "hk$": "HKD",
    "nt$": "TWD",
    "mx$": "MXN",
    "r$": "BRL",
    "£": "GBP GIP EGP FKP SHP",
    "¥": "JPY CNY",
    "円": "JPY",
    "元": "CNY TWD",
    "fr sfr": "CHF XAF XOF XPF",
    "kr": "SEK NOK DKK ISK",
    "zł zl": "PLN",
    "kč kc": "CZK",
    "ft": "HUF",
    "lei": "RON MDL",
    "лв": "BGN",
    "дин din": "RSD",
    "₽ руб р": "RUB BYN",  # noqa: RUF001
    "₴ грн": "UAH",
    "₺ tl": "TRY",
    "₹": "INR",
    "rs": "INR PKR LKR NPR MUR",
    "₩ 원": "KRW",
    "₪": "ILS",
    "₫": "VND",
    "₱": "PHP",
    "฿": "THB",
    "₦": "NGN",
    "r": "ZAR",
    "rm": "MYR",
    "rp": "IDR",
}
_MEANINGS = {
    **{code.lower(): frozenset([code]) for codes in _SIGNS.values() for code in codes.split()},
    **{sign: frozenset(codes.split()) for signs, codes in _SIGNS.items() for sign in signs.split()},
}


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


def currencies_of(sign: str, configured: str = "") -> frozenset[str]:
    """The ISO 4217 codes that a sign may mean. Empty if it is no currency's."""
    word = sign.strip(". ").lower()
    if configured and word == configured.lower():
        return frozenset([configured])
    return _MEANINGS.get(word, frozenset())
