"""`scanstation demo`: a whole shop on a simulated camera and mock pins."""

import argparse
import tempfile
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

from appliance.cli.arguments import add_port, add_source
from appliance.cli.commands.run import named_source
from appliance.core.errors import StationError, tell
from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings import dm6437
from appliance.settings.loading import load_settings
from appliance.settings.sections import Settings
from hw.sources.source import Source

_SHOP: dict[str, dict[str, object]] = {
    "catalog": {"currency": "EUR"},
    "kiosk": {"mode": "basket", "print_button": True, "receipt_heading": ("scanstation demo",)},
}
# The list as a shop would save it. It also marks a folder as the demo's.
_LIST = "sample-products.csv"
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
    either = parser.add_mutually_exclusive_group()
    either.add_argument(
        "--dm6437", action="store_true", help="show the DM6437 board's demonstration, at /tv"
    )
    either.add_argument(
        "--data-dir", metavar="FOLDER", help="keep the shop in this new folder, for the next demo"
    )
    add_source(parser)
    add_port(parser)


def run(args: argparse.Namespace) -> int:
    with Stop() as stop, _folder(args.data_dir) as folder:
        overrides: dict[str, dict[str, object]] = {
            "station": {"name": "demo", "data_dir": folder, "source": args.source},
            "signals": {"backend": "mock"},
            "web": {"port": args.port},
        }
        settings = load_settings(None, dm6437.SETTINGS if args.dm6437 else _SHOP, overrides)
        run_station(settings, _set_up(settings, args), stop, needs_page=True)
    return 0


def _set_up(settings: Settings, args: argparse.Namespace) -> Source:
    own = None if args.source is None else named_source(settings)
    if args.dm6437:
        return own or _composite_counter(settings)
    samples = _stock(settings)
    if own:
        tell("shop at /kiosk: show a product to the camera, then name and price it at /products")
        return own
    from hw.sim.counter import SimulatedCounter

    tell(f"shop at /kiosk: the products pass, and then rest for {_REST} s so that you can finish")
    tell(f"at /products, name the unknown one, or change and import {samples}")
    return SimulatedCounter(rest=_REST)


def _folder(chosen: str | None) -> AbstractContextManager[str]:
    if chosen is None:
        return tempfile.TemporaryDirectory(prefix="scanstation-demo-")
    return nullcontext(chosen)


def _composite_counter(settings: Settings) -> Source:
    from hw.sim.composite import CompositeCounter

    return CompositeCounter(colour=settings.web.colour)


def _stock(settings: Settings) -> Path:
    """Gives the list from which the shop is stocked."""
    from appliance.catalog.importer.importing import Refusal, import_file
    from appliance.catalog.store import Catalog

    samples, catalog = settings.station.folder / _LIST, Catalog(settings.station.folder)
    try:
        if not samples.exists():
            _write_list(samples)
        if not catalog.exists():  # What a visitor has changed in it stays.
            import_file(samples, catalog, settings.catalog.money)
    except OSError as error:
        raise StationError(f"cannot write {samples}: {error.strerror}") from error
    except Refusal as refusal:
        raise StationError(f"{samples} was refused: {refusal.problems[0]}") from refusal
    return samples


def _write_list(path: Path) -> None:
    from hw.sim.counter import PRODUCTS

    path.parent.mkdir(parents=True, exist_ok=True)
    if any(path.parent.iterdir()):  # Invented scans and sales must not get among a shop's own.
        raise StationError(f"{path.parent} is not a demo's folder: give a new or empty one")
    rows = [
        f'{pack.text},"{pack.name}, {pack.detail}",{_PRICES[pack.name]}\n'
        for pack in PRODUCTS
        if pack.name in _PRICES
    ]
    path.write_text("".join(["Barcode,Name,Price\n", *rows]), encoding="utf-8")
