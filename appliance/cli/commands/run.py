"""`scanstation run`: runs the station."""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from appliance.cli.arguments import add_station, layers_of
from appliance.core.errors import StationError
from appliance.daemon.control import Control
from appliance.daemon.printing import Printing
from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings.layers import Layers
from appliance.settings.sections import Settings
from appliance.status.live import Status
from hw.sources.source import Source, SourceError

# As for `decode`.
_NO_CODE = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_station(parser)
    parser.add_argument("--raw", action="store_true", help="print only the content of each scan")
    parser.add_argument("--oneshot", action="store_true", help="stop after the first scan")


def run(args: argparse.Namespace) -> int:
    printing = Printing(args.raw, args.oneshot)
    with Stop() as stop:
        run_layers(layers_of(args), named_source, stop, config=args.config, printing=printing)
    return _NO_CODE if args.oneshot and not printing.printed else 0


def run_layers(
    layers: Layers,
    source_for: Callable[[Settings], Source],
    stop: Stop,
    *,
    config: Path | None = None,
    **options: Any,
) -> None:
    """A station whose page can change its settings. The `options` are those of `run_station`."""
    control, settings = Control(layers, source_for, partial(_examine, config)), layers.settings
    run_station(settings, source_for(settings), stop, control=control, **options)


def _examine(config: Path | None, settings: Settings, status: Status) -> list[dict[str, str]]:
    from appliance.doctor.examination import examine_own  # Not loaded until the page asks.

    return examine_own(config, settings, status)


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
