"""Streams the cells out of a workbook's XML.

openpyxl's own reader of cells gives a formula with no saved result as an empty cell, keeps a record
of every row that LibreOffice has written, and takes several times as long.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Context
from itertools import chain
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.escape import unescape

from appliance.catalog.errors import quoted, refusal
from appliance.catalog.fields.signs import currencies_of
from appliance.catalog.importer import limits
from appliance.catalog.importer.formats.table import Cell, Number, Row, Unusable

# A spreadsheet works to 15 digits, and saves 1.29 as 1.2900000000000001.
_FLOAT = Context(prec=15, Emin=-400, Emax=400)
_DATE = Unusable("has been turned into a date by the spreadsheet: type it again as a number")
_NO_RESULT = Unusable("is a formula with no result: open the file in a spreadsheet and save it")
# Bytes of XML for one row or text, which is held in memory as a tree.
_LARGEST_ELEMENT = 2_000_000
_TOO_LONG = f"a cell is too long: the limit is {limits.LONGEST_LINE:,} characters"
# In a number format: [$€-407], "kr" or [Red], and a character that is escaped or only leaves room.
_LITERAL = re.compile(r'\[\$([^\]-]*)[^\]]*\]|"([^"]*)"|\[[^\]]*\]|[_*].|\\?([$£¥€])|\\.')
_FIXED_DECIMALS = re.compile(r"[^.E/]*0(?:\.(0+))?[^0#?.,E/]*")

# What a number format makes of a number: the decimals and the sign that it shows, or no number.
Format = tuple[int | None, str] | Unusable
_GENERAL: Format = None, ""


@dataclass(frozen=True)
class Book:
    """What the sheets share. A program that cannot calculate saves each formula's result as 0."""

    texts: list[str]
    formats: list[Format]
    calculated: bool


def rows_in(chunks: Iterable[bytes], book: Book) -> Iterator[Row]:
    """Each cell says where it is. The sheet's record of its size is often wrong, and is ignored."""
    number = 0
    for count, row in enumerate(_elements(chunks, "sheetData")):
        if count > limits.MOST_LINES:
            raise limits.too_many_rows()
        number, column = int(row.get("r", number + 1)), 0
        cells: list[Cell] = []
        for cell in row:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) if letters else column + 1
            if len(cell) and column <= limits.MOST_COLUMNS and (value := _value(cell, book)):
                cells += [""] * (column - len(cells))
                cells[column - 1] = value
        if cells:
            yield number, cells


def texts_in(chunks: Iterable[bytes]) -> list[str]:
    return [_tidy(each) for each in _elements(chunks, "sst")]


def formats_in(chunks: Iterable[bytes]) -> list[Format]:
    """By the number of the style."""
    # The signs of the built-in formats depend on the computer that shows them.
    by_id = {str(key): _format(code.replace("$", "")) for key, code in BUILTIN_FORMATS.items()}
    formats = []
    for each in _elements(chunks, "numFmts", "cellXfs"):
        if each.tag.endswith("numFmt"):
            by_id[each.attrib["numFmtId"]] = _format(each.get("formatCode", ""))
        else:
            formats.append(by_id.get(each.get("numFmtId", ""), _GENERAL))
    return formats


def _elements(chunks: Iterable[bytes], *parents: str) -> Iterator[Element]:
    """The children of these tags. What is complete leaves the tree, so that memory stays flat."""
    builder, pending = TreeBuilder(), 0
    top, parser = builder.start("top", {}), XMLParser(target=builder)
    for chunk in chain(chunks, [b""]):
        if b"<!DOCTYPE" in chunk:
            raise ValueError("it declares entities, as no spreadsheet does")
        if (pending := pending + len(chunk)) > _LARGEST_ELEMENT:
            raise refusal(_TOO_LONG)
        parser.feed(chunk) if chunk else parser.close()
        for parent in [*top] if "sst" in parents else [part for root in top for part in root]:
            complete = parent[: len(parent) - bool(chunk)]
            del parent[: len(complete)]
            pending *= not complete
            yield from complete if parent.tag.endswith(parents) else ()


def _value(cell: Element, book: Book) -> Cell:
    kind, text = cell.get("t", "n"), _tidy(cell)
    if kind in ("str", "inlineStr"):
        return text
    if (not text or (text == "0" and not book.calculated)) and cell[0].tag.endswith("}f"):
        return _NO_RESULT
    if not text or kind == "s":
        return text and book.texts[int(text)]
    if kind == "b":
        return "TRUE" if text == "1" else "FALSE"
    if kind != "n":
        return _DATE if kind == "d" else Unusable(f"is the error {quoted(text)}")
    style = int(cell.get("s") or 0)
    if isinstance(
        shown := book.formats[style] if style < len(book.formats) else _GENERAL, Unusable
    ):
        return shown
    if not (value := _FLOAT.create_decimal(text)).is_finite():
        return Unusable("is not a number")
    return f"{value.scaleb(2):f}%" if shown[1] == "%" else Number(value, *shown)


def _text(element: Element) -> str:
    """Without formulas, and without the phonetic guides of Japanese."""
    while len(element) == 1 and not element.tag.endswith("}rPh"):
        element = element[0]
    if element.tag.endswith(("}v", "}t")):
        return element.text or ""
    return "" if element.tag.endswith("}rPh") else "".join(map(_text, element))


def _tidy(element: Element) -> str:
    if len(text := _text(element)) > limits.LONGEST_LINE:
        raise refusal(_TOO_LONG)
    return (unescape(text) if "_x" in text else text).strip()


def _format(code: str) -> Format:
    positive = code.partition(";")[0]
    digits = _LITERAL.sub("", positive)
    if is_date_format(digits):
        return _DATE
    if "%" in digits:
        return None, "%"
    fixed = _FIXED_DECIMALS.fullmatch(digits)
    literals = ("".join(groups).strip() for groups in _LITERAL.findall(positive))
    return len(fixed[1] or "") if fixed else None, next(filter(currencies_of, literals), "")
