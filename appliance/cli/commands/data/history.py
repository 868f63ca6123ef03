"""`scanstation history`: prints the stored scans, or their totals."""

import argparse
import json
from collections.abc import Iterable

from appliance.cli.arguments import (
    add_period,
    add_storage,
    matcher_for,
    period_asked,
    print_result,
    settings_in_force,
)
from appliance.core.errors import tell
from appliance.history.queries import export
from appliance.history.records import History
from appliance.reports import totals
from appliance.reports.names import Names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    parser.add_argument(
        "--format",
        choices=("jsonl", "csv", "spreadsheet"),
        default="jsonl",
        help="(default: jsonl)",
    )
    add_period(parser)
    parser.add_argument("--search", default="", metavar="TEXT", help="part of a code or a name")
    parser.add_argument("--product", default="", metavar="CODE", help="only this product")
    parser.add_argument("--totals", action="store_true", help="how many of each product")


def run(args: argparse.Namespace) -> int:
    period, settings = period_asked(args), settings_in_force(args)
    stored, names = History(settings.station.folder), Names(matcher_for(settings))
    if not (exists := stored.exists()):
        tell(f"there is no history in {settings.station.folder}")
    selection = names.selection(period, args.search, args.product)
    quantities = exists and bool(stored.stocktakes(1))
    if args.totals:
        rows = totals.named_totals(stored, names, selection) if exists else iter(())
        if args.format == "jsonl":
            return _print_lines(row.as_dict() for row in rows)
        spreadsheet = args.format == "spreadsheet"
        return print_result(totals.csv_chunks(rows, quantities=quantities, spreadsheet=spreadsheet))
    scans = stored.oldest(selection=selection) if exists else iter(())
    if args.format == "spreadsheet":
        return print_result(export.spreadsheet_chunks(names.of_scans(scans)))
    if args.format == "csv":
        return print_result(export.csv_chunks(scans, quantities=quantities))
    return _print_lines(scan.as_dict() for scan in scans)


def _print_lines(objects: Iterable[dict[str, object]]) -> int:
    return print_result(f"{json.dumps(each)}\n" for each in objects)
