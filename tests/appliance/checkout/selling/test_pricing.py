"""Further barcodes, cases and GS1 data: from a scan to its item and count."""

import random
from decimal import Decimal
from fractions import Fraction

import pytest

from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Code, Product
from appliance.checkout.selling.item import RefusalError
from appliance.checkout.selling.pricing import Pricer
from tests.support.kiosk_rig import CHEESE, CHEESE_LABEL, HAM, HAM_LABEL, number
from tests.support.terminal import scan

GS = "\x1d"
JUICE, SECOND, APPLES = (number(f"0952718300{item}") for item in ("001", "002", "003"))
CASE, LAMB, BUNS = number("1952718300001"), number("9952718300010"), number("9952718300011")


@pytest.fixture
def pricer(rig):
    codes = Code(SECOND, SECOND[1:]), Code(CASE, CASE, 12)
    deposit = Decimal("0.25")
    rig.catalog.put(Product(JUICE, JUICE[1:], "Juice", Decimal(2), deposit=deposit, codes=codes))
    rig.list(APPLES, "Apples", "3.00", unit="weight", tax="0")
    rig.list(LAMB, "Lamb", "16.00", unit="weight")
    rig.list(BUNS, "Buns", "0.40")

    def make(currency="EUR", default_tax="", **options):
        kiosk, _, context = rig.parts(**options)
        return Pricer(kiosk, CatalogOptions(currency=currency, default_tax=default_tax), context)

    return make


def sold(pricer, gtin, rest="", key="01"):
    """The name, quantity and amount of its line, or the reason for its refusal."""
    try:
        item, count = pricer.for_scan(scan(f"{key}{gtin}{rest}", "Data Matrix", gtin))
    except RefusalError as refusal:
        return refusal.reason
    line = item.times(count)
    return line["name"], line["quantity"], line["amount"]


@pytest.mark.parametrize(
    ("gtin", "rest", "expected"),
    [
        (JUICE, "3922150", ("Juice", 1, "1.50")),
        (JUICE, "39202", ("Juice", 1, "2.00")),
        (JUICE, "39231500", ("Juice", 1, "1.50")),
        (JUICE, "39231505", "unpriced"),
        (JUICE, "39220", "label"),
        (JUICE, "3932978150", ("Juice", 1, "1.50")),
        (JUICE, "3932826150", "currency"),
        (JUICE, f"3932826130{GS}3932978150", ("Juice", 1, "1.50")),
        (JUICE, f"3922130{GS}3932978150", "label"),
        (JUICE, "3952000150", "label"),
        (JUICE, "3103001000", ("Juice", 1, "2.00")),
        (JUICE, "3103000000", ("Juice", 1, "2.00")),
        (JUICE, "3152000100", ("Juice", 1, "2.00")),
        (JUICE, "303", ("Juice", 3, "6.00")),
        (JUICE, "300", "label"),
        (JUICE, f"303{GS}3922500", ("Juice", 1, "5.00")),
        (SECOND, "", ("Juice", 1, "2.00")),
        (CASE, "", ("Juice", 12, "24.00")),
        (CASE, "3102001250", ("Juice", 12, "24.00")),
        (CASE, "3010", ("Juice", 10, "20.00")),
        (CASE, "39222000", ("Juice", 1, "20.00")),
        (APPLES, "3103001500", ("Apples", 1, "4.50")),
        (LAMB, "3103000750", ("Lamb", 1, "12.00")),
        (LAMB, "3103000750304", ("Lamb", 1, "12.00")),
        (LAMB, "31030007503922999", ("Lamb", 1, "9.99")),
        (LAMB, "31030007503932840999", "currency"),
        (LAMB, "3202000165", ("Lamb", 1, "11.97")),
        (LAMB, "3103000000", "label"),
        (LAMB, "31030007", "label"),
        (LAMB, "3303000750", "weigh"),
        (LAMB, "304", "weigh"),
        (BUNS, "306", ("Buns", 6, "2.40")),
        (BUNS, "3922199", ("Buns", 1, "1.99")),
        (BUNS, "3103000300", "unpriced"),
        (BUNS, "3103000300306", "unpriced"),
        (BUNS, "3112000150", "unpriced"),
        (f"0{HAM}", "3922250", ("Ham", 1, "2.50")),
        (f"0{HAM}", "3103000250", "label"),
        (f"0{HAM_LABEL}", "3103000250", ("Ham", 1, "3.49")),
        (f"0{CHEESE}", "3103000500", ("Cheese", 1, "6.45")),
        (f"0{CHEESE_LABEL}", "3922199", ("Cheese", 1, "1.99")),
    ],
)
def test_what_a_code_costs(pricer, gtin, rest, expected):
    assert sold(pricer(), gtin, rest) == expected


def test_the_contents_of_a_case_or_a_pallet(pricer):
    assert sold(pricer(), JUICE, "376", key="02") == ("Juice", 6, "12.00")
    assert sold(pricer(), CASE, "372", key="02") == ("Juice", 24, "48.00")
    assert sold(pricer(), LAMB, "3103002000374", key="02") == ("Lamb", 1, "32.00")


def test_every_code_of_a_product_gives_the_same_item(pricer):
    priced = [pricer().for_number(code) for code in (JUICE, SECOND[1:], CASE)]
    assert priced == [(priced[0].item, count) for count in (1, 1, 12)]
    assert priced[0].item.barcode == JUICE[1:]


def test_a_case_with_its_own_price_has_every_bottle_s_deposit_and_names_its_code(pricer):
    item, count = pricer().for_scan(scan(text := f"01{CASE}39222000", "Code 128", CASE))
    assert (item.deposit_times(count)["amount"], item.times(count)["gs1"]) == ("3.00", text)


@pytest.mark.parametrize(("currency", "number"), [("", "978"), ("XYZ", "978"), ("AUD", "36")])
def test_a_currency_that_is_not_known_to_be_the_shop_s_is_refused(pricer, currency, number):
    assert sold(pricer(currency), JUICE, f"3932{number}150") == "currency"
    assert sold(pricer("AUD"), JUICE, "3932036150") == ("Juice", 1, "1.50")


@pytest.mark.parametrize(
    ("unit", "key", "factor"),
    [("kg", "320", Fraction(45359237, 10**8)), ("lb", "310", Fraction(10**8, 45359237))],
)
def test_a_converted_weight_costs_what_the_exact_one_does(pricer, unit, key, factor):
    chance, pricer = random.Random(2), pricer(weight_unit=unit)
    for _ in range(50):
        value, decimals = chance.randrange(10**3, 10**6), chance.randrange(2, 6)
        text = f"01{LAMB}{key}{decimals}{value:06}"
        item = pricer.for_scan(scan(text, "Code 128", LAMB)).item
        exact = 16 * factor * Fraction(value, 10**decimals)
        assert item.weight_unit == unit
        assert abs(Fraction(item.cost) - exact) < Fraction(51, 10_000)


def test_the_weight_in_the_shop_s_own_unit_is_preferred(pricer):
    assert sold(pricer(weight_unit="lb"), LAMB, "31020000453201000010") == ("Lamb", 1, "16.00")


def test_the_default_rate_is_only_for_a_product_with_none(pricer):
    rates = [pricer(default_tax=rate).for_number(JUICE).item.tax_rate for rate in ("", "8.1")]
    assert rates == [None, Decimal("8.1")]
    assert pricer(default_tax="19").chosen(APPLES, "1").tax_rate == 0


def test_a_scale_s_item_may_be_the_further_code_of_a_product_with_no_gtin(pricer, rig):
    item = number("0291234500000")
    rig.catalog.put(Product("4011", "4011", "Nuts", Decimal(10), codes=(Code(item, item[1:]),)))
    pricer, label = pricer(layouts=("29 IIIII WW.WWW",)), number("291234500250")
    line = pricer.for_number(label).item.times(1)
    assert (line["barcode"], line["gs1"], line["amount"]) == ("4011", label, "2.50")
    with pytest.raises(RefusalError, match="weigh"):
        pricer.for_number("4011")
