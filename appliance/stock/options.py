"""The [stock] section of the settings."""

from dataclasses import dataclass

from hw.options import Options, setting


@dataclass(frozen=True, kw_only=True)
class StockOptions(Options):
    """Stocktaking."""

    enabled: bool = setting(False, "Take stock", "It cannot be on together with a kiosk.")
