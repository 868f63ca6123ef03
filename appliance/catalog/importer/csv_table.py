"""Reads CSV, with whichever separator it has."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice

from appliance.catalog.errors import Refusal, refusal
from appliance.catalog.importer import limits
from appliance.catalog.importer.columns import SAMPLE_ROWS, likeness
from appliance.catalog.importer.table import Row, Table

_SEPARATORS = "\t;,|"
# Excel takes this first line as an instruction, and does not show it as a row.
_DECLARATION = re.compile(r'"?sep=([,;\t|:~^#])"?[,;\t ]*[\r\n]*', re.IGNORECASE)
# The end of a file in DOS, and the mark that each of several joined files begins with.
_INVISIBLE = "\x1a\ufeff"
_FILLED = re.compile(r"[^\s;,|]")
_TOO_LONG = f"the line is too long: the limit is {limits.LONGEST_LINE:,} characters"
_UNCLOSED = 'a quotation mark (") opens a cell and is not closed'


def csv_table(data: bytes) -> Table:
    """From UTF-8."""
    if max(data.count(b"\n"), data.count(b"\r")) > limits.MOST_LINES:
        raise refusal(f"the file has too many lines: the limit is {limits.MOST_LINES:,}")
    head = list(islice(filter(_FILLED.search, _lines(data)), 2 * SAMPLE_ROWS))
    declared = _DECLARATION.fullmatch(head[0].strip(_INVISIBLE) if head else "")

    def promise(separator: str) -> tuple[int, int, int]:
        sample: list[Row] = []
        with suppress(Refusal):  # It is raised again if this is the right separator.
            sample.extend(islice(_rows(iter(head), separator), SAMPLE_ROWS))
        return likeness(sample)

    separator = declared[1] if declared else max(_SEPARATORS, key=promise)
    return Table(
        lambda: _rows(islice(_lines(data), bool(declared), None), separator), separator=separator
    )


def _lines(data: bytes) -> Iterator[str]:
    text = io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")
    return iter(partial(text.readline, limits.LONGEST_LINE + 1), "")


def _rows(lines: Iterator[str], separator: str) -> Iterator[Row]:
    ended, number, lines_before = False, 0, 0

    def watched() -> Iterator[str]:
        nonlocal ended
        for line in lines:
            if len(line) > limits.LONGEST_LINE:
                raise refusal(_TOO_LONG, number + 1)
            yield line.strip(_INVISIBLE)
        ended = True

    # Not strict, which would refuse a space after a closing quote.
    reader = csv.reader(watched(), delimiter=separator, skipinitialspace=True)
    try:
        for number, texts in enumerate(reader, 1):
            if ended or (reader.line_num > lines_before + 1 and _holds_a_row(texts, separator)):
                raise refusal(_UNCLOSED, number)
            lines_before = reader.line_num
            if any(cells := list(map(str.strip, texts[: limits.MOST_COLUMNS]))):
                yield number, cells
    except csv.Error as error:
        raise refusal(_UNCLOSED, number + 1) from error


def _holds_a_row(texts: list[str], separator: str) -> bool:
    """True if a stray quote has drawn another product into a cell, up to the next quote."""
    between, number = re.escape(separator), "[ ']*[0-9]{7,14} *"
    barcode = re.compile(rf"[\r\n{between}]{number}{between}|{between}{number}[\r\n]")
    return any(barcode.search(text) for text in texts if "\n" in text or "\r" in text)
