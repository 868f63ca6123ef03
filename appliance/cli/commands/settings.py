"""`scanstation settings`: prints the settings in force."""

import argparse

from appliance.cli.arguments import print_result, settings_in_force


def run(args: argparse.Namespace) -> int:
    return print_result([settings_in_force(args).as_toml()])
