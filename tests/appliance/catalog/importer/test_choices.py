"""Questions and their answers, dry runs, skipped rows, own codes and undo."""

import random
import shutil
import sqlite3
import string
from collections import Counter
from contextlib import closing

import pytest

from appliance.catalog.entry import product_from
from appliance.catalog.errors import CatalogError, Refusal
from appliance.catalog.exporting import csv_chunks
from appliance.catalog.fields.money import Currency
from appliance.catalog.importer import findings, limits
from appliance.catalog.store import Edit
from tests.support.catalog import JAM, MILK, TEA, UPC_A, long_list, numbered, workbook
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
        "MSRP;Selling price",
        "Was price;Price",
        "Case price;Price",
        "Price per kg;Price",
        "Price;Hylly",
        "Price;€",
        "Price;Shelf",
        "Preis zzgl. Pfand;UVP",
        "Price;Inc VAT",
        "Price;Cost Cutter",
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
        "Price (net);Price",
        "Purchase price inc VAT;Selling price",
        "VK netto;VK brutto",
        "Inkoopprijs;Consumentenprijs",
        "Prix d'achat HT;Prix de vente TTC",
        "Precio sin IVA;Precio con IVA",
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


def test_a_column_counts_only_if_it_holds_prices(shop):
    shop.take(f"EAN,Name,Price,MSRP,Sale price on,Price unit\n{MILK},Milk,1.29,0.00,no,\n")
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
    assert not shop.catalog.undoable() and "could each be" in str(shop.refusal(text))


def test_own_numbers_are_not_taken_for_gtins_that_lost_their_zeros(shop):
    codes = [str(number) for number in range(100010, 100030)]
    rows = "".join(f"{code},Thing,1\n" for code in (UPC_A[1:], *codes))
    assert [code for code, _, _ in shop.after(HEADER + rows)] == [UPC_A, *codes]
    for code in codes:
        assert shop.counts(f"barcode,price\n{code},2\n") == (0, 1, 0, 0)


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


def test_the_preview_has_every_column_and_names_those_that_are_not_used(shop):
    result = shop.take(f"EAN;Name;Price;Colour;Cost;Empty\n{MILK};Milk;1,29;white;0,80;\n")
    assert result.columns["samples"] == [[MILK], ["Milk"], ["1,29"], ["white"], ["0,80"], []]
    assert result.notes == ['these columns of the file were not used: "Colour", "Cost"']


def test_a_choice_is_remembered_said_and_can_be_changed(shop):
    text = priced("Price;RRP")
    assert shop.take(text, columns=[("none", "price")]).remembered == []
    assert shop.take(text).remembered == [("none", "Price")] and prices(shop) == ["1.19", "2.35"]
    assert shop.take(text, price_column="Price").remembered == []
    assert shop.take(text).remembered == [("price", "Price")] and prices(shop) == ["0.62", "0.95"]


def test_a_choice_of_version_2_is_still_remembered(shop):
    shop.folder.mkdir()
    shutil.copyfile(DATA / "catalog-v2.sqlite3", shop.catalog.path)
    with closing(sqlite3.connect(shop.catalog.path)) as old, old:
        choice = "ean\tname\tprice\trrp", '{"price_column": "rrp"}'
        old.execute("INSERT INTO choices VALUES (?, ?, 0)", choice)
        old.execute("DELETE FROM last_import")
        row = f'["{MILK}","Müsli","%s",null,null,null,null,null,null,"musli"]'
        old.execute(
            "INSERT INTO last_import VALUES (?, ?, ?)", (f"0{MILK}", row % "0.99", row % "1.29")
        )
    assert shop.catalog.undoable() == {"name": None, "time": None}
    assert undo(shop) == (1, 0) and str(shop.catalog.lookup(MILK).price) == "0.99"
    shop.take(priced("Price;RRP"))
    assert str(shop.catalog.lookup(MILK).price) == "1.19"


@pytest.mark.parametrize(
    "text",
    [
        f"EAN;Name;Price;Selling price\n{MILK};Milk;0,62;\n",
        f"EAN;Name;Pack size;Price\n{MILK};Milk;12;13,20\n",
        f"EAN;Name;Price + VAT\n{MILK};Milk;1,29\n",
        f"EAN;Name;Price;Hylly\n{MILK};Milk;0,62;2\n",
    ],
)
def test_a_lone_price_is_asked_about_where_the_list_may_be_a_supplier_s(shop, text):
    assert shop.asked(text) == ["price_column"]


def test_a_chosen_price_per_kilogram_sells_by_weight(shop):
    text = f"EAN;Name;Preis/kg\n{MILK};Käse;18,40\n"
    assert shop.asked(text) == ["price_column"]
    shop.take(text, price_column="3")
    assert shop.field("unit") == ["weight"]


def test_a_replacing_import_shows_what_it_will_remove_and_undo_names_its_file(shop):
    shop.take(priced("Cost;Price"), name="spring.csv")
    trial = shop.take(f"{HEADER}{MILK},Beans,1\n", replace=True, dry_run=True, name="other.csv")
    assert trial.preview["removals"] == [{"barcode": TEA, "name": "Lentils", "price": "2.35"}]
    assert shop.catalog.undoable()["name"] == "spring.csv"


# A renamed heading is one of its synonyms, or a word that means nothing here.
SYNONYMS = {
    "barcode": ["EAN", "Barcode", "Code-barres", "GTIN"],
    "name": ["Name", "Bezeichnung", "Libellé", "Omschrijving"],
    "price": ["Price", "Selling price", "VK brutto", "PVP", "Prix TTC", "RRP", "Verkoopprijs"],
    "cost": ["Cost", "Price", "Price inc VAT", "EK", "Preis", "Net price", "Prix", "Unit price"],
    "case": ["Case price", "Price", "Kartonpreis", "Total"],
    "stock": ["Stock", "Bestand", "Qty", "Amount"],
    "weight": ["Weight", "Gewicht (kg)", "Poids"],
    "tax": ["VAT", "MwSt", "TVA %", "Tax"],
}


def test_however_columns_are_shuffled_or_renamed_the_prices_are_right_or_it_asks(shop):
    chance, outcomes = random.Random(0), Counter()
    for _ in range(400):
        step = chance.choice([1, 10, 100])
        cents = [
            step * chance.randint(100 // step, 3000 // step) for _ in range(chance.randint(1, 6))
        ]
        written = "{:.2f}" if step == 1 or chance.random() < 0.5 else "{:g}"
        columns = {
            "barcode": [numbered(n) for n in range(len(cents))],
            "name": [f"Thing {n}" for n in range(len(cents))],
            "price": [written.format(each / 100) for each in cents],
            "cost": [f"{each * chance.uniform(0.1, 0.9) / 100:.2f}" for each in cents],
            "case": [f"{each * 12 / 100:.2f}" for each in cents],
            "stock": [str(chance.randint(0, 40)) for _ in cents],
            "weight": [f"{chance.uniform(0.1, 2):.2f}" for _ in cents],
            "tax": [chance.choice(["7", "19"]) for _ in cents],
        }
        fields = [*list(columns)[:3], *chance.sample(list(columns)[3:], chance.randint(0, 3))]
        chance.shuffle(fields)
        headings = [
            chance.choice(SYNONYMS[field])
            if chance.random() < 0.8
            else "".join(chance.choices(string.ascii_lowercase, k=chance.randint(0, 7)))
            for field in fields
        ]
        rows = [headings, *zip(*map(columns.get, fields), strict=True)]
        try:
            result = shop.take("\n".join(map(";".join, rows)), dry_run=True)
        except Refusal as refusal:
            assert all(problem.option for problem in refusal.problems), rows
            outcomes["asked"] += 1
            continue
        taken = [row.get("price") for row in result.preview["first_rows"]]
        assert taken == [f"{each / 100:.2f}" for each in cents[:5]], rows
        outcomes["right"] += 1
    assert min(outcomes["asked"], outcomes["right"]) > 80
