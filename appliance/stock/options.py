"""The [stock] section of the settings."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class StockOptions:
    """The settings of stocktaking.

    Attributes:
        enabled: Count each item, as printed cards direct.
    """

    enabled: bool = False
