"""Streams the cells out of a workbook's XML.

openpyxl's own reader of cells gives a formula with no saved result as an empty cell, keeps a record
of every row that LibreOffice has written, and takes several times as long.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context
from xml.parsers import expat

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
_PERCENTAGE = Unusable("is a percentage")
_TRUTH = Unusable("is TRUE or FALSE")
_NO_RESULT = Unusable("is a formula with no result: open the file in a spreadsheet and save it")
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


class _Walker:
    """The base of the streaming readers of a workbook's XML.

    Gathers the text within <t> and <v>. No tree is built, so memory stays flat.
    """

    def __init__(self) -> None:
        self.text = ""
        self._listening = self._phonetic = False
        self._parser = expat.ParserCreate()
        self._parser.buffer_text = True
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._characters
        self._parser.StartDoctypeDeclHandler = self._doctype

    def feed(self, chunk: bytes) -> None:
        """An empty chunk is the end."""
        self._parser.Parse(chunk, not chunk)

    def walk(self, chunks: Iterable[bytes]) -> None:
        for chunk in chunks:
            self.feed(chunk)
        self.feed(b"")

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        """Any element but those of text."""

    def closed(self, tag: str) -> None:
        """Any element but those of text."""

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if ":" in tag:
            tag = tag.rpartition(":")[2]
        if tag in ("v", "t"):
            self._listening = not self._phonetic
        elif tag == "rPh":
            self._phonetic = True
        else:
            self.opened(tag, attributes)

    def _end(self, tag: str) -> None:
        if self._listening:
            self._listening = False
        elif (tag := tag.rpartition(":")[2]) == "rPh":
            self._phonetic = False
        else:
            self.closed(tag)

    def _characters(self, text: str) -> None:
        if self._listening:
            self.text += text
            if len(self.text) > limits.LONGEST_LINE:
                raise refusal(
                    f"a cell is too long: the limit is {limits.LONGEST_LINE:,} characters"
                )

    def _doctype(self, *_: object) -> None:
        raise ValueError("it declares entities, as no spreadsheet does")


class _Texts(_Walker):
    """The reader of a workbook's shared strings."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[str] = []

    def closed(self, tag: str) -> None:
        if tag == "si":
            self.found.append(_tidy(self.text))
            self.text = ""


class _Formats(_Walker):
    """The reader of a workbook's number formats."""

    def __init__(self) -> None:
        super().__init__()
        self.found: list[Format] = []
        # The signs of the built-in formats depend on the computer that shows them.
        built_in = ((key, code.replace("$", "")) for key, code in BUILTIN_FORMATS.items())
        self._by_id = {str(key): _format(code) for key, code in built_in}
        self._within = ""

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag in ("numFmts", "cellStyleXfs", "cellXfs", "dxfs"):
            self._within = tag
        elif (self._within, tag) == ("numFmts", "numFmt"):
            self._by_id[attributes["numFmtId"]] = _format(attributes.get("formatCode", ""))
        elif (self._within, tag) == ("cellXfs", "xf"):
            self.found.append(self._by_id.get(attributes.get("numFmtId", ""), _GENERAL))


class Sheet(_Walker):
    """The reader of one worksheet's cells.

    Each cell says where it is. The sheet's record of its size is often wrong, and is ignored.
    """

    def __init__(self, book: Book) -> None:
        super().__init__()
        self._book = book
        self._rows: list[Row] = []
        self._cells: list[Cell] = []
        self._cell: dict[str, str] = {}
        self._row = self._column = 0
        self._is_formula = False

    def rows_in(self, chunk: bytes) -> list[Row]:
        self._rows = []
        self.feed(chunk)
        return self._rows

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "c":
            self._cell, self.text, self._is_formula = attributes, "", False
            letters = attributes.get("r", "").rstrip("0123456789")
            self._column = column_index_from_string(letters) if letters else self._column + 1
        elif tag == "row":
            self._row = int(attributes.get("r", self._row + 1))
            self._cells, self._column = [], 0
        elif tag == "f":
            self._is_formula = True

    def closed(self, tag: str) -> None:
        if tag == "c":
            if self._column <= limits.MOST_COLUMNS and (value := self._value()):
                self._cells += [""] * (self._column - len(self._cells))
                self._cells[self._column - 1] = value
        elif tag == "row" and self._cells:
            self._rows.append((self._row, self._cells))

    def _value(self) -> Cell:
        kind, text = self._cell.get("t", "n"), self.text.strip()
        if kind in ("str", "inlineStr"):
            return _tidy(text)
        if self._is_formula and (not text or (text == "0" and not self._book.calculated)):
            return _NO_RESULT
        if not text:
            return ""
        if kind == "s":
            return self._book.texts[int(text)]
        if kind == "n":
            return self._number(text)
        return {"b": _TRUTH, "d": _DATE}.get(kind) or Unusable(f"is the error {quoted(text)}")

    def _number(self, text: str) -> Cell:
        style, formats = int(self._cell.get("s") or 0), self._book.formats
        shown = formats[style] if style < len(formats) else _GENERAL
        if isinstance(shown, Unusable):
            return shown
        value = _FLOAT.create_decimal(text)
        return Number(value, *shown) if value.is_finite() else Unusable("is not a number")


def texts_in(chunks: Iterable[bytes]) -> list[str]:
    texts = _Texts()
    texts.walk(chunks)
    return texts.found


def formats_in(chunks: Iterable[bytes]) -> list[Format]:
    """By the number of the style."""
    formats = _Formats()
    formats.walk(chunks)
    return formats.found


def _tidy(text: str) -> str:
    return (unescape(text) if "_x" in text else text).strip()


def _format(code: str) -> Format:
    positive = code.partition(";")[0]
    digits = _LITERAL.sub("", positive)
    if is_date_format(digits):
        return _DATE
    if "%" in digits:
        return _PERCENTAGE
    fixed = _FIXED_DECIMALS.fullmatch(digits)
    literals = ("".join(groups).strip() for groups in _LITERAL.findall(positive))
    return len(fixed[1] or "") if fixed else None, next(filter(currencies_of, literals), "")
