"""The [catalog] section of the settings."""

from dataclasses import dataclass
from decimal import Decimal

from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.optional import rate_from
from hw.options import BASKET, KIOSKS, Options, as_named, setting


@dataclass(frozen=True, kw_only=True)
class CatalogOptions(Options):
    """Products and prices."""

    enabled: bool = setting(True, "Show the product list, and its names in the history")
    currency: str = setting(
        "",
        "Currency",
        "Its ISO 4217 code, such as EUR. A change converts no price.",
        suggested=lambda: as_named("EUR", "CHF", "GBP", "USD"),
        needed=KIOSKS,
    )
    default_tax: str = setting(
        "", "Tax rate in per cent", "For products with no rate of their own.", needed=BASKET
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        Currency(self.currency)
        try:
            rate_from(self.default_tax)
        except ValueError:
            raise ValueError(
                f'default_tax must be a rate such as "19" or "8.1", not {self.default_tax[:40]!r}'
            ) from None

    @property
    def default_rate(self) -> Decimal | None:
        return rate_from(self.default_tax)

    @property
    def money(self) -> Currency:
        return Currency(self.currency)
