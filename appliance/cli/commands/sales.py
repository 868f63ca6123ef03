"""`scanstation sales`."""

import argparse
import json

from appliance.cli.arguments import add_format, add_storage, print_result, settings_in_force
from appliance.core.errors import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    from appliance.checkout.sales.store import Sales  # A station that is no kiosk never loads it.

    folder = settings_in_force(args).station.folder
    sales = Sales(folder)
    if not sales.newest(1):
        tell(f"there are no sales in {folder}")
    if args.format == "csv":
        return print_result(sales.csv())
    return print_result(f"{json.dumps(sale.as_dict())}\n" for sale in sales.oldest())
