"""`scanstation settings`: prints the settings in force, and where each comes from."""

import argparse
from contextlib import suppress

from appliance.cli.arguments import add_station, layers_asked, print_result
from appliance.core.errors import tell
from appliance.settings.describing import as_toml

add_arguments = add_station


def run(args: argparse.Namespace) -> int:
    layers = layers_asked(args)
    try:
        with suppress(FileNotFoundError, NotADirectoryError), layers.path.open():
            layers = layers.reloaded()
    except OSError as error:  # The display's account needs only the port, which is never in it.
        tell(f"{layers.path} is left out ({error.strerror}): use sudo to see what the page has set")
    return print_result(as_toml(layers))
