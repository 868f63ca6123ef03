"""A product's several barcodes, its cases, and the shop's own numbers."""

import random
import shutil
from dataclasses import replace

import pytest

from appliance.catalog.entry import codes_from, product_from
from appliance.catalog.errors import Refusal
from appliance.catalog.exporting import csv_chunks
from appliance.catalog.fields.money import Currency
from appliance.catalog.store import Edit
from tests.support.catalog import EITHER, EITHER_AS_EAN, JAM, MILK, TEA, numbered

CASE, OWN = "19521234500015", "770010000019"
TWO = "Barcode,Barcode 2,Name,Price\n"
CASES = "EAN,Name,Price,Case barcode,Case quantity\n"


def codes(shop):
    return {
        product.barcode: [(code.barcode, code.quantity) for code in product.codes]
        for product in shop.catalog.products()
    }


def undo(shop):
    with shop.catalog.transaction() as connection:
        return Edit(connection).undo_import()


@pytest.mark.parametrize("between", [",", ", ", ";", " ", " / ", "|", "\n"])
def test_several_barcodes_in_one_cell(shop, between):
    shop.take(f'Name,Barcode,Price\nRice,"{MILK}{between}{TEA}",2.15\n')
    assert codes(shop) == {MILK: [(TEA, 1)]}
    assert shop.catalog.lookup(TEA) == shop.catalog.lookup(MILK)


@pytest.mark.parametrize(
    "headings", ["Karton-EAN,VPE", "EAN colis,PCB", "Outer barcode,Units per case"]
)
def test_a_case_stands_for_so_many(shop, headings):
    shop.take(f"EAN,Name,Price,{headings}\n{MILK},Juice,2,{CASE},12\n{MILK},Juice,2,{TEA},6\n")
    assert codes(shop) == {MILK: [(TEA, 6), (CASE, 12)]}
    assert shop.catalog.find(CASE).units(CASE) == 12


@pytest.mark.parametrize("quantity", ["", "0", "1.5", "6 x 4"])
def test_a_case_needs_its_quantity(shop, quantity):
    text = f"{CASES}{TEA},Tea,1,{JAM},6\n{MILK},Juice,2,{CASE},{quantity}\n"
    assert "whole number" in str(shop.refusal(text, case_quantity_column="5"))


def test_an_update_finds_a_product_by_any_barcode_and_keeps_its_codes(shop):
    shop.take(f"EAN,EAN 2,Name,Price,Case EAN,Case size\n{MILK},{TEA},Rice,2,{CASE},6\n")
    before = codes(shop)
    for price, code in enumerate([MILK, TEA], 3):
        assert shop.counts(f"barcode,price\n{code},{price}\n") == (0, 1, 0, 0)
        assert (codes(shop), shop.field("price")) == (before, [f"{price}.00"])
    assert "two prices" in str(shop.refusal(f"barcode,price\n{MILK},1\n{TEA},2\n"))
    assert '"Rice"' in str(shop.refusal(f"barcode,name,price\n{CASE},Rice by the case,11\n"))
    shop.take(f"{TWO}{MILK},-,Rice,2\n")
    assert codes(shop) == {MILK: [(CASE, 6)]}
    shop.take(f"{CASES}{MILK},Rice,2,-,\n")
    assert codes(shop) == {MILK: []} and shop.catalog.find(CASE) is None


def test_two_listed_products_are_joined_and_an_undo_parts_them(shop):
    shop.take(f"barcode,name,price\n{MILK},Rice,2\n{TEA},Rice,2\n")
    result = shop.take(f"{TWO}{MILK},{TEA},Rice,2\n")
    assert codes(shop) == {MILK: [(TEA, 1)]}
    assert result.counts["removed"] == 1 and "joined" in result.notes[0]
    assert undo(shop) == (2, 0) and codes(shop) == {MILK: [], TEA: []}


def test_an_undo_does_not_take_a_code_from_a_later_edit(shop):
    shop.take(f"barcode,name,price\n{MILK},Rice,2\n{TEA},Tea,2\n")
    shop.take(f"barcode,name,price\n{MILK},Rice,2\n", replace=True)
    jam = product_from(JAM, "Jam", "1", Currency())
    shop.catalog.put(replace(jam, codes=codes_from([(TEA, "1")], {}, False)))
    assert undo(shop) == (0, 1) and shop.catalog.lookup(TEA).name == "Jam"


@pytest.mark.parametrize(
    "text",
    [
        f"{TWO}{MILK},{JAM},Rice,2\n{TEA},{JAM},Tea,3\n",
        f"{CASES}{MILK},Beer,1,{TEA},6\n{TEA},Six-pack,5,,\n",
        f"{CASES}{MILK},Beer,1,{CASE},6\n{MILK},Beer,1,{CASE},12\n",
    ],
)
def test_a_code_means_one_thing(shop, text):
    assert "only one thing" in str(shop.refusal(text))


def test_no_run_of_imports_gives_a_code_to_two_products(shop):
    chance, pool, taken = random.Random(0), [numbered(n) for n in range(7)], 0
    for _ in range(150):
        rows = [
            [
                chance.choice(pool),
                *chance.choices([*pool, *[""] * 9, "-"], k=2),
                chance.choice("11x"),
            ]
            for _ in range(chance.randint(1, 3))
        ]
        text = "EAN,EAN 2,Case EAN,Price,Name,Case size\n"
        text += "".join(f"{','.join(row)},Thing,6\n" for row in rows)
        before = list(shop.catalog.products())
        try:
            result = shop.take(text, replace=chance.random() < 0.2, skip_bad_rows=True)
        except Refusal:
            continue
        taken, products = taken + 1, list(shop.catalog.products())
        keys = [key for product in products for key in product.keys]
        assert len(keys) == len(set(keys)) == len(list(shop.catalog.codes())), text
        if not result.problems:
            for main, other, case, _ in rows:
                named = {shop.catalog.lookup(code) for code in (main, other, case) if code in pool}
                assert len(named) == 1 and None not in named, text
        if products != before and chance.random() < 0.3:
            undo(shop)
            assert list(shop.catalog.products()) == before
    assert taken > 50


@pytest.mark.parametrize("spreadsheet", [False, True])
def test_an_export_has_every_code(shop, spreadsheet):
    typed = [(TEA, "1"), ("100014", "1"), ("=1+1", "1"), (EITHER, "1"), (CASE, "24"), (JAM, "6")]
    rice = product_from(MILK, "Rice", "1", Currency())
    shop.catalog.put(rice := replace(rice, codes=codes_from(typed, {}, False)))
    text = "".join(csv_chunks(shop.catalog, spreadsheet=spreadsheet))
    assert shop.counts(text) == shop.counts(text, replace=True) == (0, 0, 1, 0)
    shutil.rmtree(shop.folder)
    shop.take(text)
    assert list(shop.catalog.products()) == [rice] == [shop.catalog.find(EITHER_AS_EAN)]


@pytest.mark.parametrize(
    "code",
    [
        f"]C1010{MILK}1728031510L77",
        f"(01)0{MILK}(10)L77",
        f"010{MILK}17280315",
        f"]E0{MILK}",
        f"https://example.org/01/0{MILK}/10/L77?17=280315",
    ],
)
def test_what_a_hand_scanner_typed_is_listed_under_the_pack_s_number(shop, code):
    assert shop.after(f"Title,Barcode,Price\nCheese,{code},7.90\n") == [(MILK, "Cheese", "7.90")]


@pytest.mark.parametrize("words", ["No barcode", "kein EAN", "n/a", "zie kassa"])
def test_words_in_the_place_of_a_barcode_are_none(shop, words):
    result = shop.take(f"EAN,Name,Price\n{MILK},Comb,2.40\n{words},Stool,55\n{words},Mirror,31\n")
    assert result.notes == ["2 rows without a barcode, and left out: row 3, row 4"]


def test_a_card_s_text_is_no_product(shop):
    assert "card" in str(shop.refusal("barcode,name,price\nSS:NEW,Thing,1\n"))


def test_the_shop_s_own_numbers_need_no_check_digit(shop):
    text = f"Name,Sales Price,Barcode\nPlum jam,4.10,{OWN}\nPear jam,4.30,12345678\n"
    assert shop.asked(text) == ["own_numbers"] * 2
    shop.take(text, own_numbers=True)
    jam = shop.catalog.lookup(OWN)
    assert (jam.barcode, jam.gtin, shop.catalog.lookup("12345678").name) == (OWN, None, "Pear jam")
    assert shop.take(text).remembered == [("own_numbers", "true")]
    assert shop.asked(text, own_numbers=False) == ["own_numbers"] * 2
    assert shop.counts("".join(csv_chunks(shop.catalog)), own_numbers=True) == (0, 0, 2, 0)
