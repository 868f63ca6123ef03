"""Tax, deposit, age, unit and stock: taken where sure, asked for where not, and never dropped."""

import pytest

from appliance.catalog.exporting import csv_chunks
from tests.support.catalog import JAM, MILK, TEA, long_list, workbook


def listing(headings, first, second):
    return f"EAN;Name;Price;{headings}\n{MILK};Ale;2,20;{first}\n{TEA};Leeks;3,50;{second}\n"


@pytest.mark.parametrize(
    "headings",
    [
        "VAT;Deposit;Minimum age;Unit;Stock",
        "MwSt.;Pfand;Mindestalter;Einheit;Lagerbestand",
        "USt-Satz;Pfandbetrag;Altersfreigabe;Verkaufseinheit;Bestand",
        "Taux de TVA;Consigne;Âge minimum;Unité;Quantité en stock",
        "Tipo de IVA;Depósito;Edad mínima;Unidad de medida;Existencias",
        "Btw-tarief;Statiegeld;Minimumleeftijd;Eenheid;Voorraad",
    ],
)
def test_every_field_is_known_in_five_languages(shop, headings):
    result = shop.take(listing(headings, "19;0,08;16;Stück;4", "5,5;;;kg;0"))
    found = [shop.field(name) for name in ("tax", "deposit", "min_age", "unit", "quantity")]
    assert found == [["19", "5.5"], ["0.08", None], ["16", None], ["each", "weight"], ["4", "0"]]
    assert result.notes == []


@pytest.mark.parametrize(
    ("headings", "first", "second", "field"),
    [
        ("Tax", "0,35", "0,23", "tax"),
        ("VAT", "0,19", "0,07", "tax"),
        ("VAT amount", "0,35", "0,56", "tax"),
        ("MwSt", "1", "2", "tax"),
        ("Steuerschlüssel", "19", "7", "tax"),
        ("VAT;Tax rate", "19;7", "19;7", "tax"),
        ("Unit", "kg", "kg", "unit"),
        ("Size;Unit", "1;each", "1;kg", "unit"),
        ("Inhalt;Einheit", "500;g", "2,5;kg", "unit"),
        ("Per", "each", "kg", "unit"),
        ("Preiseinheit", "Stück", "100 g", "unit"),
        ("Outer barcode;Qty", "19521234500015;6", ";", "case_quantity"),
        ("Age restricted", "yes", "no", "min_age"),
        ("Pfand", "ja", "nein", "deposit"),
        ("Age", "12", "3+", "min_age"),
        ("Age on label", "18", "", "min_age"),
    ],
)
def test_what_could_mean_something_else_is_asked_about(shop, headings, first, second, field):
    assert f"{field}_column" in shop.asked(listing(headings, first, second))


def test_the_answer_takes_or_leaves_the_column(shop):
    text = listing("Size;Unit", "1;each", "1;kg")
    assert '"Size", "Unit"' in shop.take(text, unit_column="none").notes[0]
    assert shop.field("unit") == ["each", "each"]
    shop.take(text, unit_column="Unit")
    assert shop.field("unit") == ["each", "weight"]


def test_amounts_of_tax_on_dear_goods_are_not_rates(shop):
    text = f"EAN,Name,Price,Tax\n{MILK},Pan,30,5\n{TEA},Pot,60,10\n"
    assert shop.asked(text) == ["tax_column"]


def test_a_kilogram_far_down_the_list_is_seen(shop):
    rows = long_list(300).replace("price\n", "price,size,unit\n").replace(".00\n", ".00,1,each\n")
    assert shop.asked(f"{rows}{JAM},Flour,1.00,1,kg\n") == ["unit_column"]


@pytest.mark.parametrize("values", [("Yes", "No"), ("standard", "reduced")])
def test_a_tax_column_with_no_rate_in_it_is_named(shop, values):
    assert '"Tax"' in shop.take(listing("Tax", *values)).notes[0]
    assert shop.field("tax") == [None, None]


def test_a_rate_that_a_spreadsheet_keeps_as_a_fraction(shop):
    rows = [["EAN", "Name", "Price", "MwSt %"], [MILK, "Ale", 2.2, 0.19], [TEA, "Tea", 1, 0.055]]
    shop.take(workbook(rows, formats={"D2": "0%", "D3": "0.0%"}))
    assert shop.field("tax") == ["19", "5.5"]
    assert "per cent sign" in str(shop.refusal(listing("Tax rate", "0,9", "7")))
    shop.take(listing("Tax", "0,9%", "0%"))
    assert shop.field("tax") == ["0.9", "0"]
    assert shop.counts("".join(csv_chunks(shop.catalog))) == (0, 0, 2, 0)


@pytest.mark.parametrize(("cell", "replace"), [("", False), ("-", False), ("", True), ("-", True)])
def test_an_empty_cell_leaves_a_field_in_an_update_and_a_dash_clears_it(shop, cell, replace):
    header = "barcode,name,price,tax,deposit,min_age,unit,button,quantity\n"
    shop.take(f"{header}{MILK},Ale,2,7,0.08,16,weight,yes,3\n")
    before = shop.catalog.lookup(MILK).stored()
    shop.take(f"{header}{MILK},{','.join([cell] * 8)}\n", replace=replace)
    after = shop.catalog.lookup(MILK)
    assert (after.name, after.stored()) == ("Ale", (None,) * 7 if cell or replace else before)


@pytest.mark.parametrize(
    "price", ["€6,45 Incl. btw", "6,45 € inkl. MwSt.", "6.45 TTC", "6.45 each"]
)
def test_words_beside_a_price(shop, price):
    assert shop.after(f"EAN;Name;Price\n{MILK};Comb;{price}\n")[0][2] == "6.45"


@pytest.mark.parametrize("price", ["6,45 excl. btw", "6.45 + VAT", "6,45 zzgl. MwSt", "6.45/kg"])
def test_words_that_make_it_another_price(shop, price):
    text = f"EAN;Name;Price\n{TEA};Tea;1,00\n{MILK};Comb;{price}\n"
    assert "not an amount" in str(shop.refusal(text))


@pytest.mark.parametrize(("unit", "ours", "other"), [("lb", "lb", "kg"), ("Kilo", "kg", "lb")])
def test_a_price_per_pound_is_not_taken_for_one_per_kilogram(shop, unit, ours, other):
    text = listing("Unit", "each", unit)
    assert "not the station's" in str(shop.refusal(text, weight_unit=other))
    shop.take(text, weight_unit=ours)
    assert shop.field("unit") == ["each", "weight"]
