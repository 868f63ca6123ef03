"""`scanstation sales`."""

import argparse

from appliance.checkout.sales.store import Sales
from appliance.cli import arguments
from appliance.core.errors import StationError, tell


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_storage(parser)
    arguments.add_period(parser)
    arguments.add_format(parser)
    parser.add_argument(
        "--totals", action="store_true", help="print the sums, by product and by tax rate too"
    )


def run(args: argparse.Namespace) -> int:

    folder = arguments.settings_in_force(args).station.folder
    if args.totals and args.format != "jsonl":
        raise StationError(f"--totals prints JSON, and cannot be used with --format {args.format}")
    sales, period = Sales(folder), arguments.period_asked(args)
    if not sales.newest(1):
        tell(f"there are no sales in {folder}")
    if args.totals:
        return arguments.print_result(sales.totals(period))
    if args.format != "jsonl":
        return arguments.print_result(sales.csv(period, spreadsheet=args.format == "spreadsheet"))
    return arguments.print_lines(sale.as_dict() for sale in sales.oldest(period))
