"""The signs and words that stand for a currency beside a price."""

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


def currencies_of(sign: str, configured: str = "") -> frozenset[str]:
    """The ISO 4217 codes that a sign may mean. Empty if it is no currency's."""
    word = sign.strip(". ").lower()
    if configured and word == configured.lower():
        return frozenset([configured])
    return _MEANINGS.get(word, frozenset())
