"""In-store codes with a price or a weight, and the settings."""

import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

from appliance.checkout.options import KioskOptions
from appliance.checkout.selling.pricing import Pricer
from tests.support.kiosk_rig import CHEESE, CHEESE_LABEL, HAM_LABEL, number


def test_each_label_is_a_line_whose_quantity_is_fixed(till):
    till.scan(HAM_LABEL, HAM_LABEL, CHEESE_LABEL)
    till.act("quantity", line=1, quantity=2)
    assert till.basket == [("Ham", 1, "3.49"), ("Ham", 1, "3.49"), ("Cheese", 1, "3.23")]
    till.act("finish")
    assert till.sales.find(1).lines[2] == {
        "barcode": CHEESE_LABEL,
        "gtin": f"0{CHEESE}",
        "name": "Cheese",
        "quantity": 1,
        "weight": "0.250",
        "weight_unit": "kg",
        "price": "12.90",
        "amount": "3.23",
        **dict.fromkeys(["tax_rate", "deposit_for", "min_age", "gs1"]),
    }


def test_a_upc_a_that_starts_with_2_has_the_prefix_02(till):
    till.stock(number("21234500000"), "Steak", None)
    till.scan(label := number("21234592875"))  # GS1 gives 9 as the check digit of 2875.
    till.act("type", digits=label)
    assert till.basket == [("Steak", 1, "28.75")] * 2
    assert till.screen["lines"][0]["barcode"] == label


@pytest.mark.parametrize("label", [number("281234400250"), CHEESE, number("211234500000")])
def test_a_wrong_value_check_digit_or_no_value_is_refused(till, label):
    till.scan(label)
    assert (till.basket, till.said, till.ear.take()) == ([], ("label", label), ["refused"])


def test_a_weight_is_rounded_once_and_exactly(rig):
    rng, pricer = random.Random(1), Pricer(*rig.parts(layouts=("29 IIIII WW.WWW",)))
    for cents, grams in [(1, 500), (1, 499), (201, 500)] + [
        (rng.randrange(10**11), rng.randrange(1, 10**5)) for _ in range(20)
    ]:
        rig.stock(number("290000100000"), "Nuts", Decimal(cents).scaleb(-2))
        cost = pricer.for_number(number(f"2900001{grams:05d}")).item.cost
        assert cost * 100 == math.floor(Fraction(cents * grams, 1000) + Fraction(1, 2))


def test_a_label_s_price_that_the_currency_cannot_pay_is_refused(rig):
    rig.start(currency="JPY").scan(HAM_LABEL)
    assert (rig.basket, rig.said) == ([], ("unpriced", "Ham"))


def test_the_number_of_a_pack_of_variable_measure_is_not_sold_without_its_measure(till):
    till.stock(joint := number("9952123450001"), "Beef", "24.00")
    till.act("type", digits=joint)
    till.scan(joint)
    till.scan(f"01{joint}10A1", gtin=joint)
    assert (till.basket, till.said) == ([], ("unpriced", "Beef"))
    assert till.ear.take() == ["refused"] * 3


def test_a_prefix_with_no_layout_is_an_ordinary_product(till):
    till.stock(own := number("251234500349"), "Bag", "0.20")
    till.stock(short := number("2112345"), "Bun", "0.50")
    till.scan(own, own, short)
    assert till.basket == [("Bag", 2, "0.40"), ("Bun", 1, "0.50")]


def test_unknown_labels_wait_as_one_item_that_the_owner_can_name(till):
    till.scan(number("219999900100"), label := number("219999900200"))
    till.wait()
    till.wait()
    (unknown,) = till.catalog.unknown()
    assert (unknown.barcode, unknown.scans) == (number("219999900000"), 2)
    till.stock(unknown.barcode, "Salami", None)
    till.scan(label)
    assert till.basket == [("Salami", 1, "2.00")]


def test_the_list_may_have_any_value_check_digit_but_no_pack_s_price_for_a_weight(till):
    till.stock(number("285555700000"), "Brie", "10")
    till.stock(priced := number("216666600120"), "Pie", "9")
    till.stock(weighed := number("287777300250"), "One wedge", "4")
    till.scan(number("285555300250"), priced, weighed)
    assert (till.basket, till.said[0]) == ([("Brie", 1, "2.50"), ("Pie", 1, "1.20")], "unknown")


@pytest.mark.parametrize(
    ("layout", "amount"),
    [("21iiiiippp,pp", "3.49"), ("21 IIIII PPPP.P", "34.90"), (" 21\tIIIII PPPPP", "349.00")],
)
def test_the_point_gives_the_decimals(rig, layout, amount):
    rig.start(layouts=(layout,)).scan(HAM_LABEL)
    assert rig.screen["total"] == amount


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("layouts", ("30 IIIII PPP.PP",), "must start with 02"),
        ("layouts", ("2 IIIII C PP.PP",), "UPC-A"),
        ("layouts", ("21 IIIII PP.PP",), "has 11 places"),
        ("layouts", ("21 IIIII WWP.PP",), "must go on"),
        ("layouts", ("21 IIII C PP.PP C",), "must go on"),
        ("layouts", ("21 IIIIIIIIII",), "must go on"),
        ("layouts", ("21 III C PPPP.PP",), "4 or 5 digits"),
        ("layouts", ("21 IIIII PPP.PP", "21 IIIII WW.WWW"), "prefix 21 twice"),
        ("mode", "on", "off, basket, price"),
        ("locale", "de_DE.UTF-8", "en-GB"),
        ("idle_s", 0, "from 2"),
        ("receipt_heading", ("x",) * 7, "6 lines"),
        ("receipt_qr", "url", "sale, barcodes"),
        ("weight_unit", "g", "kg, lb"),
    ],
)
def test_a_wrong_setting_is_named(key, value, cause):
    with pytest.raises(ValueError, match=f"^{key} .*{cause}"):
        KioskOptions(**{key: value})
