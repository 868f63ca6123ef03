"""Cases and GS1 counts in a count of stock, also when they are read after the pack's EAN."""

from contextlib import closing
from dataclasses import replace

import pytest

from appliance.catalog.product import Code, Product
from appliance.catalog.store import Catalog
from appliance.history.records import History
from appliance.history.selection import Selection
from appliance.history.stocktakes import Writer
from appliance.history.store import Store
from tests.appliance.stock.test_counting import printed, show
from tests.support.common import barcode

JUICE, CASE = "09527183000012", "19527183000019"


def gs1(gtin, rest, key="01"):
    return barcode(f"{key}{gtin}{rest}", "Data Matrix", gtin=gtin)


@pytest.fixture
def juice(tmp_path, capfd):
    """Lists the product and its case, whenever that is, and gives its count."""

    def count():
        codes = (Code(CASE, CASE, 12),)
        Catalog(tmp_path).put(Product(JUICE, JUICE[1:], "Juice", None, codes=codes))
        return sum(int(row.split(",")[2]) for row in printed(capfd, tmp_path)[1:])

    return count


@pytest.mark.parametrize(
    ("shown", "count"),
    [
        ([gs1(JUICE, "376", "02"), JUICE[1:]], 7),
        ([gs1(JUICE, "305")], 5),
        ([gs1(JUICE, "3103001000")], 1),
        ([gs1(CASE, "")], 12),
        ([gs1(CASE, "3740", "02")], 480),
        ([gs1(CASE, "3012"), gs1(CASE, "307"), gs1(CASE, "")], 31),
        (["SS:X3", gs1(JUICE, "376", "02"), "SS:OUT", gs1(JUICE, "304")], 14),
        ([JUICE[1:], gs1(CASE, "307"), gs1(CASE, ""), "SS:UNDO", "SS:UNDO"], 1),
    ],
)
def test_a_code_stands_for_so_many(tmp_path, juice, shown, count):
    show(tmp_path, *shown)
    assert juice() == count


def test_a_count_that_cannot_be_used_adds_nothing_and_is_refused(tmp_path, juice):
    assert show(tmp_path, gs1(JUICE, "300"), gs1(JUICE, "30x")) == ["refused"] * 2
    assert juice() == 0


@pytest.mark.parametrize(
    ("meanwhile", "quantity", "count"),
    [
        (lambda store: None, 18, 18),
        (lambda store: store.add(barcode(JUICE[1:]), 0, counted=True), 18, 19),
        (lambda store: store.take_back(0), 3, 0),
        (lambda store: store.steer(Writer.begin), 18, 0),
    ],
    ids=["nothing", "another item", "taken back", "a new count"],
)
def test_a_count_that_is_read_late_is_booked_once(tmp_path, juice, meanwhile, quantity, count):
    with closing(Store(tmp_path, "till")) as store:
        store.steer(lambda stocktake: stocktake.set_times(3))
        scan = store.add(barcode(JUICE[1:]), 0, counted=True)
        meanwhile(store)
        amended = replace(scan, text=f"01{JUICE}306", symbology="Data Matrix")
        store.amend(amended)
        store.amend(replace(amended, batch="A1"))
    first = next(History(tmp_path).oldest())
    assert (first.quantity, first.batch, juice()) == (quantity, "A1", count)


def test_an_amended_scan_is_taken_back_whole_and_found_by_its_new_text(tmp_path, juice):
    with closing(Store(tmp_path, "till")) as store:
        scan = store.add(barcode(JUICE[1:]), 0, counted=True)
        store.amend(replace(scan, text=f"01{JUICE}306\x1d10LOT", symbology="Data Matrix"))
        assert store.take_back(0).quantity == -6
    assert juice() == 0
    assert len(History(tmp_path).newest(5, selection=Selection(search="lot"))) == 2
