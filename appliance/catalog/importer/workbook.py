"""Reads the visible sheets of a workbook, with calamine.

calamine holds a whole sheet in memory, and cannot survive running out of it. So it runs in a child
process with a limit, which prints each sheet as lines of JSON: its attributes, and then its rows.
"""

import html
import io
import json
import os
import re
import resource
import subprocess
import sys
import zlib
from collections.abc import Iterator, Sequence
from functools import partial
from zipfile import BadZipFile, ZipFile, is_zipfile

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from appliance.catalog.errors import refusal
from appliance.catalog.fields.money import currencies_of
from appliance.catalog.importer import limits
from appliance.catalog.importer.table import Number, Row, Table
from appliance.core.disk import MEGABYTE

_TOO_LARGE = "the workbook is too large: {}. Save the list as CSV"
_OUT_OF_MEMORY = (
    f"reading it takes more than {limits.WORKBOOK_MEMORY // MEGABYTE} MB of memory,"
    " as it does if a stray cell lies far out"
)
# In a number format: [$€-407], "kr" or a bare sign. Excel's own "$" is whatever the computer's is.
_SIGN = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"$]*)"|([£¥€])')
# The status with which the child says that the file is no workbook.
_UNREADABLE = 3


def workbook_tables(data: bytes) -> list[Table]:
    """Empty if the data are not those of a sound workbook."""
    child = subprocess.run(
        [sys.executable, "-P", "-m", __name__],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)},
        input=data,
        capture_output=True,
    )
    if child.returncode == _UNREADABLE:
        return []
    if child.returncode:
        cause = child.stderr.decode(errors="replace").strip()
        raise refusal(
            cause if cause.startswith("the workbook") else _TOO_LARGE.format(_OUT_OF_MEMORY)
        )
    sheets = child.stdout.split(b"\n\n")[:-1]
    return [
        Table(partial(_rows, sheet), **json.loads(io.BytesIO(sheet).readline())) for sheet in sheets
    ]


def _rows(sheet: bytes) -> Iterator[Row]:
    lines, parse = io.BytesIO(sheet), json.JSONDecoder(parse_float=Number).raw_decode
    lines.readline()
    return (tuple(parse(line.decode())[0]) for line in lines)


def _print_sheets(data: bytes) -> None:
    signs, is_calculated = _beside_the_cells(data) if is_zipfile(io.BytesIO(data)) else ([], True)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    shown = SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible
    names = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
    if len(names) > limits.MOST_SHEETS:
        _give_up(f"it has more than {limits.MOST_SHEETS} sheets")
    encode, count = json.JSONEncoder(separators=(",", ":")).encode, 0
    with open(1, "w", closefd=False) as out:
        for name in names:
            sheet = book.get_sheet_by_name(name, load_merged_cells=False)
            about = {"signs": signs, "is_calculated": is_calculated}
            out.write(f"{encode({'sheet': name if names[1:] else '', **about})}\n")
            rows: Iterator[Sequence[object]] = sheet.iter_rows(preserve_errors=True)
            margin = [""] * (sheet.start[1] if sheet.start else 0)  # Rows begin at the first cell.
            for number, row in enumerate(rows, 1):
                if any(cells := [*margin, *map(_cell, row)][: limits.MOST_COLUMNS]):
                    count += out.write(f"{encode((number, cells))}\n")
                    if count > limits.LARGEST_FILE:
                        _give_up(f"its cells hold more than {limits.LARGEST_FILE // MEGABYTE} MB")
            out.write("\n")
            del sheet, rows


def _give_up(cause: str) -> None:
    sys.exit(_TOO_LARGE.format(cause))


def _cell(value: object) -> str | float:
    """A spreadsheet works to 15 digits, and saves 1.29 as 1.2900000000000001."""
    if isinstance(value, float):
        text = f"{value:.15g}"
        return float(text) if "." in text and "e" not in text else text
    if isinstance(value, bool):
        return str(value).upper()
    return str(getattr(value, "value", value)).strip()  # An error has its text as its value.


def _beside_the_cells(data: bytes) -> tuple[list[str], bool]:
    """What calamine does not tell of an xlsx file: its currencies, and whether it is calculated."""
    with ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > limits.LARGEST_UNPACKED:
            _give_up(f"it unpacks to more than {limits.LARGEST_UNPACKED // MEGABYTE} MB")

        if archive.testzip():  # calamine may stop reading a part before its checksum.
            raise BadZipFile

        def parts(start: str) -> Iterator[bytes]:
            for name in filter(lambda name: name.startswith(start), archive.namelist()):
                with archive.open(name) as part:
                    yield from iter(partial(part.read, MEGABYTE), b"")

        formats = re.findall(rb'formatCode="([^"]*)"', b"".join(parts("xl/styles.xml")))
        literals = _SIGN.findall(html.unescape(b" ".join(formats).decode()))
        signs = {sign for groups in literals if currencies_of(sign := "".join(groups).strip())}
        is_marked = re.search(rb'fullCalcOnLoad="(?:1|true)"', b"".join(parts("xl/workbook.xml")))
        return sorted(signs), not (
            is_marked and any(b"</f>" in each for each in parts("xl/worksheets"))
        )


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_DATA, (limits.WORKBOOK_MEMORY, limits.WORKBOOK_MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    try:
        _print_sheets(sys.stdin.buffer.read())
    except (
        CalamineError,
        BadZipFile,
        zlib.error,
        ValueError,
        RuntimeError,
        EOFError,
        OSError,
    ) as error:
        sys.exit(1 if "limit exceeded" in str(error) else _UNREADABLE)
