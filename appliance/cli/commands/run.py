"""`scanstation run`: runs the station."""

import argparse

from appliance.cli.arguments import settings_in_force
from appliance.core.errors import StationError
from appliance.daemon.station import run_station
from appliance.daemon.stop import Stop
from appliance.settings.sections import Settings
from hw.sources.source import Source, SourceError


def run(args: argparse.Namespace) -> int:
    settings = settings_in_force(args)
    source = named_source(settings)
    with Stop() as stop:
        run_station(settings, source, stop)
    return 0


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
