"""What the commands share: the flags that find a station's data, and the printing of a result."""

import argparse
import json
import os
import sys
from collections.abc import Iterable
from pathlib import Path

from appliance.catalog.matching import Matcher, matcher_in
from appliance.core.errors import StationError
from appliance.core.period import Period, parse_period
from appliance.settings.layers import Layers
from appliance.settings.loading import system_layers
from appliance.settings.sections import Settings


def add_storage(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="a settings file, in TOML")
    parser.add_argument("--data-dir", metavar="FOLDER", help="the folder of the station's data")


def add_station(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    add_source(parser)
    add_port(parser)


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--source", help="picamera, v4l2:DEVICE, a video file, a picture or a folder of pictures"
    )


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port", type=int, metavar="N", help="the page's port (default: 8080); 0 picks a free one"
    )


def add_format(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format",
        choices=("jsonl", "csv", "spreadsheet"),
        default="jsonl",
        help="(default: jsonl)",
    )


def add_period(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--from",
        dest="first",
        metavar="WHEN",
        help="2026-03-31, 2026-03-31T14:00, today or yesterday, in the station's time zone",
    )
    parser.add_argument(
        "--to", dest="last", metavar="WHEN", help="likewise; a date includes that day"
    )


def period_asked(args: argparse.Namespace) -> Period:
    return parse_period(args.first, args.last, prefix="--")


def layers_asked(args: argparse.Namespace) -> Layers:
    """Without what the page has saved."""
    given = vars(args)
    station = {"source": given.get("source"), "data_dir": args.data_dir}
    return system_layers(args.config, {"station": station, "web": {"port": given.get("port")}})


def layers_of(args: argparse.Namespace) -> Layers:
    layers = layers_asked(args).reloaded()
    layers.settings.station.use_time_zone()
    return layers


def settings_in_force(args: argparse.Namespace) -> Settings:
    return layers_of(args).settings


def matcher_for(settings: Settings) -> Matcher:
    return matcher_in(settings.station.folder, settings.catalog, settings.kiosk.layouts)


def print_lines(objects: Iterable[object]) -> int:
    return print_result(f"{json.dumps(each)}\n" for each in objects)


def print_result(chunks: Iterable[str]) -> int:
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
