"""Opens a workbook, and gives its visible sheets."""

import io
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from zipfile import BadZipFile, ZipFile, ZipInfo

from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import ARC_STYLE, SHARED_STRINGS

from appliance.catalog.errors import Refusal, refusal
from appliance.catalog.importer import limits
from appliance.catalog.importer.formats.table import Row, Table
from appliance.catalog.importer.formats.xlsx_cells import Book, formats_in, rows_in, texts_in
from appliance.catalog.importer.header.columns import SAMPLE_ROWS
from appliance.core.disk import MEGABYTE

# Unpacked bytes. Sheets are streamed and cost time. Texts are kept, and cost memory.
_LARGEST_SHEETS, _LARGEST_TEXTS = 300 * MEGABYTE, 40 * MEGABYTE
# Parts that are read whole, such as the list of sheets. They are usually a few kilobytes.
_LARGEST_INDEX = 2 * MEGABYTE
# A sheet packs to a tenth, and one of empty rows to a fortieth. Only padding packs like this.
_TIGHTEST_PACKING = 200
_MOST_SHEETS = 100
# Small, so that its elements are gone before the garbage collector looks at them.
_CHUNK = 1 << 12
_FILLED_ROW = re.compile(rb"</(?:v|is)></c></row>")
_NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(?:1|true)"')
# openpyxl has no error of its own: it lets through whatever a broken part causes.
_BROKEN = (
    *(BadZipFile, zlib.error, SyntaxError, EOFError, OSError, RuntimeError),
    *(LookupError, ValueError, TypeError, AttributeError, ArithmeticError),
)


def xlsx_tables(data: bytes) -> list[Table]:
    with _reported(), warnings.catch_warnings(action="ignore"):
        reader = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
        archive = reader.archive
        _check_sizes(archive)
        reader.read_manifest()
        reader.read_workbook()
        sheets = [
            (sheet.name, link.target)
            for sheet, link in reader.parser.find_sheets()
            if sheet.state in (None, "visible") and link.Type.endswith("/worksheet")
        ]
        if not sheets:
            raise refusal('no sheet can be read: save the file as "Excel Workbook (.xlsx)"')
        if len(sheets) > _MOST_SHEETS:
            raise refusal(f"the workbook has too many sheets: the limit is {_MOST_SHEETS}")
        book = _book(reader)
        return [
            _table(archive, archive.getinfo(part), book, name if len(sheets) > 1 else "")
            for name, part in sheets
        ]


@contextmanager
def _reported() -> Iterator[None]:
    try:
        yield
    except _BROKEN as error:
        raise refusal(
            f"the workbook is damaged or incomplete ({error}): open it and save it again"
        ) from error


def _check_sizes(archive: ZipFile) -> None:
    """By what the archive declares: zipfile gives no byte more than that."""
    parts = archive.infolist()
    if sum(part.file_size for part in parts) > _LARGEST_SHEETS:
        raise _too_large("the workbook", _LARGEST_SHEETS)
    for part in parts:
        if not part.filename.endswith((".xml", ".rels")):
            continue  # A picture, which is never unpacked.
        is_index = part.filename.endswith((".rels", "workbook.xml", "[Content_Types].xml"))
        allowed = 0 if is_index else part.compress_size * _TIGHTEST_PACKING
        if part.file_size > max(allowed, _LARGEST_INDEX):
            raise _too_large(f"its part {part.filename}", max(allowed, _LARGEST_INDEX))


def _too_large(what: str, limit: int) -> Refusal:
    return refusal(
        f"the file is too large: {what} unpacks to more than the limit of {limit // MEGABYTE} MB."
        " Copy barcode, name and price into a new file"
    )


def _book(reader: ExcelReader) -> Book:
    archive, texts, formats = reader.archive, [], []
    for entry in reader.package.Override:
        if entry.ContentType != SHARED_STRINGS:
            continue
        part = archive.getinfo(entry.PartName.lstrip("/"))
        if part.file_size > _LARGEST_TEXTS:
            raise _too_large("its text", _LARGEST_TEXTS)
        texts = texts_in(_chunks(archive, part))
    if ARC_STYLE in archive.namelist():
        formats = formats_in(_chunks(archive, archive.getinfo(ARC_STYLE)))
    index = archive.read(reader.parser.workbook_part_name)
    return Book(texts, formats, calculated=not _NEVER_CALCULATED.search(index))


def _chunks(archive: ZipFile, part: ZipInfo, size: int = _CHUNK) -> Iterator[bytes]:
    with archive.open(part) as stream:
        while chunk := stream.read(size):
            yield chunk


def _table(archive: ZipFile, part: ZipInfo, book: Book, name: str) -> Table:
    done = 0

    def chunks() -> Iterator[bytes]:
        nonlocal done
        for chunk in _chunks(archive, part):
            done += len(chunk)
            yield chunk

    def rows() -> Iterator[Row]:
        with _reported():
            yield from rows_in(chunks(), book)

    def is_too_long() -> bool:
        with _reported():
            filled = sum(map(len, map(_FILLED_ROW.findall, _chunks(archive, part, MEGABYTE))))
        return filled > limits.MOST_ROWS + SAMPLE_ROWS

    return Table(rows(), lambda: done / part.file_size, is_too_long, name)
