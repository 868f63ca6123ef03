"""The command line. Its commands, flags and exit statuses are public: see docs/commands.md."""

import argparse
import os
import signal
from collections.abc import Callable, Sequence
from pathlib import Path

from appliance.cli.arguments import add_station
from appliance.cli.commands import (
    backup,
    catalog,
    decode,
    demo,
    doctor,
    history,
    measure,
    restore,
    run,
    sales,
    settings,
    stock,
)
from appliance.core.errors import StationError, tell
from appliance.core.version import version

_FAILED = 1
# As a shell reports a command that Ctrl-C has ended.
_INTERRUPTED = 128 + signal.SIGINT


def main(arguments: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(arguments)
    if vars(args).get("config", ...) is None and (usual := os.environ.get("SCANSTATION_CONFIG")):
        args.config = Path(usual)
    try:
        return int(args.command(args))
    except StationError as error:
        tell(str(error))
        return _FAILED
    except KeyboardInterrupt:
        return _INTERRUPTED


def build_parser() -> argparse.ArgumentParser:
    # No abbreviations: one that works today would break when a flag is added.
    parser = argparse.ArgumentParser(
        prog="scanstation",
        description="A barcode scanner made of a Raspberry Pi and a camera.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"scanstation {version()}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(
        name: str, command: Callable[[argparse.Namespace], int], summary: str
    ) -> argparse.ArgumentParser:
        added = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(command=command)
        return added

    demo.add_arguments(add("demo", demo.run, "run the station on a simulated camera and mock pins"))
    run.add_arguments(add("run", run.run, "run the station, and print a JSON line for each scan"))
    decode.add_arguments(add("decode", decode.run, "read barcodes in pictures"))
    history.add_arguments(add("history", history.run, "print the stored scans, oldest first"))
    catalog.add_arguments(add("catalog", catalog.run, "import or export the product list"))
    sales.add_arguments(add("sales", sales.run, "print the kiosk's sales, oldest first"))
    stock.add_arguments(add("stock", stock.run, "print the count of stock, or its cards"))
    backup.add_arguments(add("backup", backup.run, "write the data and settings to one archive"))
    restore.add_arguments(add("restore", restore.run, "put a backup in place of the data"))
    add_station(add("settings", settings.run, "print the settings in force, as TOML"))
    doctor.add_arguments(add("doctor", doctor.run, "check the installation, and name each cure"))
    measure.add_arguments(add("measure", measure.run, "measure how fast this machine scans"))
    return parser
