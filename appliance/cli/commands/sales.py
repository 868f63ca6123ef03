"""`scanstation sales`."""

import argparse
import json

from appliance.cli.arguments import (
    add_format,
    add_period,
    add_storage,
    period_asked,
    print_result,
    settings_in_force,
)
from appliance.core.errors import StationError, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    add_period(parser)
    add_format(parser)
    parser.add_argument(
        "--totals", action="store_true", help="print the sums, by product and by tax rate too"
    )


def run(args: argparse.Namespace) -> int:
    from appliance.checkout.sales.store import Sales  # A station that is no kiosk never loads it.

    folder = settings_in_force(args).station.folder
    if args.totals and args.format != "jsonl":
        raise StationError(f"--totals prints JSON, and cannot be used with --format {args.format}")
    sales, period = Sales(folder), period_asked(args)
    if not sales.newest(1):
        tell(f"there are no sales in {folder}")
    if args.totals:
        return print_result(sales.totals(period))
    if args.format != "jsonl":
        return print_result(sales.csv(period, spreadsheet=args.format == "spreadsheet"))
    return print_result(f"{json.dumps(sale.as_dict())}\n" for sale in sales.oldest(period))
