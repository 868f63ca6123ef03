"""The [catalog] section of the settings."""

from dataclasses import dataclass
from decimal import Decimal

from appliance.catalog.fields.money import Currency
from appliance.catalog.fields.optional import rate_from


@dataclass(frozen=True, kw_only=True)
class CatalogOptions:
    """The settings of the product list.

    Attributes:
        enabled: Show the list on the page, and its names in the history.
        currency: The ISO 4217 code of the prices. Empty means two decimals and no sign.
        default_tax: The rate in per cent of a product that has none, such as "19". Empty is none.
    """

    enabled: bool = True
    currency: str = ""
    default_tax: str = ""

    def __post_init__(self) -> None:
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
