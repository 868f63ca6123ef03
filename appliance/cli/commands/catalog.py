"""`scanstation catalog import` and `catalog export`."""

from __future__ import annotations

import argparse
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from appliance.cli.arguments import add_storage, print_result, settings_in_force
from appliance.core.errors import StationError, tell

if TYPE_CHECKING:
    from appliance.catalog.fields.money import Currency
    from appliance.catalog.importer.importing import Progress
    from appliance.catalog.store import Catalog

# Rows between two lines of progress in a log.
_ROWS_A_LINE = 20_000
_CLEAR_LINE = "\r\x1b[K"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(title="actions", metavar="ACTION", dest="action", required=True)

    def add(name: str, summary: str) -> argparse.ArgumentParser:
        added = actions.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        add_storage(added)
        return added

    importing = add("import", "add and change products from a file: all of them, or none")
    importing.add_argument(
        "file", type=Path, metavar="FILE", help="CSV or xlsx; - is standard input"
    )
    importing.add_argument(
        "--replace", action="store_true", help="also remove the products that are not in the file"
    )
    importing.add_argument(
        "--encoding", metavar="NAME", help="of a CSV file that leaves it open, such as cp1250"
    )
    importing.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the prices' decimal mark: . or ,"
    )
    add("export", "print the product list as CSV").add_argument(
        "--spreadsheet",
        action="store_true",
        help="write it so that a spreadsheet keeps the barcodes and accents",
    )


def run(args: argparse.Namespace) -> int:
    from appliance.catalog.exporting import csv_chunks
    from appliance.catalog.store import Catalog

    settings = settings_in_force(args)
    catalog = Catalog(settings.station.folder)
    if args.action == "import":
        return _import(args, catalog, settings.catalog.money)
    if not os.path.lexists(catalog.path):
        tell(f"there is no product list in {settings.station.folder}")
    return print_result(csv_chunks(catalog, spreadsheet=args.spreadsheet))


def _import(args: argparse.Namespace, catalog: Catalog, currency: Currency) -> int:
    from appliance.catalog.importer.importing import Refusal, import_file

    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    try:
        try:
            summary = import_file(
                args.file,
                catalog,
                currency,
                replace=args.replace,
                encoding=args.encoding,
                decimal=args.decimal,
                progress=_show if on_terminal else _log,
            )
        finally:
            if on_terminal:
                _overwrite("")
    except Refusal as refusal:
        for problem in refusal.problems:
            tell(str(problem))
        rest = ", and has more problems than these" if refusal.more else ""
        raise StationError(f"{args.file} was refused{rest}: nothing has changed") from refusal
    for note in summary.notes:
        tell(note)
    tell(
        f"{summary.added} added, {summary.changed} changed, {summary.unchanged} unchanged,"
        f" {summary.removed} removed"
    )
    return 0


def _show(progress: Progress) -> None:
    _overwrite(f"scanstation: {_words_for(progress)}")


def _log(progress: Progress) -> None:
    """Seldom, and not at all for a short file."""
    is_due = progress.stage == "storing" or progress.rows % _ROWS_A_LINE == 0
    if is_due and progress.rows >= _ROWS_A_LINE:
        tell(_words_for(progress))


def _overwrite(line: str) -> None:
    with suppress(OSError):  # An import goes on when its terminal has gone.
        print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


def _words_for(progress: Progress) -> str:
    if progress.stage == "storing":
        return f"storing {progress.rows} rows"
    return f"{progress.rows} rows read ({progress.fraction or 0:.0%})"
