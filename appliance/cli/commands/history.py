"""`scanstation history`: prints the stored scans, or their totals."""

import argparse

from appliance.cli import arguments
from appliance.core.errors import tell
from appliance.history.records import History
from appliance.reports.names import Names, scans_csv
from appliance.reports.totals import all_totals, totals_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_storage(parser)
    arguments.add_format(parser)
    arguments.add_period(parser)
    parser.add_argument("--search", default="", metavar="TEXT", help="part of a code or a name")
    parser.add_argument("--product", default="", metavar="CODE", help="only this product")
    parser.add_argument("--totals", action="store_true", help="how many of each product")


def run(args: argparse.Namespace) -> int:
    settings = arguments.settings_in_force(args)  # The dates are in its time zone.
    period = arguments.period_asked(args)
    stored, names = (
        History(settings.station.folder, missing_ok=True),
        Names(arguments.matcher_for(settings)),
    )
    if not stored.exists():
        tell(f"there is no history in {settings.station.folder}")
    selection = names.selection(period, args.search, args.product)
    spreadsheet = args.format == "spreadsheet"
    if args.totals:
        totals = all_totals(stored, names, selection)
        if args.format == "jsonl":
            return arguments.print_lines(totals)
        return arguments.print_result(totals_csv(totals, spreadsheet=spreadsheet))
    scans = stored.oldest(selection=selection)
    if args.format == "jsonl":
        return arguments.print_lines(scan.as_dict() for scan in scans)
    return arguments.print_result(scans_csv(names.of_scans(scans), spreadsheet=spreadsheet))
