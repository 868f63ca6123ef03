import csv
import io
import os
import random
import re

import pytest

from appliance.catalog.entry import product_from
from appliance.catalog.exporting import csv_chunks
from appliance.catalog.fields.money import Currency
from appliance.core import disk
from appliance.core.errors import StorageError
from tests.support.catalog import EITHER, EITHER_AS_EAN, MILK, UPC_E, long_list, numbered

NAMES = ["=SUM(A1)", "+1", "-", "@home", "'t Hoekje", "'=x", 'a;=b;"+c', '="007"', "007", "name"]


@pytest.mark.parametrize("spreadsheet", [False, True])
@pytest.mark.parametrize(("currency", "price"), [("", "1234.5"), ("KWD", "1.250"), ("JPY", "1200")])
def test_an_export_imports_as_the_same_list(shop, currency, price, spreadsheet):
    chance = random.Random(0)
    noise = ("".join(chance.choices("=+-@';\" ,|aé1", k=6)) + "x" for _ in range(40))
    special = [EITHER, EITHER_AS_EAN, UPC_E, "9521230000000", "19521234500015"]
    barcodes = [*special, *map(numbered, range(100))]
    for index, (barcode, name) in enumerate(zip(barcodes, [*NAMES, *noise], strict=False)):
        shop.catalog.put(product_from(barcode, name, price if index else "", Currency(currency)))
    before = list(shop.catalog.products())
    text = "".join(csv_chunks(shop.catalog, spreadsheet=spreadsheet))
    shop.catalog.path.unlink()
    shop.take(text, currency)
    assert list(shop.catalog.products()) == before
    for _, name, *_ in csv.reader(io.StringIO(text)):
        is_constant = re.fullmatch(r'="[^"]*"', name)
        assert is_constant or not re.search(r'(^|;)[ "]*[=+@-]', name)


def test_the_two_forms(shop):
    shop.take(f'barcode;name;price\n{UPC_E};1/2;\n{MILK};"Milk, whole";1,2\n')
    header, *rows = "".join(csv_chunks(shop.catalog)).splitlines()
    assert rows == [f"{UPC_E},1/2,,,,,each,no,,,,", f'{MILK},"Milk, whole",1.20,,,,each,no,,,,']
    assert "".join(csv_chunks(shop.catalog, spreadsheet=True)).startswith(
        f'\ufeff{header}\r\n"=""{UPC_E}""","=""1/2""",,'
    )


def first_columns(text):
    return [",".join(line.split(",")[:3]) for line in text.splitlines()]


def test_an_export_is_of_one_moment_and_holds_up_no_import(shop):
    shop.take(long_list(2500))
    chunks = csv_chunks(shop.catalog)
    first = next(chunks)
    shop.take(long_list(10, price="9"), replace=True)
    assert len(first.splitlines()) < 2500
    assert first_columns(first + "".join(chunks)) == long_list(2500).splitlines()


def test_an_export_that_can_take_no_lock_fails_if_the_list_changes(shop, monkeypatch):
    shop.take(long_list(2500))
    os.utime(shop.catalog.path, (0, 0))
    monkeypatch.setattr(disk, "free_bytes", lambda _: 0)  # As for a user who may only read.
    assert first_columns("".join(csv_chunks(shop.catalog))) == long_list(2500).splitlines()
    chunks = csv_chunks(shop.catalog)
    next(chunks)
    shop.take(long_list(2500, price="2.00"))
    with pytest.raises(StorageError, match="changed while it was read"):
        list(chunks)
