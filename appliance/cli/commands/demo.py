"""`scanstation demo`: a whole farm shop on a simulated camera and mock pins."""

import argparse
import tempfile
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from pathlib import Path

from appliance.catalog.store import Catalog
from appliance.cli.arguments import add_port, add_source
from appliance.cli.commands.run import named_source, run_layers
from appliance.core.errors import StationError, tell
from appliance.daemon.stop import Stop
from appliance.settings import dm6437
from appliance.settings.loading import system_layers
from appliance.settings.sections import Settings
from appliance.settings.tables import Tables, flat
from hw.sources.source import Source

_SHOP: Tables = {
    "catalog": {"currency": "EUR"},
    "kiosk": {
        "mode": "basket",
        "print_button": True,
        "receipt_heading": ("Hofladen", "scanstation demo"),
        # A link takes any currency. SEPA, which takes only euros, can be chosen on the page.
        "receipt_qr": "link",
        "pay_link": "https://pay.example/{total}{currency}?for={reference}",
        "payee": "scanstation demo",
        "iban": "DE36 0000 0000 0000 0000 00",  # Its check digits are right, but it names no bank.
    },
}
# The list as a shop would save it. It also marks a folder as the demo's.
_LIST = "sample-products.csv"
_HEADER = "Barcode,Name,Price,Tax,Deposit,Unit,Button"
# Price, tax and deposit, by the names on the simulated packs. The one that is left out shows an
# unknown product.
_PACKS = {
    "Rolled Oats": "1.89,7,",
    "Peanut Butter": "3.49,7,",
    "Mints": "0.95,7,",
    "Green Tea": "2.29,7,",
    "Lemon Soda": "0.79,19,0.25",
    "Bread at Home": "12.95,7,",
    "Dark Chocolate": "2.15,7,",
}
_LOOSE = {
    "Egg": "101,{},0.45,7,,each,yes",
    "Potatoes": "102,{},1.99,7,,weight,yes",
    "Apples": "103,{},2.80,7,,weight,yes",
    "Lettuce": "104,{},1.50,7,,each,yes",
}
# The names of both, in their order, in the kiosk's other languages.
_NAMES = {
    "de": "Haferflocken; Erdnussbutter; Minzbonbons; Grüner Tee; Limonade;"
    " Brot selbst backen; Dunkle Schokolade; Ei; Kartoffeln; Äpfel; Kopfsalat",
    "fr": "Flocons d\u2019avoine; Beurre de cacahuète; Pastilles à la menthe; Thé vert; Limonade;"
    " Le pain maison; Chocolat noir; Œuf; Pommes de terre; Pommes; Laitue",
    "es": "Copos de avena; Crema de cacahuete; Caramelos de menta; Té verde; Refresco de limón;"
    " Pan casero; Chocolate negro; Huevo; Patatas; Manzanas; Lechuga",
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
    parser.add_argument(
        "--locale", metavar="LOCALE", help="the shopper's language, such as de-DE, fr-FR or es-ES"
    )
    add_source(parser)
    add_port(parser)


def run(args: argparse.Namespace) -> int:
    with Stop() as stop, _folder(args.data_dir) as folder:
        shop = flat(dm6437.SETTINGS if args.dm6437 else _SHOP) | {"station.name": "demo"}
        flags: Tables = {
            "station": {"data_dir": folder, "source": args.source},
            "signals": {"backend": "mock"},
            "web": {"port": args.port},
        }
        shop |= {"kiosk.locale": args.locale} if args.locale else {}
        layers = replace(system_layers(None, flags), system=shop)
        first, usual = _set_up(layers.settings, args), layers.settings.station.source

        def source_for(settings: Settings) -> Source:
            """The simulated camera, until the page chooses a real one."""
            is_simulated = args.source is None and settings.station.source == usual
            return first if is_simulated else named_source(settings)

        run_layers(layers.reloaded(), source_for, stop, needs_page=True)
    return 0


def _set_up(settings: Settings, args: argparse.Namespace) -> Source:
    own = None if args.source is None else named_source(settings)
    if args.dm6437:
        from hw.sim.composite import CompositeCounter

        return own or CompositeCounter(colour=settings.web.colour)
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


def _stock(settings: Settings) -> Path:
    """Gives the list from which the shop is stocked."""
    from appliance.catalog.importer.importing import Refusal, import_file

    samples, catalog = settings.station.folder / _LIST, Catalog(settings.station.folder)
    try:
        if not samples.exists():
            _write_list(samples, settings.kiosk.locale.partition("-")[0].lower())
        if not catalog.exists():  # What a visitor has changed in it stays.
            import_file(samples, catalog, settings.catalog.money)
    except OSError as error:
        raise StationError(f"cannot write {samples}: {error.strerror}") from error
    except Refusal as refusal:
        raise StationError(f"{samples} was refused: {refusal.problems[0]}") from refusal
    return samples


def _write_list(path: Path, language: str) -> None:
    from hw.sim.counter import PRODUCTS

    path.parent.mkdir(parents=True, exist_ok=True)
    if any(path.parent.iterdir()):  # Invented scans and sales must not get among a shop's own.
        raise StationError(f"{path.parent} is not a demo's folder: give a new or empty one")
    names = {pack.name: f"{pack.name}, {pack.detail}" for pack in PRODUCTS}
    if language in _NAMES:
        names = dict(zip([*_PACKS, *_LOOSE], _NAMES[language].split("; "), strict=True))
    rows = [
        f'{pack.text},"{names[pack.name]}",{_PACKS[pack.name]},,'
        for pack in PRODUCTS
        if pack.name in _PACKS
    ]
    rows += [row.format(names.get(name, name)) for name, row in _LOOSE.items()]
    path.write_text("\n".join([_HEADER, *rows, ""]), encoding="utf-8")
