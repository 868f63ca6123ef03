"""`scanstation history`: prints the stored scans."""

import argparse

from appliance.cli.arguments import add_format, add_storage, print_result, settings_in_force
from appliance.core.errors import tell
from appliance.history import export
from appliance.history.records import History


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    folder = settings_in_force(args).station.folder
    stored = History(folder)
    if not (exists := stored.exists()):
        tell(f"there is no history in {folder}")
    scans = stored.oldest() if exists else ()
    if args.format == "csv":
        return print_result(export.csv_chunks(scans))
    return print_result(f"{scan.as_json()}\n" for scan in scans)
