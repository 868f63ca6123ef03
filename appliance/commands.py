"""What `run`, `history` and `settings` do. Each returns the exit status."""

import argparse
import os
import sys
from collections.abc import Iterable

from appliance import export
from appliance.daemon import run_station
from appliance.errors import StationError, tell
from appliance.history import History
from appliance.settings import Settings
from appliance.settings_file import load_settings
from appliance.stop import Stop
from hw.source import SourceError


def run(args: argparse.Namespace) -> int:
    from hw.sources import make_source

    settings = _in_force(args)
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
    folder = _in_force(args).station.folder
    stored = History(folder)
    if not (exists := stored.exists()):
        tell(f"there is no history in {folder}")
    scans = stored.oldest() if exists else ()
    if args.format == "csv":
        return _print(export.csv_chunks(scans))
    return _print(f"{scan.as_json()}\n" for scan in scans)


def settings(args: argparse.Namespace) -> int:
    return _print([_in_force(args).as_toml()])


def _in_force(args: argparse.Namespace) -> Settings:
    given = vars(args)
    station = {"source": given.get("source"), "data_dir": args.data_dir}
    return load_settings(args.config, {"station": station, "web": {"port": given.get("port")}})


def _print(chunks: Iterable[str]) -> int:
    """In UTF-8 whatever the locale, since this is usually redirected into a file."""
    if sys.stdout is None:
        raise StationError("cannot write the result: standard output is closed")
    try:
        # A buffer of our own, so that Python does not try a failed write again at exit.
        with os.fdopen(sys.stdout.fileno(), "wb", closefd=False) as output:
            output.writelines(chunk.encode(errors="surrogateescape") for chunk in chunks)
    except BrokenPipeError:
        return 0  # The reader, such as `head`, has all that it wants.
    except OSError as error:
        raise StationError(f"cannot write the result: {error.strerror}") from error
    return 0
