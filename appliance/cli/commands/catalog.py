"""`scanstation catalog`: import, undo, export and labels."""

import argparse
import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from appliance.catalog.errors import Refusal, quoted
from appliance.catalog.importer.job import Import, Order, choice_from
from appliance.catalog.store import Catalog
from appliance.cli.arguments import add_storage, print_result, settings_in_force
from appliance.core.errors import DamageError, StationError, tell
from appliance.settings.sections import Settings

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
        "file", type=Path, metavar="FILE", help="CSV or a workbook; - is standard input"
    )
    importing.add_argument(
        "--replace", action="store_true", help="also remove the products that are not in the file"
    )
    importing.add_argument(
        "--encoding", metavar="NAME", help="of a CSV file that is not UTF-8, such as cp1252"
    )
    importing.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the prices' decimal mark: . or ,"
    )
    importing.add_argument(
        "--column",
        dest="columns",
        action="append",
        type=partial(_choice, ""),
        metavar="FIELD=HEADING",
        help="say which field a column is, by its heading or number; either side may be none",
    )
    for field in "barcode", "name", "price":
        importing.add_argument(
            f"--{field}-column",
            dest="columns",
            action="append",
            type=partial(_choice, f"{field}="),
            metavar="COLUMN",
            help=f"the same as --column {field}=COLUMN",
        )
    importing.add_argument(
        "--own-numbers",
        action=argparse.BooleanOptionalAction,
        help="the file holds the shop's own numbers, which need no check digit",
    )
    importing.add_argument(
        "--skip-bad-rows", action="store_true", help="list the bad rows, and import the others"
    )
    importing.add_argument(
        "--dry-run", action="store_true", help="say what would change, and change nothing"
    )
    add("undo", "take back the last import")
    add("labels", "print a sheet of labels as HTML").add_argument(
        "barcodes", nargs="+", metavar="BARCODE", help="of a listed product, once for each label"
    )
    add("export", "print the product list as CSV").add_argument(
        "--spreadsheet",
        action="store_true",
        help="write it so that a spreadsheet keeps the barcodes and accents",
    )


def _choice(start: str, text: str) -> tuple[str, str]:

    try:
        return choice_from(start + text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from error


def run(args: argparse.Namespace) -> int:
    from appliance.catalog.service import CatalogService

    settings = settings_in_force(args)
    kiosk, folder = settings.kiosk, settings.station.folder
    catalog = CatalogService(settings.catalog, folder, kiosk.layouts, kiosk.weight_unit)
    if args.action == "import":
        return _import(args, catalog, settings)
    if args.action == "labels":
        return print_result([catalog.labels(args.barcodes)])
    if args.action == "export":
        if not os.path.lexists(catalog.path):
            tell(f"there is no product list in {folder}")
        return print_result(catalog.csv(spreadsheet=args.spreadsheet))
    last = catalog.undoable() or {}
    restored, kept = catalog.undo_import()
    name = f"import of {quoted(last['name'])} at {last['time']}" if last["name"] else "last import"
    tell(f"the {name} is undone: {restored} restored, {kept} kept as edited since")
    return 0


def _import(args: argparse.Namespace, catalog: Catalog, settings: Settings) -> int:
    from appliance.catalog.importer.importing import import_file  # Only an import needs it.

    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    given = {key: value for key, value in vars(args).items() if value is not None}
    given |= {"name": args.file.name, "weight_unit": settings.kiosk.weight_unit}
    order = Order(**{key: given[key] for key in given.keys() & vars(Order())})
    job = args.file, catalog, settings.catalog.money, order, settings.kiosk.layouts
    try:
        try:
            result = import_file(*job, progress=_show if on_terminal else _log)
        finally:
            if on_terminal:
                _overwrite("")
    except DamageError as error:
        raise DamageError(f"{error} with --replace") from error
    except Refusal as refusal:
        _recall(refusal.remembered)
        for problem in refusal.problems:
            tell(_described(problem.as_dict()))
        rest = ", and has more problems than these" if refusal.more else ""
        raise StationError(f"{args.file} was refused{rest}: nothing has changed") from refusal
    _report(result)
    return 0


def _report(result: Import) -> None:

    assert result.columns and result.counts
    _recall(result.remembered)
    used = (
        f"{field} from {' and '.join(map(quoted, names))}"
        for field, names in result.columns["used"].items()
    )
    layout = result.columns["layout"]
    tell(f"{f'an export from {layout}, with ' if layout else ''}{', '.join(used)}")
    for kind, rows in (result.preview or {}).items():
        for row in rows:
            was = f", was {row['old_price']}" if "old_price" in row else ""
            fate = ", would be removed" if kind == "removals" else was
            tell(f"  {row['barcode']} {quoted(row['name'])} {row.get('price', 'no price')}{fate}")
    for problem in result.problems:
        tell(f"skipped {_described(problem)}")
    for note in result.notes:
        tell(note)
    counts = ", ".join(f"{count} {what}" for what, count in result.counts.items())
    tell(f"a dry run, so nothing has changed. It would be {counts}" if result.preview else counts)


def _recall(remembered: Sequence[tuple[str, str]]) -> None:
    if remembered:
        tell(f"as chosen for an earlier file like this: {', '.join(map('='.join, remembered))}")


def _described(problem: Mapping[str, Any]) -> str:
    row = "" if problem["row"] is None else f"row {problem['row']}: "
    field, is_column, _ = problem.get("option", "").partition("_column")
    if is_column:
        cure = f". Choose with --column {field}=HEADING" + f" or {field}=none" * (
            field != "barcode"
        )
    elif field == "own_numbers":
        cure = ". If these are the shop's own numbers, say so with --own-numbers"
    else:
        cure = field and f". Choose with --{field}"
    return f"{row}{problem['cause']}{cure}"


def _show(progress: Import) -> None:
    _overwrite(f"scanstation: {_words_for(progress)}")


def _log(progress: Import) -> None:
    """Seldom, and not at all for a short file."""
    is_due = progress.state == "storing" or progress.rows % _ROWS_A_LINE == 0
    if is_due and progress.rows >= _ROWS_A_LINE:
        tell(_words_for(progress))


def _overwrite(line: str) -> None:
    with suppress(OSError):  # An import goes on when its terminal has gone.
        print(_CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


def _words_for(progress: Import) -> str:
    if progress.state == "storing":
        return f"storing {progress.rows} rows"
    return f"{progress.rows} rows read ({progress.fraction or 0:.0%})"
