"""The command line. Its commands, flags and exit statuses are public: see docs/commands.md."""

import argparse
import os
import signal
from collections.abc import Callable, Sequence
from pathlib import Path

from appliance import backup_command, commands, decode_command, demo_command, measure_command
from appliance.catalog import command as catalog
from appliance.checkout import command as sales
from appliance.command_line import add_format, add_storage
from appliance.doctor import command as doctor
from appliance.errors import StationError, tell
from appliance.version import version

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

    demo = add("demo", demo_command.run, "run the station on a simulated camera and mock pins")
    demo_command.add_arguments(demo)
    _add_port(demo)
    _add_station(add("run", commands.run, "run the station, and print a JSON line for each scan"))
    decode_command.add_arguments(add("decode", decode_command.run, "read barcodes in pictures"))
    history = add("history", commands.history, "print the stored scans, oldest first")
    add_storage(history)
    add_format(history)
    catalog.add_arguments(add("catalog", catalog.run, "import or export the product list"))
    sales.add_arguments(add("sales", sales.run, "print the kiosk's sales, oldest first"))
    backup_command.add_arguments(
        add("backup", backup_command.run, "copy scans, products and sales, also while scanning")
    )
    _add_station(add("settings", commands.settings, "print the settings in force, as TOML"))
    doctor.add_arguments(add("doctor", doctor.run, "check the installation, and name each cure"))
    measure_command.add_arguments(
        add("measure", measure_command.run, "measure how fast this machine scans")
    )
    return parser


def _add_station(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    parser.add_argument(
        "--source", help="picamera, v4l2:DEVICE, a video file, a picture or a folder of pictures"
    )
    _add_port(parser)


def _add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="the page's port (default: 8080); 0 picks a free one"
    )
