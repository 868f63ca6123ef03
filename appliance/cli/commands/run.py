"""`scanstation run`: runs the station."""

import argparse

from appliance.cli.arguments import add_station, settings_in_force
from appliance.core.errors import StationError
from appliance.daemon.printing import Printing
from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings.sections import Settings
from hw.sources.source import Source, SourceError

# As for `decode`.
_NO_CODE = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_station(parser)
    parser.add_argument("--raw", action="store_true", help="print only the content of each scan")
    parser.add_argument("--oneshot", action="store_true", help="stop after the first scan")


def run(args: argparse.Namespace) -> int:
    settings = settings_in_force(args)
    source, printing = named_source(settings), Printing(args.raw, args.oneshot)
    with Stop() as stop:
        run_station(settings, source, stop, printing=printing)
    return _NO_CODE if args.oneshot and not printing.printed else 0


def named_source(settings: Settings) -> Source:
    from hw.sources.opening import make_source

    try:
        return make_source(
            settings.station.source,
            camera=settings.camera,
            grabber=settings.grabber,
            colour=settings.web.enabled and settings.web.colour,
        )
    except SourceError as error:
        raise StationError(str(error)) from error
