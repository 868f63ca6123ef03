"""The [catalog] section of the settings."""

from dataclasses import dataclass

from appliance.catalog.fields.money import Currency


@dataclass(frozen=True, kw_only=True)
class CatalogOptions:
    """The settings of the product list.

    Attributes:
        enabled: Show the list on the page, and its names in the history.
        currency: The ISO 4217 code of the prices. Empty means two decimals and no sign.
    """

    enabled: bool = True
    currency: str = ""

    def __post_init__(self) -> None:
        Currency(self.currency)

    @property
    def money(self) -> Currency:
        return Currency(self.currency)
