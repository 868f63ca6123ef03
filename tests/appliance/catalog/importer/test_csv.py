import random

import pytest

from appliance.catalog.importer.columns import SAMPLE_ROWS
from appliance.catalog.importer.importing import Refusal
from tests.support.catalog import JAM, MILK, TEA, UPC_A, long_list

CLEAN = [(MILK, "Milk", "1.29"), (TEA, "Tea", "2.50")]


def filled(text):
    return text.replace("<m>", MILK).replace("<t>", TEA).replace("<j>", JAM)


@pytest.mark.parametrize(
    "text",
    [
        "barcode,name,price\n<m>,Milk,1.29\n<t>,Tea,2.5",
        "barcode,name,price\r<m>,Milk,1.29\r<t>,Tea,2.5\r\x1a",
        "barcode;name;price\r\r\n<m>;Milk;1,29\r\r\n<t>;Tea;2,5\r\r\n",
        "barcode\tname\tprice\n<m>\tMilk\t1,29\n<t>\tTea\t2,5\n",
        "barcode|name|price\n<m>|Milk|1,29\n<t>|Tea|2,5\n",
        "sep=:\nbarcode:name:price\n<m>:Milk:1,29\n<t>:Tea:2,5\n",
        '"barcode", "name", "price"\n"<m>" , "Milk" , "1,29"\n<t>, Tea, 2.5\n',
        "Prices, by EAN\nas of 20261221;;\n;;\nEAN;Name;Price\n\n<m>;Milk;1,29\n;;\n<t>;Tea;2,5\n",
        ",PRICE,Name, Barcode \n,1.29,Milk,<m>\n,2.5,Tea,<t>\n",
        "barcode,name,price\n<m>,Milk,1.29,,\n<t>,Tea,2.5,\n",
        "barcode,name,price,note\n<m>,Milk,1.29\n<t>,Tea,2.5,loose\n",
        'barcode,name,price,note\n<m>,"Milk\n",1.29,"a\r\nb"\n<t>,Tea,2.5,\n',
        "EAN;Name;Price\n<m>;Milk;1,29\n\ufeffEAN;Name;Price\n<t>;Tea;2,5\n",
        "EAN;Name;Price\nDairy\n<m>;Milk;1,29\n<t>;Tea;2,5\nTotal;;3,79\n",
        "9520000000004;Our GLN\nEAN;Name;Price\n<m>;Milk;1,29\n<t>;Tea;2,5\n",
        "GTIN,Name,Sale price,Regular price\n<m>,Milk,,1.29\n<t>,Tea,,2.5\n",
        "GTIN,Name,Price incl. tax,Price\n<m>,Milk,,1.29\n<t>,Tea,-,2.5\n",
        "<m>,Milk,1.29\n<t>,Tea,2.5\n",
        "Our prices\nMilk;1,29 €;<m>\nTea;2,5 €;<t>\n",
    ],
)
def test_a_file_as_it_is_saved_gives_the_clean_list(shop, text):
    assert shop.after(filled(text)) == CLEAN


@pytest.mark.parametrize(
    "header",
    [
        "UPC;Description;Retail Price;Cost;SKU",
        "GTIN-13;Product Name;Price (EUR);Cost price;Supplier name",
        "Bar code;Item;Price incl. VAT;Price excl. VAT;Item no.",
        "Variant Barcode;Title;Variant Price;Cost per item;Variant SKU",
        "barcode_number;productName;salePrice;costPrice;Case GTIN",
        "EAN-Code;Artikelbezeichnung;VK brutto;EK-Preis;Artikel",
        "Strichcode;Artikel;Verkaufspreis;Einkaufspreis;Artikelnummer",
        "Code-barres;Désignation;Prix TTC;Prix HT;Référence",
        "Código de barras;Descripción;PVP;Precio de coste;Código",
        "Codice a barre;Descrizione;Prezzo;Prezzo di acquisto;Codice",
        "Streepjescode;Omschrijving;Verkoopprijs;Inkoopprijs;Nr",
        "Kod kreskowy;Nazwa towaru;Cena brutto;Cena netto;Indeks",
        "Čárový kód;Název;Prodejní cena;Nákupní cena;Kód",
        "Streckkod;Benämning;Pris;Inköpspris;Nr",
        "Штрих-код;Наименование;Цена;Закупочная цена;Артикул",
        "EAN;Name;Preis p. Stück;EK;Bestand",
        "Code;Name;Unit price;Weight;Stock",
    ],
)
def test_the_usual_headings_in_either_order(shop, header):
    rows = [header, f"{MILK};Milk;1,29;0,80;100001", f"{TEA};Tea;2,50;1,10;100002"]
    assert shop.after("\n".join(rows)) == CLEAN
    backwards = (";".join(row.split(";")[::-1]) for row in rows)
    assert shop.take("\n".join(backwards)).counts["unchanged"] == 2


@pytest.mark.parametrize(
    ("text", "row", "cause"),
    [
        ("", None, "empty"),
        ("barcode,name,price\n,,\n", None, "no products"),
        ("Dear Sir,\nthank you.\n", 1, "which column is the barcode"),
        ("Shelf,name,price\nA1,Milk,1.29\n", 1, "which column is the barcode"),
        (
            "barcode,name,Price,Sale price\n<m>,Milk,1.29,0.99\n",
            1,
            "could each be the selling price",
        ),
        ("barcode,name,Pack price,Price per piece\n<m>,Milk,12.90,1.29\n", 1, "could each be"),
        ("barcode,name,Price,Advised price inc VAT\n<m>,Milk,1.29,1.49\n", 1, "could each be"),
        ("barcode,name,price_in_cents\n<m>,Milk,129\n", 1, "may not be the selling"),
        ("barcode,name,Price (p)\n<m>,Milk,129\n", 1, "may not be the selling"),
        ("<m>,Milk,1.29\nbarcode,name,price\n<t>,Tea,2.50\n", 1, "above the header"),
        ("barcode,name,price\n<t>,Tea,2.50\n,<m>,Milk,1.29\n", 3, "in another column"),
        ("name,note,barcode,price\nMilk, whole,,<m>,1.29\n", 2, "in another column"),
        ("Code,name,price\n9.52123E+12,Milk,1.29\n", 2, "scientific"),
        ("barcode,name,cost\n<m>,Milk,0.80\n", 1, "which column is the selling"),
        ("<m>,Milk,0.80,1.29\n", 1, "could each be"),
        ("<m>,Milk,12\n", 1, "may not be"),
        ("<m>,Milk,1,29\n", 1, "could each be"),
        ("a,b,c\n<m>,Milk,1.29\n", 1, "may not be the selling price"),
        ("9.52123E+12,Milk,1.29\n<t>,Tea,2.50\n", 1, "scientific"),
        ("barcode,name,price\n<m>,Milk,1,29\n", 2, '"1,29" is split'),
        ("barcode,name,price\n<m>,TV,1,299.00\n", 2, "is split"),
        ("barcode,name,price,\n<m>,Milk,1,29\n", 1, "could each be"),
        ("barcode,name,price,note\n<m>,Milk,1,29,\n", 2, "is split"),
        ("barcode,price,name\n<m>,1,29,Milk\n", 2, "is split"),
        ("barcode,name,price\n<m>,Eggs, 12,2.99\n", 2, "4 cells for 3 columns"),
        ('barcode,name,price\n<m>,"Milk,1.29\n', 2, "not closed"),
        ('barcode,name,price\n<m>,"Milk,1.29\n<t>,Tea 5",2.50\n', 2, "not closed"),
        ("name,price,barcode\nTea,2.5,<t>\nMilk;1.29;<m>\n", 3, "not split"),
        ("barcode,name,price\n<m>,#N/A,1.29\n", 2, "spreadsheet's error"),
        ('sep=,\nTitle\n\nbarcode,name,price\n<m>,"a\nb",1\n<t>,Tea,x\n', 5, "not an amount"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_row(shop, text, row, cause):
    problems = shop.refusal(filled(text)).problems
    assert [problem.row for problem in problems if cause in problem.cause] == [row]


@pytest.mark.parametrize("separator", ",;\t")
def test_a_stray_character_in_a_name_never_changes_a_price_or_loses_a_row(shop, separator):
    chance, outcomes = random.Random(0), set()
    for _ in range(100):
        names = ("".join(chance.choices('Milk 12,;\t"', k=3)) + "x" for _ in range(2))
        rows = [("EAN", "Name", "Price"), (MILK, next(names), "1.29"), (TEA, next(names), "2.50")]
        try:
            listed = shop.after("\n".join(map(separator.join, rows)), replace=True)
        except Refusal:
            outcomes.add("refused")
            continue
        assert [(row[0], row[2]) for row in listed] == [(MILK, "1.29"), (TEA, "2.50")], rows
        outcomes.add("read")
    assert outcomes == {"read", "refused"}


def test_a_whole_price_before_the_stock_is_not_split(shop):
    text = filled("barcode,name,price,stock\n<m>,Milk,1.29,7,\n<t>,Tea,2,50,\n")
    assert shop.after(text) == [CLEAN[0], (TEA, "Tea", "2.00")]


def test_rows_that_are_left_out_are_named(shop):
    summary = shop.take(filled("barcode,name,price\n,Bananas,0.30\n<m>,Milk,\n-,Rolls,0.40\n"))
    assert summary.notes == [
        "2 rows without a barcode, and left out: row 2, row 4",
        "1 row without a price: row 3",
    ]


def test_an_item_s_number_is_not_its_name(shop):
    summary = shop.take(f"Item,EAN,Description\nA-100,{MILK},Milk\n")
    assert shop.listed() == [(MILK, "Milk", None)]
    assert "no column of prices" in summary.notes[1]


def test_a_column_of_prices_that_starts_empty_is_asked_about(shop):
    text = long_list(5 * SAMPLE_ROWS).replace("price", "price,sale") + f"{JAM},Jam,3.00,2.00\n"
    assert shop.asked(text) == ["price_column"]


def test_a_case_s_number_among_the_barcodes_is_left_out(shop):
    text = f"EAN;UPC;GTIN;Name;Price\n{MILK};{UPC_A};19521234500015;Milk;1,29\n;;{TEA};Tea;2,5\n"
    assert "a case's number" in shop.take(text).notes[0]
    assert shop.listed() == CLEAN and shop.catalog.lookup(UPC_A).name == "Milk"


@pytest.mark.parametrize("data", [b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), bytes(512)])
def test_another_kind_of_file_is_refused(shop, data):
    assert "neither a sound workbook nor text" in str(shop.refusal(data))


@pytest.mark.parametrize(("price", "cause"), [("2.99", "5 cells"), ("299.50 €", "is split")])
def test_a_price_that_has_slipped_is_refused_also_once_its_column_is_chosen(shop, price, cause):
    text = filled(f"barcode,name,price,note\n<t>,Tea,2.5,\n<m>,Eggs, 12,{price},\n")
    assert shop.asked(text) == ["price_column"]
    assert cause in str(shop.refusal(text, price_column="price"))
