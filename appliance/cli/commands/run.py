"""What `run`, `history` and `settings` do. Each returns the exit status."""

import argparse

from appliance import export
from appliance.command_line import print_result, settings_in_force
from appliance.daemon import run_station
from appliance.errors import StationError, tell
from appliance.history import History
from appliance.stop import Stop
from hw.source import SourceError


def run(args: argparse.Namespace) -> int:
    from hw.sources import make_source

    settings = settings_in_force(args)
    try:
        source = make_source(
            settings.station.source,
            camera=settings.camera,
            grabber=settings.grabber,
            colour=settings.web.enabled and settings.web.colour,
        )
    except SourceError as error:
        raise StationError(str(error)) from error
    with Stop() as stop:
        run_station(settings, source, stop)
    return 0


def history(args: argparse.Namespace) -> int:
    folder = settings_in_force(args).station.folder
    stored = History(folder)
    if not (exists := stored.exists()):
        tell(f"there is no history in {folder}")
    scans = stored.oldest() if exists else ()
    if args.format == "csv":
        return print_result(export.csv_chunks(scans))
    return print_result(f"{scan.as_json()}\n" for scan in scans)


def settings(args: argparse.Namespace) -> int:
    return print_result([settings_in_force(args).as_toml()])
