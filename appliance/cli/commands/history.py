"""`scanstation history`: prints the stored scans, or their totals."""

import argparse
import json
from collections.abc import Iterable

from appliance.cli.arguments import (
    add_format,
    add_period,
    add_storage,
    matcher_for,
    period_asked,
    print_result,
    settings_in_force,
)
from appliance.core.errors import tell
from appliance.history.records import History
from appliance.reports.names import Names, scans_csv
from appliance.reports.totals import all_totals, totals_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    add_format(parser)
    add_period(parser)
    parser.add_argument("--search", default="", metavar="TEXT", help="part of a code or a name")
    parser.add_argument("--product", default="", metavar="CODE", help="only this product")
    parser.add_argument("--totals", action="store_true", help="how many of each product")


def run(args: argparse.Namespace) -> int:
    settings = settings_in_force(args)  # The dates are in its time zone.
    period = period_asked(args)
    stored, names = History(settings.station.folder, missing_ok=True), Names(matcher_for(settings))
    if not stored.exists():
        tell(f"there is no history in {settings.station.folder}")
    selection = names.selection(period, args.search, args.product)
    spreadsheet = args.format == "spreadsheet"
    if args.totals:
        totals = all_totals(stored, names, selection)
        if args.format == "jsonl":
            return _print_lines(totals)
        return print_result(totals_csv(totals, spreadsheet=spreadsheet))
    scans = stored.oldest(selection=selection)
    if args.format == "jsonl":
        return _print_lines(scan.as_dict() for scan in scans)
    return print_result(scans_csv(names.of_scans(scans), spreadsheet=spreadsheet))


def _print_lines(objects: Iterable[dict[str, object]]) -> int:
    return print_result(f"{json.dumps(each)}\n" for each in objects)
