"""Tells what a file is by its content, whatever its name, and gives its tables."""

import io
import re
import zipfile
from pathlib import Path

from appliance.catalog.errors import Refusal, refusal
from appliance.catalog.importer import limits
from appliance.catalog.importer.formats.csv_table import csv_table
from appliance.catalog.importer.formats.encoding import encoding_of
from appliance.catalog.importer.formats.table import Table
from appliance.core.extras import needing

STANDARD_INPUT = Path("-")
_ASSUMED = "the file was read as {}: if names look wrong, import it again with another encoding"
_ZIP = b"PK\x03\x04"
_OTHER_KINDS = {
    rb"\xd0\xcf\x11\xe0": "an old Excel file (.xls), or a workbook with a password",
    rb"%PDF-": "a PDF",
    rb"\x89PNG|\xff\xd8\xff|GIF8": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a packed archive",
    rb"SQLite format 3": "a database",
    rb"\{\\rtf": "a text document",
    rb'(?:\xef\xbb\xbf)?\s*(?:\[\s*)?\{\s*"': "JSON",
    rb"(?i)(?:\xef\xbb\xbf)?\s*<(?:\?xml|!doctype|html|table|head|meta)": "a web page or XML",
}
_OTHER_ARCHIVES = {
    "content.xml": "an OpenDocument file (.ods)",
    "Index/Document.iwa": "a Numbers file",
    "Index.zip": "a Numbers file",
    "xl/workbook.bin": "a binary workbook (.xlsb)",
    "word/document.xml": "a Word document",
}


def tables_in(path: Path, encoding: str, notes: list[str]) -> list[Table]:
    """Adds to `notes` what was assumed."""
    data = _content(path)
    if data.startswith(_ZIP):
        _insist_on_a_workbook(data)
        with needing("xlsx", "an xlsx file"):
            from appliance.catalog.importer.formats.xlsx_tables import xlsx_tables
        return xlsx_tables(data)
    for start, kind in _OTHER_KINDS.items():
        if re.match(start, data):
            raise _wrong_kind(kind)
    found = encoding_of(data, encoding)
    if not (encoding or found.startswith("utf-")):
        notes.append(_ASSUMED.format(found))
    return [csv_table(data, found)]


def _content(path: Path) -> bytes:
    """Read once, so that a pipe will do, and a file that is saved meanwhile is not half of each."""
    try:
        with io.FileIO(0, closefd=False) if path == STANDARD_INPUT else io.FileIO(path) as raw:
            data = io.BufferedReader(raw).read(limits.LARGEST_FILE + 1)
    except OSError as error:
        raise refusal(f"cannot read {path}: {error.strerror}") from error
    if len(data) > limits.LARGEST_FILE:
        raise refusal(limits.TOO_LARGE)
    return data


def _insist_on_a_workbook(data: bytes) -> None:
    try:
        names = set(zipfile.ZipFile(io.BytesIO(data)).namelist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        raise refusal("the workbook is damaged or incomplete: copy or save it again") from error
    for name, kind in _OTHER_ARCHIVES.items():
        if name in names:
            raise _wrong_kind(kind)
    if "[Content_Types].xml" not in names:
        raise _wrong_kind("a zip archive")


def _wrong_kind(kind: str) -> Refusal:
    return refusal(f"the file is {kind}, which cannot be imported: save the list as xlsx or CSV")
