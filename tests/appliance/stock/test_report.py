"""A product is one line in counts, totals and searches, whichever of its codes was scanned."""

import random
from collections import Counter

import pytest

from appliance.catalog.matching import Matcher
from appliance.catalog.product import Code, Product
from appliance.catalog.store import Catalog
from appliance.core.period import ALWAYS
from appliance.history.records import History
from appliance.history.selection import EVERY_SCAN
from appliance.reports.names import Names, scans_csv
from appliance.reports.totals import all_totals
from appliance.stock import report
from decoder import Symbology
from tests.appliance.stock.test_counting import show
from tests.support.common import barcode
from tests.support.exports import rows_of
from tests.support.web import ean

JUICE, RELABELLED, TEA, RICE = map(ean, range(1, 5))
CASE, PLACE = "19527183000019", "BOX-6"
# Eight digits that are valid both as a UPC-E and as an EAN-8.
SHORT, SHORT_AS_UPC = "00123457", "00001234000057"


def gs1(text, gtin):
    return barcode(text, Symbology.CODE_128, gtin=gtin)


# What is shown to the camera, and how many of the juice that is.
JUICES = [
    (JUICE, 1),
    (RELABELLED, 1),
    (barcode(RELABELLED, Symbology.CODE_128), 1),
    (gs1(f"01{CASE}", CASE), 12),
    (PLACE, 6),
    (barcode(SHORT, Symbology.EAN_8, gtin=SHORT.zfill(14)), 4),
    (gs1(f"01{CASE}3010", CASE), 10),
    (gs1(f"02{CASE}373", CASE), 36),
    (gs1(f"020{JUICE}375", f"0{JUICE}"), 5),
]


@pytest.fixture
def matcher(tmp_path):
    codes = (
        Code(f"0{RELABELLED}", RELABELLED),
        Code(SHORT_AS_UPC, SHORT, 4),
        Code(PLACE, PLACE, 6),
        Code(CASE, CASE, 12),
    )
    catalog = Catalog(tmp_path)
    catalog.put(Product(f"0{JUICE}", JUICE, "Juice", None, quantity=50, codes=codes))
    catalog.put(Product(f"0{TEA}", TEA, "Tea", None, quantity=4))
    catalog.put(Product(f"0{RICE}", RICE, "Rice", None, quantity=0))
    return Matcher(catalog)


def page(folder, matcher, **options):
    return report.page(History(folder), matcher, 1, **{"limit": 99} | options)


@pytest.mark.parametrize("seed", range(4))
def test_every_code_of_a_product_adds_to_its_one_line(tmp_path, matcher, seed):
    chance = random.Random(seed)
    shown = chance.sample(JUICES * 2, 2 * len(JUICES))
    show(tmp_path, "SS:X2", *(code for code, _ in shown), "SS:UNDO")
    units = shown[0][1] + sum(each for _, each in shown[:-1])
    history, names = History(tmp_path), Names(matcher)

    lines = [(line["code"], line["count"]) for line in page(tmp_path, matcher)["lines"]]
    assert lines == [(JUICE, units), (TEA, 0)]
    total = {"code": JUICE, "name": "Juice", "count": len(shown), "gtin": f"0{JUICE}"}
    assert list(all_totals(history, names, EVERY_SCAN)) == [total | {"quantity": units}]
    for search, product in ("juice", ""), ("", JUICE), ("", CASE), ("", PLACE):
        scans = history.oldest(selection=names.selection(ALWAYS, search, product))
        rows = rows_of(scans_csv(names.of_scans(scans), spreadsheet=False))
        assert sum(int(row["scans"]) for row in rows) == len(shown)
        assert sum(int(row["units"]) for row in rows) == units


def test_no_more_is_missing_than_was_expected(tmp_path, matcher):
    show(tmp_path, "SS:OUT", "SS:X3", TEA, RICE, "UNLISTED")
    found = page(tmp_path, matcher, differences=True)
    assert [(line["count"], line["missing"], line["extra"]) for line in found["lines"]] == [
        (-1, 0, 0),
        (-1, 0, 0),
        (-3, 4, 0),
        (0, 50, 0),
    ]
    assert (found["items"], found["missing"], found["extra"]) == (-5, 54, 0)


def test_the_pages_and_the_export_hold_the_same_lines_and_sums(tmp_path, matcher):
    show(tmp_path, *[TEA] * 4, JUICE, "B", "A", "B")
    pages = [page(tmp_path, matcher, limit=3, offset=offset) for offset in (0, 3, 6)]
    lines = [line for each in pages for line in each["lines"]]
    assert [line["code"] for line in lines] == ["B", "A", JUICE, TEA]
    assert {(each["total"], each["items"]) for each in pages} == {(4, 8)}
    assert page(tmp_path, matcher, differences=True)["total"] == 3
    rows = rows_of(report.stock_csv(History(tmp_path), matcher, 1, spreadsheet=False))
    assert [row["code"] for row in rows] == [JUICE, TEA, "A", "B"]
    sums = Counter()
    for row in rows:
        sums.update({column: int(row[column]) for column in ("count", "missing", "extra")})
    assert list(sums.values()) == [pages[0][figure] for figure in ("items", "missing", "extra")]


def test_totals_do_without_a_list_that_cannot_be_read(tmp_path, matcher, caplog):
    show(tmp_path, TEA)
    Catalog(tmp_path).path.write_bytes(b"no database" * 100)
    (total,) = all_totals(History(tmp_path), Names(matcher), EVERY_SCAN)
    assert (total["code"], total["name"], total["count"]) == (TEA, None, 1)
    assert "without names" in caplog.text
