"""`scanstation stock`: prints a count, or the cards that steer one."""

import argparse

from appliance.cli.arguments import add_storage, matcher_for, print_result, settings_in_force
from appliance.core.cards import MOST_TIMES
from appliance.core.errors import StationError, tell
from appliance.history.records import History
from appliance.stock import cards
from appliance.stock.report import stock_csv


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_storage(parser)
    parser.add_argument("--spreadsheet", action="store_true", help="keep codes from being numbers")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--count", type=int, metavar="N", help="an earlier count, by its number")
    instead.add_argument(
        "--cards",
        type=int,
        nargs="*",
        metavar="TIMES",
        help="print the sheet of cards as HTML, with any further multipliers",
    )


def run(args: argparse.Namespace) -> int:
    if args.cards is not None:
        if not all(0 <= times <= MOST_TIMES for times in args.cards):
            raise StationError(f"--cards takes numbers from 0 to {MOST_TIMES}")
        return print_result([cards.sheet_of_cards(args.cards)])
    settings = settings_in_force(args)
    history = History(settings.station.folder, missing_ok=True)
    newest = history.stocktakes(1)
    present = newest[0].id if newest else None
    if args.count is not None and not 1 <= args.count <= (present or 0):
        known = f"the present one is {present}" if present else "nothing has been counted"
        raise StationError(f"there is no count {args.count}: {known}")
    if present is None:
        tell(f"nothing has been counted in {settings.station.folder}: see stock.enabled")
    matcher, asked = matcher_for(settings), args.count or present
    return print_result(stock_csv(history, matcher, asked, spreadsheet=args.spreadsheet))
