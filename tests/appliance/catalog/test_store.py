import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from decimal import Decimal

import pytest

from appliance.catalog import store
from appliance.catalog.entry import product_from
from appliance.catalog.errors import Refusal
from appliance.catalog.fields.money import Currency
from appliance.catalog.product import Product, Unknown
from appliance.core.errors import DamageError, LockedError, StorageError
from tests.support.catalog import JAM, MILK, TEA, UPC_A, UPC_E, UPC_GTIN, long_list, numbered
from tests.support.paths import DATA


def product(barcode, name="Thing", price="1"):
    return product_from(barcode, name, price, Currency())


def tamper(shop, statement):
    with closing(sqlite3.connect(shop.catalog.path)) as connection, connection:
        connection.execute(statement)


def test_there_is_no_file_until_something_is_written(shop):
    catalog = shop.catalog
    assert (catalog.find(UPC_GTIN), catalog.count()) == (None, 0)
    assert catalog.page(10) == catalog.unknown() == list(catalog.called("a")) == []
    assert not (catalog.is_damaged() or shop.folder.exists())


def test_put_find_and_delete(shop):
    shop.catalog.put(product(UPC_A))
    shop.catalog.put(gum := product(UPC_E, "Gum", "0.5"))
    assert (shop.catalog.find(UPC_GTIN), shop.catalog.count()) == (gum, 1)
    with shop.catalog.transaction() as connection:
        store.Edit(connection).delete(UPC_GTIN)
    assert shop.catalog.find(UPC_GTIN) is None


def test_pages_cover_the_list_once(shop):
    shop.take(long_list(25))
    found = shop.catalog.page(10)
    while page := shop.catalog.page(10, after=found[-1].gtin):
        found += page
    assert [each.barcode for each in found] == [numbered(index) for index in range(25)]


@pytest.mark.parametrize(
    ("search", "barcodes"),
    [
        ("MÜSLI", [MILK]),
        ("weisses musli", [MILK]),
        ("ЧАЙ", [TEA]),
        ("%", [TEA]),
        ("_", []),
        ("' OR 1 --", []),
        ("\udc80", []),
        (UPC_E, [UPC_A]),
        (UPC_GTIN, [UPC_A]),
        ("9 521234-5000", [MILK, TEA]),
        ("1664", [UPC_A]),
        (" ", [UPC_A, MILK, TEA]),
    ],
)
def test_search(shop, search, barcodes):
    shop.take(f"EAN;Name\n{MILK};Müsli, weißes\n{TEA};Чай 100%\n{UPC_A};Beer 1664\n")
    assert [each.barcode for each in shop.catalog.page(10, search=search)] == barcodes


def test_unknown_products_are_counted_until_they_are_named(shop, monkeypatch):
    monkeypatch.setattr(store, "MOST_UNKNOWN", 2)
    for time, barcode in enumerate([JAM, MILK, TEA, MILK]):
        shop.catalog.note_unknown(f"0{barcode}", barcode, str(time))
    tea = Unknown(f"0{TEA}", TEA, 1, "2", "2")
    assert shop.catalog.unknown() == [Unknown(f"0{MILK}", MILK, 2, "1", "3"), tea]
    shop.catalog.put(product(MILK))
    shop.catalog.note_unknown(f"0{MILK}", MILK, "4")
    assert (shop.catalog.unknown(), shop.catalog.unknown_count()) == ([tea], 1)


def test_a_shopper_does_not_wait_for_a_writer(shop):
    shop.catalog.put(milk := product(MILK))
    with shop.catalog.transaction() as connection:
        connection.execute("DELETE FROM products")
        assert shop.catalog.find(milk.gtin) == milk
        with pytest.raises(LockedError):
            shop.catalog.note_unknown(f"0{TEA}", TEA, "now")


def test_readers_and_writers_come_and_go_from_the_very_start(shop):
    """The log is made and deleted all the while, as the last connection closes."""

    def work(first):
        for index in range(first, first + 20):
            shop.catalog.put(added := product(numbered(index)))
            for _ in range(5):
                assert shop.catalog.find(added.gtin) == added

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(work, range(0, 80, 20)))
    assert (shop.catalog.count(), shop.catalog.is_damaged()) == (80, False)


@pytest.mark.parametrize("harm", ["header", "page", "price"])
def test_a_damaged_list_says_so_and_is_replaced(shop, harm):
    shop.take(long_list(500))
    if harm == "price":
        tamper(shop, "UPDATE products SET price = '1.x0'")
    else:
        with shop.catalog.path.open("r+b") as file:
            file.seek(0 if harm == "header" else 4096)  # The root of the table of products.
            file.write(b"\xff" * 4096)
    damaged = shop.catalog.path.read_bytes()
    with pytest.raises(DamageError, match="replace it") as raised:
        shop.listed()
    assert str(raised.value).count("replace it") == 1
    with pytest.raises(Refusal):
        shop.take(f"barcode,price\n{MILK},1\n", replace=True)
    assert shop.catalog.path.exists()
    summary = shop.take(long_list(3), replace=True)
    (kept,) = shop.folder.glob("catalog-damaged-*/catalog.sqlite3")
    assert kept.read_bytes() == damaged and str(kept.parent) in summary.notes[0]
    assert shop.catalog.count() == 3


def test_a_newer_list_is_left_alone(shop):
    shop.take(long_list(3))
    tamper(shop, "PRAGMA user_version = 99")
    before = shop.catalog.path.read_bytes()
    for attempt in shop.listed, lambda: shop.take(long_list(1), replace=True):
        with pytest.raises(StorageError, match=r"newer scanstation.*upgrade"):
            attempt()
    assert shop.catalog.path.read_bytes() == before


@pytest.mark.parametrize("version", range(1, store.SCHEMA.version + 1))
def test_every_released_version_opens_whole(shop, version):
    shop.folder.mkdir()
    shutil.copyfile(DATA / f"catalog-v{version}.sqlite3", shop.catalog.path)
    muesli = Product(f"0{MILK}", MILK, "Müsli", Decimal("1.29"))
    assert shop.catalog.page(10) == [Product(UPC_GTIN, UPC_E, "Gum", None), muesli]
    assert shop.catalog.page(10, search="musli") == [muesli]
    seen = "2026-12-21T09:30:00.250Z"
    assert shop.catalog.unknown() == [Unknown(f"0{TEA}", TEA, 1, seen, seen)]
    assert shop.take(f"barcode,name\n{TEA},Tea\n").counts["added"] == 1


def test_version_1_is_searched_alike_before_and_after_its_migration(shop):
    shop.folder.mkdir()
    shutil.copyfile(DATA / "catalog-v1.sqlite3", shop.catalog.path)
    tamper(shop, f"INSERT INTO products VALUES ('0{JAM}', '{JAM}', 'Żółć', '2.00', 'zołc')")
    stored = shop.catalog.path.read_bytes()

    def seen():
        catalog = shop.catalog
        assert (catalog.buttons(), catalog.has_own_codes(), catalog.is_damaged()) == ([], 0, 0)
        assert catalog.page(9, search="zolc") == [catalog.lookup(JAM)]
        return list(catalog.products()), catalog.unknown()

    before = seen()
    assert shop.catalog.path.read_bytes() == stored
    with shop.catalog.transaction() as connection:
        assert connection.execute("PRAGMA user_version").fetchone() == (store.SCHEMA.version,)
    assert seen() == before


def test_any_code_and_every_field_is_kept(shop):
    fields = {"tax": "7", "deposit": "0.25", "min_age": "16", "unit": "weight", "quantity": "3"}
    for code, name in ("4011", "Äpfel"), ("ART-7", "Zwiebeln"), (MILK, "Birnen"):
        shop.catalog.put(last := product_from(code, name, "1", Currency(), button="y", **fields))
        assert shop.catalog.lookup(code) == last
    shop.catalog.put(product(TEA, "Apfeltee"))
    assert [each.name for each in shop.catalog.buttons()] == ["Äpfel", "Birnen", "Zwiebeln"]
    assert shop.catalog.lookup("04011") is shop.catalog.lookup("art-7") is None
