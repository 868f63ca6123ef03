"""The command line. Its commands, flags and exit statuses are public: see docs/commands.md."""

import argparse
import os
import signal
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from appliance.core.errors import StationError, tell
from appliance.core.version import version

# Each has a module in `commands`, with `add_arguments` and `run`.
_COMMANDS = {
    "demo": "run the station on a simulated camera and mock pins",
    "run": "run the station, and print a JSON line for each scan",
    "decode": "read barcodes in pictures",
    "history": "print the stored scans, oldest first",
    "catalog": "import or export the product list",
    "sales": "print the kiosk's sales, oldest first",
    "stock": "print the count of stock, or its cards",
    "backup": "write the data and settings to one archive",
    "restore": "put a backup in place of the data",
    "settings": "print the settings in force, as TOML",
    "doctor": "check the installation, and name each cure",
    "measure": "measure how fast this machine scans",
}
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
    for name, summary in _COMMANDS.items():
        command = import_module(f"appliance.cli.commands.{name}")
        added = subparsers.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        added.set_defaults(command=command.run)
        command.add_arguments(added)
    return parser
