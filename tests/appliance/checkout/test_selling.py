"""Loose goods, deposits, tax and age."""

import random
from decimal import Decimal
from fractions import Fraction
from math import floor

import pytest

from appliance.catalog.fields.money import Currency
from appliance.checkout.actions import ActionError
from appliance.checkout.price_checker import Checker
from appliance.checkout.selling.basket import Line
from appliance.checkout.selling.bill import bill_for
from appliance.checkout.selling.item import Item
from appliance.checkout.selling.offers import offers
from tests.support.exports import takings
from tests.support.kiosk_rig import CHEESE, CHEESE_LABEL, CIDER, EGGS, JUICE, POTATOES, SEPA, TEA


@pytest.fixture
def farm(rig):
    rig.stock_farm_shop()
    return rig


def test_loose_goods_are_sold_by_count_by_weight_and_by_plu(farm):
    assert [offer["name"] for offer in offers(farm.catalog, {})] == ["Eier", "Kartoffeln"]
    farm.start().act("choose", digits=EGGS, quantity=6)
    farm.act("type", digits=EGGS)
    farm.act("type", digits=POTATOES)
    assert farm.said == ("weigh", "Kartoffeln")
    for weight in "2.5", ".25":
        farm.act("choose", digits=POTATOES, weight=weight)
    assert farm.basket == [
        ("Eier", 7, "3.15"),
        ("Kartoffeln", 1, "4.98"),
        ("Kartoffeln", 1, "0.50"),
    ]
    assert farm.ear.take() == ["good_read"] * 4
    farm.act("finish")
    line = farm.sales.find(1).lines[1]
    assert (line["barcode"], line["gtin"], line["weight"]) == (POTATOES, None, "2.500")


@pytest.mark.parametrize("weight", ["0", "0.000", "750", "1.2345", ".", "-1", "1e1", "NaN", "٣"])
def test_a_wrong_weight_sells_nothing(farm, weight):
    with pytest.raises(ActionError, match="weight is not right"):
        farm.start().act("choose", digits=POTATOES, weight=weight)
    assert farm.basket == []


@pytest.mark.parametrize(("weight", "amount"), [("80", "159.20"), ("10", "19.90")])
def test_a_great_weight_is_sold_only_once_it_is_confirmed(farm, weight, amount):
    farm.start().act("choose", digits=POTATOES, weight=weight)
    assert (farm.basket, farm.said, farm.ear.take()) == ([], ("heavy", "Kartoffeln"), [])
    farm.act("confirm", digits=POTATOES, weight=weight)
    assert (farm.basket, farm.ear.take()) == ([("Kartoffeln", 1, amount)], ["good_read"])


@pytest.mark.parametrize("verb", [None, "type", "choose"])
def test_a_price_checker_gives_the_price_of_a_kilogram(farm, verb):
    farm.start(Checker, mode="price")
    if verb:
        farm.act(verb, digits=POTATOES)
    else:
        farm.scan(POTATOES)
    item = farm.screen["message"]["item"]
    assert (item["amount"], item["weight"], item["weight_unit"]) == ("1.99", None, "kg")
    assert farm.ear.take() == ["good_read"]


def test_a_product_that_has_changed_its_unit_is_not_sold_by_the_old_one(farm):
    with pytest.raises(ActionError):
        farm.start().act("choose", digits=EGGS, weight="6")
    farm.act("choose", digits=POTATOES, quantity=2)
    assert (farm.basket, farm.said[0]) == ([], "weigh")


def test_a_scale_s_product_has_its_tax_on_a_label_and_on_a_button(rig):
    rig.list(CHEESE, "Cheese", "12.90", tax="7", unit="weight", button=True)
    rig.start().scan(CHEESE_LABEL)
    rig.act("choose", digits=offers(rig.catalog, {})[0]["key"], weight="0.25")
    assert rig.screen["taxes"] == [{"rate": "7", "net": "6.04", "tax": "0.42", "gross": "6.46"}]


def test_the_screen_learns_of_a_first_button(till):
    assert not till.screen["has_offers"]
    till.stock_farm_shop()
    till.wait()
    assert till.screen["has_offers"]


def test_a_deposit_is_a_line_that_follows_its_product(farm):
    farm.start().scan(JUICE, TEA)
    farm.act("quantity", line=1, quantity=3)
    farm.cut_power()
    farm.start().act("finish")
    sale = farm.sales.find(1)
    assert [(line["quantity"], line["amount"], line["deposit_for"]) for line in sale.lines] == [
        (3, "7.47", None),
        (3, "0.45", JUICE),
        (1, "2.20", None),
    ]
    assert (sale.total, sale.tax_added) == ("10.12", False)
    assert sale.taxes == [
        {"rate": "19", "net": "6.66", "tax": "1.26", "gross": "7.92"},
        {"rate": None, "net": "2.20", "tax": "0.00", "gross": "2.20"},
    ]


def test_added_tax_is_rounded_once_and_spares_the_deposit(rig):
    rig.list(JUICE, "Soda", "0.99", tax="8.875", deposit="0.05")
    rig.list(TEA, "Gum", "0.05", tax="8.875")
    rig.start(currency="USD", add_tax=True).scan(JUICE, JUICE, TEA, TEA)
    rig.act("finish")
    sale = rig.sales.find(1)
    # 8.875% of 2.08 is 0.1846. Line by line it would be 0.18 and 0.01.
    assert (sale.total, sale.taxes[0]["tax"], sale.tax_added) == ("2.36", "0.18", True)
    assert takings(rig.sales)["added_tax"] == "0.18"


def test_a_deposit_that_cannot_be_paid_refuses_its_product(rig):
    rig.list(JUICE, "Juice", "100", deposit="0.5")
    rig.start(currency="JPY").scan(JUICE)
    assert rig.said == ("unpriced", "Juice")


def test_an_age_is_the_cashier_s_to_check_and_bars_self_payment(farm):
    farm.start().scan(CIDER)
    farm.act("finish")
    assert farm.screen["receipt"]["min_age"] == 16
    farm.act("done")
    farm.scan(CIDER)
    farm.stop()
    farm.ear.take()
    farm.start(**SEPA).act("finish")
    farm.scan(CIDER)
    assert (farm.said, farm.ear.take()) == (("age", "Most"), ["refused"] * 2)
    assert (farm.basket, len(farm.sales.newest(9))) == ([("Most", 1, "3.90")], 1)
    farm.stop()
    farm.start(Checker, **SEPA).scan(CIDER)
    assert farm.said == ("accepted", "Most")


@pytest.mark.parametrize("add_tax", [False, True])
@pytest.mark.parametrize("code", ["EUR", "JPY", "KWD"])
def test_lines_taxes_and_totals_always_add_up(code, add_tax):
    rng, currency = random.Random(15), Currency(code)
    unit = Fraction(1, 10**currency.decimals)

    def line(place):
        price, deposit = (
            Decimal(rng.randrange(top)).scaleb(-currency.decimals) for top in (999, 3)
        )
        rate = rng.choice([None, *map(Decimal, ["0", "5.5", "7", "7.0", "8.875", "20", "100"])])
        more = {"tax_rate": rate, "deposit": deposit}
        item = Item(key="1", barcode="1", name="", price=price, cost=price, **more)
        return Line(place, item, rng.randint(1, 99))

    for _ in range(200):
        basket = [line(place) for place in range(rng.randint(1, 12))]
        lines, taxes, total = bill_for(basket, currency, add_tax=add_tax)
        goods = sum((each.item.cost + each.item.deposit) * each.quantity for each in basket)
        assert sum(Decimal(each["amount"]) for each in lines) == goods
        assert Decimal(total) == goods + add_tax * sum(Decimal(tax["tax"]) for tax in taxes)
        assert len({tax["rate"] and Fraction(tax["rate"]) for tax in taxes}) == len(taxes)
        assert not taxes or sum(Decimal(tax["gross"]) for tax in taxes) == Decimal(total)
        for entry in taxes:
            rate, net, tax, gross = (Fraction(value or 0) for value in entry.values())
            base = sum(Fraction(row["amount"]) for row in lines if row["tax_rate"] == entry["rate"])
            exact = base * rate / (100 if add_tax else 100 + rate)
            assert (net + tax, net if add_tax else gross) == (gross, base)
            assert tax == floor(exact / unit + Fraction(1, 2)) * unit
