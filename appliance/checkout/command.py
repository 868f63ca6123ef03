"""`scanstation sales`."""

import argparse
import json
from pathlib import Path

from appliance.commands import _in_force, _print
from appliance.errors import tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--config", type=Path, metavar="FILE", help="a settings file, in TOML")
    parser.add_argument("--data-dir", metavar="FOLDER", help="the folder of the sales")
    parser.add_argument(
        "--format", choices=("jsonl", "csv"), default="jsonl", help="(default: jsonl)"
    )


def run(args: argparse.Namespace) -> int:
    from appliance.checkout.sales import Sales  # A station that is no kiosk never loads it.

    folder = _in_force(args).station.folder
    sales = Sales(folder)
    if not sales.newest(1):
        tell(f"there are no sales in {folder}")
    if args.format == "csv":
        return _print(sales.csv())
    return _print(f"{json.dumps(sale.as_dict())}\n" for sale in sales.oldest())
