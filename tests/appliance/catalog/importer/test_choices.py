"""Questions and their answers, dry runs, skipped rows, own codes, optional fields and undo."""

import random
import shutil

import pytest

from appliance.catalog.entry import product_from
from appliance.catalog.errors import CatalogError
from appliance.catalog.exporting import csv_chunks
from appliance.catalog.fields.money import Currency
from appliance.catalog.importer import findings, limits
from appliance.catalog.store import Edit
from tests.support.catalog import JAM, MILK, TEA, UPC_A, long_list, workbook
from tests.support.paths import DATA

HEADER = "barcode,name,price\n"


def priced(headings):
    return f"EAN;Name;{headings}\n{MILK};Beans;0,62;1,19\n{TEA};Lentils;0,95;2,35\n"


def prices(shop):
    return [price for _, _, price in shop.listed()]


def undo(shop):
    with shop.catalog.transaction() as connection:
        return Edit(connection).undo_import()


@pytest.mark.parametrize(
    "headings",
    [
        "Price;RRP",
        "Unit Price;MSRP",
        "Preis;UVP",
        "Prijs;Adviesprijs",
        "Prix;PVC",
        "Your price;SRP",
        "Price incl. VAT;Retail price",
        "Preis brutto;Verkaufspreis",
        "Prix TTC;Prix de vente",
        "Cena brutto;Cena sugerowana",
        "Price;RRP ex VAT",
        "Preis;UVP netto",
        "Preis;Hersteller-UVP",
        "Price;Manufacturer's suggested retail price",
    ],
)
def test_a_second_possible_price_is_asked_about_once(shop, headings):
    first, second = headings.split(";")
    refusal = shop.refusal(priced(headings))
    assert f'"{first}" and "{second}"' in str(refusal) and second in refusal.columns["headings"]
    shop.take(priced(headings), price_column=second)
    shop.take(priced(headings).replace("2,35", "2,45"))
    assert prices(shop) == ["1.19", "2.45"]


@pytest.mark.parametrize(
    "headings",
    [
        "Dealer price;RRP",
        "Cost;Price [Old Mill Stores]",
        "Price (net);Price (Old Town)",
        "MSRP;Selling price",
        "Weight;Price",
    ],
)
def test_no_question_where_one_column_is_the_price(shop, headings):
    shop.take(priced(headings))
    assert prices(shop) == ["1.19", "2.35"]


@pytest.mark.parametrize(
    "headings", ["Pack size;Pack price", "Cost;Trade price", "Cost;Price (Wholesale Customers)"]
)
def test_neither_a_case_s_price_nor_a_cost_is_taken_or_advised(shop, headings):
    (problem,) = shop.refusal(priced(headings)).problems
    assert problem.option == "price_column" and "Cost" not in problem.cause


@pytest.mark.parametrize("heading", ["Was price", "Case price", "Price per kg", "Weight"])
def test_a_higher_amount_that_is_something_else_is_no_question(shop, heading):
    shop.take(priced(f"Price;{heading}"))
    assert prices(shop) == ["0.62", "0.95"]


def test_a_column_counts_only_if_it_holds_prices(shop):
    shop.take(f"EAN,Name,Price,MSRP,Sale price on,Price unit\n{MILK},Milk,1.29,0.00,no,each\n")
    assert prices(shop) == ["1.29"]


def test_columns_are_chosen_by_heading_or_number(shop):
    shop.take(
        "Ref,What,Ask\nART-1,Lamp,12\n", barcode_column="ref", name_column="2", price_column="3"
    )
    shop.take("ART-2,Vase,3,9\n", barcode_column="1", name_column="2", price_column="4")
    shop.take("barcode,name,cost\nART-2,Urn,0.50\n", price_column="none")
    assert shop.listed() == [("ART-1", "Lamp", "12.00"), ("ART-2", "Urn", "9.00")]
    assert 'no column "Prize"' in str(shop.refusal(long_list(1), price_column="Prize"))
    assert "in cents" in str(shop.refusal(f"EAN,Name,Price (p)\n{MILK},A,129\n", price_column="3"))


@pytest.mark.parametrize("item", ["BEANS", "baked-beans", "BB 400", "A100"])
def test_an_item_s_code_is_not_its_name(shop, item):
    assert shop.after(f"EAN,Item,Description\n{MILK},{item},Baked beans\n")[0][1] == "Baked beans"


def test_a_sheet_with_no_header_goes_on_from_the_one_before(shop):
    first = [["Cost", "EAN", "Name", "Price"], [0.5, MILK, "Milk", 1.29]]
    assert shop.after(workbook(first, [[1.1, TEA, "Tea", 2.5]]))[1] == (TEA, "Tea", "2.50")


def test_a_dry_run_tells_all_and_does_not_even_migrate(shop):
    shop.folder.mkdir()
    shutil.copyfile(DATA / "catalog-v1.sqlite3", shop.catalog.path)
    stored, text = shop.catalog.path.read_bytes(), f"{HEADER}{TEA},Tea,0\n{MILK},,12.90\n"
    trial = shop.take(text, replace=True, dry_run=True)
    assert shop.catalog.path.read_bytes() == stored
    milk = {"barcode": MILK, "name": "Müsli", "price": "12.90"}
    assert trial.preview["first_rows"] == [{"barcode": TEA, "name": "Tea", "price": "0.00"}, milk]
    assert trial.preview["price_changes"] == [milk | {"old_price": "1.29"}]
    assert trial.notes == ["1 row with a price of 0: row 2"]
    assert shop.take(text, replace=True).counts == trial.counts


def test_skipped_rows_are_all_listed_and_their_products_stay(shop, monkeypatch):
    shop.take(f"{HEADER}{MILK},Water,0.65\n{TEA},Tea,2\n")
    text = f"{HEADER}{MILK},Water,0.70\n{MILK},Water x 12,7.20\n{TEA},Tea,x\n{JAM},Crisps,1\n"
    text += "9521234500019,Typo,1\n" * 30
    result = shop.take(text, skip_bad_rows=True, replace=True)
    assert [problem["row"] for problem in result.problems] == [2, 3, 4, *range(6, 36)]
    assert prices(shop) == ["0.65", "2.00", "1.00"]
    assert "not closed" in str(shop.refusal(f'{long_list(200)}1,"open', skip_bad_rows=True))
    monkeypatch.setattr(findings, "MOST_SKIPPED", 25)
    assert shop.refusal(text, skip_bad_rows=True).more


def test_undo_restores_all_but_later_edits_and_forgets_the_choice(shop):
    shop.take(f"barcode,name,price,tax\n{MILK},Milk,1,7\n{JAM},Jam,3,\n{UPC_A},Gum,1,19\n")
    before = list(shop.catalog.products())
    text = priced("Price;RRP") + f"{JAM};Jam;1;2\n"
    for _ in range(2):  # The second changes nothing, and so leaves the first to be undone.
        shop.take(text, price_column="Price", replace=True)
    shop.catalog.put(jam := product_from(JAM, "Jam", "4", Currency()))
    assert undo(shop) == (3, 1)
    assert list(shop.catalog.products()) == [*before[:2], jam]
    assert not shop.catalog.can_undo() and "could each be" in str(shop.refusal(text))


def test_own_numbers_are_not_taken_for_gtins_that_lost_their_zeros(shop):
    codes = [str(number) for number in range(100010, 100030)]
    rows = "".join(f"{code},Thing,1\n" for code in (UPC_A[1:], *codes))
    assert [code for code, _, _ in shop.after(HEADER + rows)] == [UPC_A, *codes]
    for code in codes:
        assert shop.counts(f"barcode,price\n{code},2\n") == (0, 1, 0, 0)


def test_an_optional_column_sets_clears_or_leaves(shop):
    header = ["Barcode", "Name", "Tax", "Deposit", "Min age", "Unit", "Button", "Quantity"]
    book = workbook(
        [header, [4011, "Ale", 0.07, 0.08, 16, "weight", True, 0]], formats={"C2": "0%"}
    )
    shop.take(book)
    shop.take("barcode,deposit,price\n4011,,2\n")
    exported = (
        "barcode,name,price,tax,min_age,unit,button,quantity\r\n4011,Ale,2.00,7,16,weight,yes,0\r\n"
    )
    assert "".join(csv_chunks(shop.catalog)) == exported
    assert "the tax" in str(shop.refusal("barcode,tax\n4011,high\n"))


def test_another_program_s_tax_and_unit_are_not_ours(shop):
    result = shop.take(f"EAN,Name,Price,Tax,Unit\n{MILK},Sugar,1.29,Yes,kg\n")
    assert shop.catalog.fields_in_use() == []
    assert [note.split('"')[1] for note in result.notes] == ["tax", "unit"]


@pytest.mark.parametrize("taxes", [("standard", "reduced"), ("0.19", "0.07")])
def test_a_tax_column_with_no_rate_in_it_does_not_refuse_the_list(shop, taxes):
    rows = f"{MILK},Milk,1,{taxes[0]}\n{TEA},Tea,2,{taxes[1]}\n"
    assert '"tax"' in shop.take(f"barcode,name,price,tax\n{rows}").notes[0]
    assert len(shop.listed()) == 2 and shop.catalog.fields_in_use() == []


@pytest.mark.parametrize("spreadsheet", [False, True])
def test_any_code_comes_back_from_an_export(shop, spreadsheet):
    chance, codes = (
        random.Random(0),
        ["100014", "none", "1.5E+3", "12.0", "1,000,000", "=1+1", "-5"],
    )
    codes += [
        "".join(chance.choices("0012789E.,;-='\" aK", k=chance.randint(1, 9))) for _ in range(300)
    ]
    with shop.catalog.transaction() as connection:
        for code in codes:
            try:
                Edit(connection).put(product_from(code, "Thing", "1", Currency()))
            except CatalogError:
                continue
    before, exported = shop.listed(), "".join(csv_chunks(shop.catalog, spreadsheet=spreadsheet))
    shutil.rmtree(shop.folder)
    assert len(before) > 200 and shop.after(exported) == before


def test_a_file_of_empty_lines_is_refused_before_it_is_read(shop):
    assert "too many lines" in str(shop.refusal(long_list(1) + "\n" * limits.MOST_LINES))


def test_a_rate_that_may_be_a_fraction_needs_its_sign(shop):
    assert "19% or 0.19%" in str(shop.refusal(f"barcode,name,price,tax\n{MILK},Milk,1,0.19\n"))
    shop.take(f"barcode,name,price,tax\n{MILK},Milk,1,0.9%\n{TEA},Tea,1,0\n")
    assert [str(product.tax) for product in shop.catalog.products()] == ["0.9", "0"]
    assert shop.counts("".join(csv_chunks(shop.catalog))) == (0, 0, 2, 0)


@pytest.mark.parametrize("amounts", [["0.19", "1.90"], [f"{n}.90" for n in range(1, 12)]])
def test_amounts_of_tax_are_not_taken_for_rates(shop, amounts):
    rows = "".join(f"A{n},Thing,{tax},99.00\n" for n, tax in enumerate(amounts))
    assert '"tax"' in shop.take(f"Barcode,Description,Tax,Price\n{rows}").notes[0]
    assert shop.catalog.fields_in_use() == []


@pytest.mark.parametrize(("code", "each"), [("PLU", "each"), ("barcode", "Stück")])
def test_kilograms_beside_pieces_are_sold_by_weight(shop, code, each):
    shop.take(f"{code},Name,Price,Unit\n1,Egg,1,{each}\n2,Leek,1,{each}\n3,Potato,2,kg\n")
    assert [product.unit for product in shop.catalog.products()] == ["each", "each", "weight"]
