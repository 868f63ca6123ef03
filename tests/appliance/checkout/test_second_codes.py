"""Cases, and packs whose 2D code is read a moment after their EAN."""

import pytest

from appliance.checkout.price_checker import Checker
from appliance.checkout.sales.receipt import receipt_of
from tests.support.kiosk_rig import OATS, TEA, TEA_CASE, number

LAMB = number("952000000104")
# GS1 data: a price of 0.80, the same in dollars, 0.750 kg, and a count of 12.
REDUCED, DOLLARS, WEIGHT, TWELVE = "3922080", "3932840080", "3103000750", "3012"


@pytest.fixture
def shop(rig):
    rig.list(LAMB, "Lamb", "16.00", unit="weight")
    rig.stock_case()
    return rig.start()


@pytest.fixture(params=["at once", "after a power cut"])
def turn_over(shop, request):
    def turn_over(scan, data, **details):
        amended = shop.turn_over(scan, data, **details)
        if request.param == "at once":
            shop.kiosk.amend(amended)
        else:
            shop.cut_power()
            shop.start()
        return amended

    return turn_over


def test_a_case_adds_its_packs_and_is_taken_back_whole(shop):
    scan = shop.scan(TEA, TEA_CASE)
    shop.act("type", digits=TEA_CASE)
    assert (shop.basket, shop.ear.take()) == ([("Green Tea", 25, "55.00")], ["good_read"] * 3)
    shop.act("undo")
    assert shop.basket == [("Green Tea", 13, "28.60")]
    shop.act("quantity", line=1, quantity=10)
    shop.kiosk.amend(shop.turn_over(scan, "17200101", expiry="2020-01-01"))
    assert shop.basket == [("Green Tea", 1, "2.20")]


@pytest.mark.parametrize(
    ("data", "basket"),
    [
        (REDUCED, [("Rolled Oats", 1, "1.10"), ("Rolled Oats", 1, "0.80")]),
        (TWELVE, [("Rolled Oats", 13, "14.30")]),
        (WEIGHT, [("Rolled Oats", 2, "2.20")]),
    ],
)
def test_the_second_code_wins_with_no_second_beep_and_for_good(shop, turn_over, data, basket):
    turn_over(shop.scan(OATS, OATS), data)
    assert (shop.basket, shop.ear.take()) == (basket, ["good_read"] * 2)
    shop.stock(OATS, "Porridge", "5")
    shop.cut_power()
    assert (shop.start().basket, shop.ear.take()) == (basket, [])
    shop.act("undo")
    assert shop.basket == [("Rolled Oats", 1, "1.10")]


def test_a_second_code_that_cannot_be_sold_withdraws_the_pack(shop, turn_over):
    scan = turn_over(shop.scan(TEA, OATS), DOLLARS)
    assert shop.said == ("currency", "Rolled Oats")
    shop.kiosk.amend(scan)
    assert shop.basket == [("Green Tea", 1, "2.20")]
    assert shop.ear.take() == ["good_read", "good_read", "refused"]


def test_a_weight_in_the_second_code_answers_the_question_for_it(shop, turn_over):
    scan = turn_over(shop.scan(LAMB), WEIGHT)
    shop.kiosk.amend(scan)
    assert (shop.basket, shop.ear.take()) == ([("Lamb", 1, "12.00")], ["refused", "good_read"])
    shop.act("choose", digits=f"0{LAMB}", weight="1")  # Another piece.
    shop.cut_power()
    assert shop.start().basket == [("Lamb", 1, "12.00"), ("Lamb", 1, "16.00")]


def test_it_also_takes_the_place_of_a_weight_that_was_typed(shop, turn_over):
    scan = shop.scan(LAMB)
    shop.act("choose", digits=f"0{LAMB}", weight="1")
    turn_over(scan, WEIGHT)
    assert (shop.basket, shop.ear.take()) == ([("Lamb", 1, "12.00")], ["refused", "good_read"])


def test_an_expired_pack_is_no_longer_asked_its_weight(shop, turn_over):
    turn_over(shop.scan(LAMB), WEIGHT, expiry="2020-01-01")
    assert (shop.basket, shop.said, shop.ear.take()) == ([], ("expired", "Lamb"), ["refused"])


@pytest.mark.parametrize(
    ("verb", "fields"), [("undo", {}), ("quantity", {"line": 1}), ("finish", {})]
)
def test_a_pack_that_has_left_the_basket_does_not_come_back(shop, turn_over, verb, fields):
    scan = shop.scan(OATS)
    shop.act(verb, **fields)
    turn_over(scan, REDUCED)
    assert (shop.basket, shop.ear.take()) == ([], ["good_read"])


def test_a_pack_that_is_in_doubt_stays_so(shop, turn_over):
    shop.scan(TEA)
    shop.act("finish")
    turn_over(shop.scan(OATS), REDUCED)
    assert shop.screen["receipt"]
    assert [line["amount"] for line in shop.screen["unclaimed"]] == ["0.80"]


def test_a_till_never_gets_the_bare_number_of_a_reduced_pack(shop):
    shop.kiosk.amend(shop.turn_over(shop.scan(OATS), REDUCED))
    shop.act("finish")
    sale = shop.sales.find(1)
    forms = (receipt_of(sale, shop.parts(receipt_qr=form)[0]) for form in ("barcodes", "sale"))
    assert next(forms)["qr"] == next(forms)["qr"]
    assert sale.lines[0]["gs1"] == f"010{OATS}{REDUCED}"


def test_a_price_checker_shows_a_case_and_the_second_code_s_price(shop):
    shop.stop()
    shop.start(Checker, mode="price").scan(TEA_CASE)
    assert shop.screen["message"]["item"]["amount"] == "26.40"
    for code, data, amount in (OATS, REDUCED, "0.80"), (LAMB, WEIGHT, "12.00"):
        shop.kiosk.amend(shop.turn_over(shop.scan(code), data))
        assert shop.screen["message"]["item"]["amount"] == amount
    assert shop.ear.take() == ["good_read"] * 3
