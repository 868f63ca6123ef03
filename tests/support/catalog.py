"""A shop with a list, and the files that it imports."""

import io
import zipfile

import openpyxl
import pytest

from appliance.catalog.fields.money import Currency
from appliance.catalog.importer.importing import Refusal, import_file
from appliance.catalog.importer.job import Order
from appliance.catalog.store import Catalog
from decoder._symbols.gs1 import check_digit

MILK, TEA, JAM = "9521234500018", "9521234500025", "9521234500032"
# One product in three forms. These 8 digits are no EAN-8.
UPC_E, UPC_A, UPC_GTIN = "09521416", "095100002146", "00095100002146"
# These are both a UPC-E and an EAN-8.
EITHER, EITHER_AS_UPC, EITHER_AS_EAN = "09521254", "00095212000054", "00000009521254"


def numbered(index):
    body = f"952{7 * index + 1:09}"
    return body + check_digit(body)


def long_list(count, price="1.00"):
    rows = (f"{numbered(index)},Product {index},{price}\n" for index in range(count))
    return "barcode,name,price\n" + "".join(rows)


def workbook(*sheets, formats=()):
    """Each sheet is a list of rows. `formats` are number formats by cell, on the first."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"S{number}")
        for row in rows:
            sheet.append(row)
    for cell, code in dict(formats).items():
        book["S1"][cell].number_format = code
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def edited(data, part, old, new):
    """The workbook with a piece of its XML replaced."""
    result = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        assert old.encode() in source.read(part)
        for name in source.namelist():
            content = source.read(name)
            target.writestr(
                name, content.replace(old.encode(), new.encode()) if name == part else content
            )
    return result.getvalue()


class Shop:
    def __init__(self, parent):
        self.file, self.folder = parent / "list", parent / "data"
        self.catalog = Catalog(self.folder)

    def save(self, content):
        self.file.write_bytes(content.encode() if isinstance(content, str) else content)
        return self.file

    def take(self, content, currency="", layouts=(), progress=lambda _: None, **options):
        """An option such as `price_column` chooses that field's column."""
        chosen = [option for option in options if option.endswith("_column")]
        columns = [(option.removesuffix("_column"), options.pop(option)) for option in chosen]
        options.setdefault("columns", columns)
        job = self.save(content), self.catalog, Currency(currency), Order(**options)
        return import_file(*job, layouts, progress)

    def counts(self, content, **options):
        """Added, changed, unchanged and removed."""
        return tuple(self.take(content, **options).counts.values())

    def listed(self):
        return [
            (product.barcode, product.name, None if product.price is None else str(product.price))
            for product in self.catalog.products()
        ]

    def field(self, name):
        """As text, of each listed product."""
        values = (getattr(product, name) for product in self.catalog.products())
        return [None if value is None else str(value) for value in values]

    def asked(self, content, **options):
        """The options of the questions that the file raises."""
        return [problem.option for problem in self.refusal(content, **options).problems]

    def after(self, content, currency="", **options):
        self.take(content, currency, **options)
        return self.listed()

    def refusal(self, content, currency="", **options):
        """It also checks that nothing has changed."""
        before = self.listed(), self.folder.exists()
        with pytest.raises(Refusal) as raised:
            self.take(content, currency, **options)
        assert (self.listed(), self.folder.exists()) == before
        return raised.value
