import datetime
import io
import random
import re
import sys
import zipfile

import pytest

from appliance.catalog.importer import limits
from appliance.catalog.importer.importing import Refusal
from appliance.core.errors import StationError
from tests.support.catalog import MILK, TEA, UPC_A, UPC_E, edited, numbered, workbook
from tests.support.paths import DATA

HEADER = ["EAN", "Name", "Price"]
SHEET, INDEX = "xl/worksheets/sheet1.xml", "xl/workbook.xml"
ONE = workbook([HEADER, [int(MILK), "Milk", 1.29]])
CLEAN = [(MILK, "Milk", "1.29")]


def test_a_workbook_from_libreoffice(shop):
    """It has a title, a gap, a formula, a format with a sign, and zeros dropped from numbers."""
    assert shop.after((DATA / "libreoffice.xlsx").read_bytes(), "EUR") == [
        (UPC_A, "Crème brûlée", "2.50"),
        (MILK, "Müsli", "1.29"),
        (TEA, "Television", "1299.00"),
    ]


def test_numbers_and_texts_are_alike(shop):
    data = workbook([["Prices"], [], HEADER, [int(UPC_E), 1664, 2], [MILK, " Milk", "1,29 €"]])
    assert shop.after(data) == [(UPC_E, "1664", "2.00"), *CLEAN]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("<v>1.29</v>", "<v>1.2900000000000001</v>"),
        ("<v>1.29</v>", "<f>1+0.29</f><v>1.29</v>"),
        (f"<v>{MILK}</v>", "<v>9.521234500018E+12</v>"),
        (f"<v>{MILK}</v>", f"<v>{MILK}.0</v>"),
        ('ref="A1:C2"', 'ref="A1"'),
        ('ref="A1:C2"', 'ref="A1:XFD1048576"'),
        (' r="C2"', ""),
        ("<t>Milk</t>", "<r><t>Mi</t></r><r><t>lk_x000D_</t></r><rPh><t>miruku</t></rPh>"),
    ],
)
def test_as_other_programs_write_it(shop, old, new):
    assert shop.after(edited(ONE, SHEET, old, new)) == CLEAN


def test_elements_with_a_prefix(shop):
    plain = zipfile.ZipFile(io.BytesIO(ONE)).read(SHEET).decode()
    prefixed = re.sub(r"<(/?)(?=\w)", r"<\1x:", plain).replace("xmlns=", "xmlns:x=")
    assert shop.after(edited(ONE, SHEET, plain, prefixed)) == CLEAN


@pytest.mark.parametrize(
    ("price", "shown", "cause"),
    [
        (datetime.date(2026, 1, 29), "d-mmm", "date"),
        (46051, "DD.MM.YYYY", "date"),
        ("=1+0.29", "General", "formula with no result"),
        ("#DIV/0!", "General", '"#DIV/0!"'),
        (True, "General", '"TRUE" is not'),
        (-1, "General", "negative"),
    ],
)
def test_a_cell_that_is_no_price(shop, price, shown, cause):
    data = workbook([[], HEADER, [MILK, "Milk", price]], formats={"C3": shown})
    (problem,) = shop.refusal(data, "EUR").problems
    assert problem.row == 3 and cause in problem.cause


def test_the_zero_that_stands_for_an_uncalculated_formula(shop):
    assert "formula" in str(shop.refusal(edited(ONE, SHEET, "<v>1.29</v>", "<f>1+1</f><v>0</v>")))


def test_a_calculated_price_is_taken_as_it_is_shown(shop):
    shown = '_-* #,##0.00\\ "€"_-;[Red]\\-#,##0.00'
    summary = shop.take(workbook([HEADER, [MILK, "Milk", 1.2852]], formats={"C2": shown}))
    assert shop.listed() == CLEAN
    assert "rounded" in summary.notes[0]


def test_a_format_never_hides_cents(shop):
    assert shop.after(workbook([HEADER, [MILK, "Milk", 1.29]], formats={"C2": "0"})) == CLEAN


def test_junk_in_a_column_that_is_not_read(shop):
    assert shop.after(workbook([[*HEADER, "Note"], [MILK, "Milk", 1.29, "#REF!", "=A1"]])) == CLEAN


def test_every_visible_sheet_with_a_list_is_read(shop):
    data = workbook(
        [["Read me"]],
        [HEADER, [MILK, "Milk", 1.29]],
        [HEADER[::-1], [2.5, "Tea", TEA]],
        [HEADER, [MILK, "Milk", 0.99]],
        [],
    )
    (problem,) = shop.refusal(data).problems
    assert problem.row == 2 and '"S4"' in problem.cause and 'row 2 of "S2"' in problem.cause
    summary = shop.take(edited(data, INDEX, '"4" state="visible"', '"4" state="hidden"'))
    assert shop.listed() == [*CLEAN, (TEA, "Tea", "2.50")]
    assert summary.notes == [
        'the sheet "S1" is no product list, and was left out',
        'these sheets were read: "S2", "S3"',
    ]


def test_two_sheets_with_no_header_are_both_read(shop):
    assert (
        shop.take(workbook([[MILK, "Milk", 1.29]], [[TEA, "Tea", 2.5]], [["Note"]])).counts["added"]
        == 2
    )


def test_damage_anywhere_is_refused_or_harmless(shop):
    chance, refused = random.Random(0), 0
    for _ in range(40):
        data = bytearray(ONE)
        data[chance.randrange(len(data))] ^= 1 << chance.randrange(8)
        try:
            assert shop.after(data) == CLEAN
        except Refusal:
            refused += 1
    assert refused > 10
    assert "sound workbook" in str(shop.refusal(ONE[:-100]))


def test_too_many_rows_are_refused_before_they_are_read(shop, monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 50)
    data = workbook([HEADER, *([numbered(index), "Thing", "x"] for index in range(200))])
    assert str(shop.refusal(data)).startswith("the file has too many rows")


def test_without_the_extra(shop, monkeypatch):
    monkeypatch.delitem(sys.modules, "appliance.catalog.importer.workbook", raising=False)
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(StationError, match=r"pip install '\.\[xlsx\]'"):
        shop.take(ONE)


@pytest.mark.parametrize("shown", ["[$$-409]#,##0.00", '#,##0.00\\ "zł"'])
def test_amounts_that_are_shown_in_another_currency(shop, shown):
    data = workbook([HEADER, [MILK, "Milk", 1.29]], formats={"C2": shown})
    assert "station's currency is EUR" in str(shop.refusal(data, "EUR"))


def test_rows_and_columns_keep_their_numbers_after_empty_ones(shop):
    data = workbook([[], [], [None, None, *HEADER], [None, None, MILK, "Milk", "x"]])
    assert [row for row, *_ in shop.refusal(data, price_column="5").problems] == [4]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("<sheetData>", None, "unpacks to more than 300 MB"),
        (
            "</sheetData>",
            '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>',
            "200 MB",
        ),
        (
            "</sheetData>",
            '<row r="1000000"><c r="Z1000000"><v>1</v></c></row></sheetData>',
            "200 MB",
        ),
        ("</sheetData>", "", "sound workbook"),
    ],
    ids=["padded", "far cell", "dense range", "cut short"],
)
def test_a_workbook_past_a_limit_or_damaged(shop, old, new, cause):
    new = old + " " * limits.LARGEST_UNPACKED if new is None else new
    assert cause in str(shop.refusal(edited(ONE, SHEET, old, new)))
