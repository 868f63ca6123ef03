"""Gives the tables of a file, which is a workbook or text."""

import codecs
import io
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import webencodings

from appliance.catalog.errors import Problem, Refusal, quoted, refusal
from appliance.catalog.importer import limits
from appliance.catalog.importer.csv_table import csv_table
from appliance.catalog.importer.findings import Findings
from appliance.catalog.importer.job import Choice
from appliance.catalog.importer.table import Table
from appliance.core.disk import MEGABYTE
from appliance.core.errors import needing

STANDARD_INPUT = Path("-")
# Those that the question offers: Windows's, and the older ones of DOS and the Mac.
_CODE_PAGES = "cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp850", "macroman"
_NO_LIST = (
    "the file is neither a sound workbook nor text: save the list again, as xlsx or CSV UTF-8"
)
# Bytes of a first line that tell one kind of file from another.
_KIND_LENGTH = 200
# Bytes on each side of one that is not valid, which the question shows.
_AROUND = re.compile(rb'[^\r\n\t,;|"]{0,20}[\x80-\xff][^\r\n\t,;|"]{0,20}')


def tables_in(
    path: Path, encoding: str, findings: Findings, earlier: Mapping[str, list[Choice]]
) -> list[Table]:
    data = _content(path)
    if b"\0" in data[:MEGABYTE]:  # Every workbook has a zero byte, and no text but UTF-16.
        with needing("xlsx", "a workbook"):
            from appliance.catalog.importer.workbook import workbook_tables
        if tables := workbook_tables(data):
            return tables
    # The header cannot be read yet, so a kind of file is known by its first line, less any date.
    letters = re.sub(rb"[^A-Za-z]", b"", re.split(rb"[\r\n]", data[:_KIND_LENGTH].lstrip())[0])
    kind = f"first line {letters.decode()}"
    recalled = earlier.get(kind, [])
    try:
        text = _as_utf8(data, encoding or "utf-8")
    except Refusal:
        if encoding or not recalled:
            raise
        text = _as_utf8(data, recalled[0][1])
        findings.remembered += recalled
    if encoding:
        findings.choices[kind] = [("encoding", encoding)]
    if b"\0" in text:
        raise refusal(_NO_LIST)
    return [csv_table(text)]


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


def _as_utf8(data: bytes, name: str) -> bytes:
    """A byte-order mark overrules the name. One long string could take four times the room."""
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise refusal(f"there is no encoding {quoted(name)}: try cp1252 or utf-8") from None
    chunks = iter(partial(io.BytesIO(data).read, MEGABYTE), b"")
    try:
        texts, _ = webencodings.iter_decode(
            chunks, webencodings.Encoding(name, codecs.lookup(name)), "strict"
        )
        return b"".join(map(str.encode, texts))
    except UnicodeError as error:
        raise (refusal(_NO_LIST) if b"\0" in data else _which_encoding(data, error)) from error


def _which_encoding(data: bytes, error: UnicodeError) -> Refusal:
    chunk, at = getattr(error, "object", data), getattr(error, "start", 0)
    found = _AROUND.search(chunk, max(at - 20, 0))
    sample = found[0] if found else b""
    answers: dict[str, str] = {}
    for name in _CODE_PAGES:
        with suppress(UnicodeError):
            answers.setdefault(quoted(sample.decode(name)), name)
    line = len(re.findall(rb"\r\n?|\n", data[: data.find(sample)])) + 1
    readings = ", ".join(f"{text} in {name}" for text, name in answers.items())
    cause = f"the file's encoding is not clear. A text in line {line} reads {readings}"
    return Refusal(
        [Problem(None, cause, "encoding", {name: text for text, name in answers.items()})]
    )
