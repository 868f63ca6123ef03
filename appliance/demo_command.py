"""`scanstation demo`: a whole shop on a simulated camera and mock pins, in a passing folder."""

import argparse
import tempfile

from appliance import dm6437
from appliance.catalog.entry import product_from
from appliance.catalog.store import Catalog
from appliance.daemon import run_station
from appliance.settings import Settings
from appliance.settings_file import load_settings
from appliance.stop import Stop
from hw.source import Source

_SHOP: dict[str, dict[str, object]] = {
    "catalog": {"currency": "EUR"},
    "kiosk": {"mode": "basket", "print_button": True, "receipt_heading": ("scanstation demo",)},
}
# By the names on the simulated packs. The one that is left out shows an unknown product.
_PRICES = {
    "Rolled Oats": "1.89",
    "Peanut Butter": "3.49",
    "Mints": "0.95",
    "Green Tea": "2.29",
    "Lemon Soda": "0.79",
    "Bread at Home": "12.95",
    "Dark Chocolate": "2.15",
}
# Seconds of bare counter after each round of products: time to change the basket and finish.
_REST = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--dm6437", action="store_true", help="show the DM6437 board's demonstration, at /tv"
    )


def run(args: argparse.Namespace) -> int:
    with Stop() as stop, tempfile.TemporaryDirectory(prefix="scanstation-demo-") as folder:
        overrides: dict[str, dict[str, object]] = {
            "station": {"name": "demo", "data_dir": folder},
            "signals": {"backend": "mock"},
            "web": {"port": args.port},
        }
        settings = load_settings(None, dm6437.SETTINGS if args.dm6437 else _SHOP, overrides)
        source = _composite_counter(settings) if args.dm6437 else _stocked_counter(settings)
        run_station(settings, source, stop, needs_page=True)
    return 0


def _composite_counter(settings: Settings) -> Source:
    from hw.composite import CompositeCounter

    return CompositeCounter(colour=settings.web.colour)


def _stocked_counter(settings: Settings) -> Source:
    from hw.counter import PRODUCTS, SimulatedCounter

    catalog = Catalog(settings.station.folder)
    for pack in PRODUCTS:
        if price := _PRICES.get(pack.name):
            name = f"{pack.name}, {pack.detail}"
            catalog.put(product_from(pack.text, name, price, settings.catalog.money))
    return SimulatedCounter(rest=_REST)
