"""What scans and touches do to the basket, and what the shopper hears and is told."""

import random
import time
from dataclasses import replace
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from appliance.checkout.actions import ActionError, StaleError
from appliance.checkout.price_checker import Checker
from appliance.checkout.register import RECEIPT_HOLD
from appliance.checkout.selling.basket import MOST_LINES, MOST_OF_ONE, MOST_STEPS, Basket
from appliance.checkout.selling.item import Item
from tests.support.kiosk_rig import HAM_LABEL, MINTS, OATS, STRANGER, TEA, number

YESTERDAY, TODAY = "2027-02-28", "2027-03-01"


def test_each_scan_is_one_beep_and_like_items_share_a_line(till):
    till.scan(OATS, TEA, OATS, OATS)
    assert till.basket == [("Rolled Oats", 3, "3.30"), ("Green Tea", 1, "2.20")]
    assert (till.screen["total"], till.said) == ("5.50", ("accepted", "Rolled Oats"))
    assert till.ear.take() == ["good_read"] * 4


def test_undo_takes_back_each_change_in_turn_across_restarts(till):
    rng, earlier = random.Random(1), []
    for _ in range(MOST_STEPS):
        earlier.append(till.basket)
        lines = [line for line in till.screen["lines"] if line["most"] > 1][1:]
        if lines and rng.random() < 0.5:
            line = rng.choice(lines)
            till.act("quantity", line=line["id"], quantity=rng.choice([0, line["quantity"] + 2]))
        else:
            till.scan(rng.choice([OATS, TEA, MINTS, HAM_LABEL]))
        amounts = [Decimal(amount) for *_, amount in till.basket]
        assert Decimal(till.screen["total"]) == sum(amounts)
    for basket in reversed(earlier):
        till.cut_power()
        till.start().act("undo")
        assert till.basket == basket
    assert not till.screen["can_undo"]


@pytest.mark.parametrize("verb", ["clear", "finish"])
def test_the_next_shopper_cannot_undo_into_an_earlier_basket(till, verb):
    till.scan(OATS, TEA)
    till.act(verb)
    till.act("undo")
    assert (till.basket, till.screen["can_undo"]) == ([], False)


def test_limits_refuse_the_item_and_keep_the_basket(till):
    till.scan(OATS)
    till.act("quantity", line=1, quantity=MOST_OF_ONE)
    till.scan(OATS)
    assert (till.said, till.ear.take()) == (("most", "Rolled Oats"), ["good_read", "refused"])
    till.scan(*[HAM_LABEL] * (MOST_LINES - 1), TEA)
    assert (till.said, till.ear.take()[-2:]) == (("full", "Green Tea"), ["good_read", "refused"])
    assert (len(till.basket), till.basket[0][1]) == (MOST_LINES, MOST_OF_ONE)


def test_a_line_keeps_its_price_and_a_sale_keeps_everything(till):
    till.scan(OATS)
    till.stock(OATS, "Rolled Oats", "1.5")
    till.scan(OATS)
    assert till.basket == [("Rolled Oats", 1, "1.10"), ("Rolled Oats", 1, "1.50")]
    till.act("finish")
    till.stock(OATS, "Porridge", "200")
    till.stop()
    till.start(currency="JPY")
    (sale,) = till.sales.oldest()
    assert (sale.currency, sale.total, sale.station) == ("EUR", "2.60", "till")
    assert [(line["name"], line["price"]) for line in sale.lines] == [
        ("Rolled Oats", "1.10"),
        ("Rolled Oats", "1.50"),
    ]
    assert till.screen["receipt"]["currency"] == "EUR"


@pytest.mark.parametrize(
    ("currency", "price", "total"),
    [
        ("JPY", "120.00", "360"),
        ("KWD", "0.125", "0.375"),
        ("", "0.1", "0.30"),
        ("EUR", "0", "0.00"),
    ],
)
def test_amounts_have_the_currency_s_decimals(rig, currency, price, total):
    rig.stock(OATS, "Oats", price)
    rig.start(currency=currency).scan(OATS, OATS, OATS)
    assert rig.screen["total"] == total


@pytest.mark.parametrize(("currency", "price"), [("EUR", None), ("EUR", "1.005"), ("JPY", "1.10")])
def test_a_product_with_no_payable_price_is_refused(rig, currency, price):
    rig.stock(OATS, "Oats", price)
    rig.start(currency=currency).scan(OATS)
    assert (rig.basket, rig.said, rig.ear.take()) == ([], ("unpriced", "Oats"), ["refused"])


def test_an_unknown_product_waits_for_the_owner_even_through_an_import(till):
    with till.catalog.transaction():
        till.scan(STRANGER)
        till.wait()
        assert (till.said, till.ear.take()) == (("unknown", STRANGER), ["unknown_product"])
        assert (till.catalog.unknown(), till.faults.standing) == ([], {})
    till.wait()
    till.act("type", digits=STRANGER)
    till.stop()
    assert [(each.barcode, each.scans) for each in till.catalog.unknown()] == [(STRANGER, 2)]


def test_an_unknown_product_that_an_import_keeps_out_until_the_stop_is_logged(till, caplog):
    with till.catalog.transaction():
        till.scan(STRANGER, STRANGER)
        till.stop()
    assert caplog.messages == [f"unknown products that could not be noted: {STRANGER}"]


def test_the_receipt_s_own_code_is_no_product_and_leaves_the_receipt(till):
    till.scan(OATS)
    till.act("finish")
    till.wait(RECEIPT_HOLD)
    till.scan(f"SALE:{till.screen['receipt']['reference']}:1.10:EUR")
    till.wait()
    assert (till.said, till.ear.take()) == (("foreign", ""), ["good_read", "refused"])
    assert till.screen["receipt"] and till.catalog.unknown() == []


@pytest.mark.parametrize("digits", ["", "9521234500017", "952123450001", "0" * 13, "x", "٩" * 13])
def test_a_mistyped_number_changes_nothing(till, digits):
    with pytest.raises(ActionError, match="not right"):
        till.act("type", digits=digits)
    till.wait()
    assert (till.basket, till.ear.take(), till.catalog.unknown()) == ([], [], [])


def test_every_form_of_a_number_is_one_line(till):
    till.stock("001234000057", "Soda", "1")
    for digits in "00123457", "001234000057", "0001234000057":
        till.act("type", digits=digits)
    till.scan("010000123400005710A", gtin="00001234000057")
    assert (till.basket, till.ear.take()) == ([("Soda", 4, "4.00")], ["good_read"] * 4)


def test_eight_typed_digits_that_are_two_products_are_refused(till):
    till.stock("001234000057", "Soda", "1")
    till.stock("00000000123457", "Bun", "2")
    till.act("type", digits="00123457")
    assert (till.basket, till.said) == ([], ("ambiguous", "00123457"))


def test_only_the_basket_that_was_seen_is_finished_and_only_once(till):
    till.scan(OATS)
    seen = till.screen["revision"]
    till.scan(TEA)
    with pytest.raises(StaleError):
        till.act("finish", revision=seen)
    seen = till.screen["revision"]
    till.scan(STRANGER)  # Which changes no total.
    till.act("finish", revision=seen)
    till.scan(OATS)
    with pytest.raises(StaleError):
        till.act("finish", revision=seen)
    assert [sale.total for sale in till.sales.oldest()] == ["3.30"]


def test_an_empty_basket_is_no_sale(till):
    till.scan(OATS)
    till.act("quantity", line=1, quantity=0)
    with pytest.raises(ActionError, match="empty"):
        till.act("finish")
    with pytest.raises(ActionError, match="not in the basket"):
        till.act("quantity", line=1, quantity=1)
    assert till.sales.newest(1) == []


def test_a_late_scan_leaves_the_receipt_and_the_next_shopper_s_ends_it(till):
    till.scan(OATS)
    till.act("finish")
    till.scan(TEA)
    assert (till.screen["receipt"]["total"], till.screen["total"]) == ("1.10", "2.20")
    till.wait(RECEIPT_HOLD)
    till.scan(MINTS)
    assert (till.screen["receipt"], till.unclaimed) == (None, [("Green Tea", 1)])


def test_a_receipt_goes_by_itself_and_stays_away(till):
    till.scan(OATS)
    till.act("finish")
    till.wait(59)
    assert till.screen["receipt"]
    till.wait(1)
    assert till.screen["receipt"] is None
    till.cut_power()
    assert till.start().screen["receipt"] is None


def test_an_abandoned_basket_is_cleared_after_a_countdown(till):
    till.scan(OATS)
    for keep in lambda: till.act("stay", revision=""), lambda: till.scan(STRANGER), None:
        till.wait(119)
        assert till.screen["clears_in"] is None
        till.wait(30)
        assert (till.screen["clears_in"], len(till.basket)) == (1, 1)
        if keep:
            keep()
    till.wait(1)
    till.cut_power()
    assert (till.start().basket, till.screen["can_undo"], till.sales.newest(1)) == ([], False, [])


def test_the_countdown_waits_for_the_screen_and_for_the_scanner(till):
    till.scan(OATS)
    till.cut_power()
    till.start().wait(600)
    for _ in range(10):
        till.kiosk.watch(scanning=False)
        till.wait(100)
    assert (till.screen["clears_in"], len(till.basket)) == (None, 1)
    till.cut_power()
    till.start()
    for _ in range(2):
        till.kiosk.watch(scanning=True)
        till.wait(70)
    assert till.screen["clears_in"] == 10


@pytest.fixture
def zone(monkeypatch):
    def move_to(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    move_to("UTC0")
    yield move_to
    monkeypatch.undo()
    time.tzset()


@pytest.mark.parametrize(
    ("name", "hour", "expiry", "signal"),
    [
        ("UTC0", 23, TODAY, "good_read"),
        ("UTC0", 0, YESTERDAY, "refused"),
        ("WEST8", 7, YESTERDAY, "good_read"),
        ("EAST-9", 15, TODAY, "refused"),
    ],
)
def test_an_item_is_good_through_its_day_by_the_local_date(till, zone, name, hour, expiry, signal):
    zone(name)
    till.today = datetime(2027, 3, 1, hour, 59, tzinfo=UTC)
    till.scan(OATS, expiry=expiry)
    assert (till.ear.take(), len(till.basket)) == ([signal], signal == "good_read")


@pytest.mark.usefixtures("zone")
def test_a_late_expiry_withdraws_that_one_item_beyond_undoing(till):
    good, bad = till.scan(OATS), till.scan(OATS)
    till.scan(TEA, OATS)
    till.ear.take()
    for scan in replace(good, expiry=TODAY), *[replace(bad, expiry=YESTERDAY)] * 2:
        till.kiosk.amend(scan)
    assert (till.said, till.ear.take()) == (("expired", "Rolled Oats"), ["refused"])
    totals = []
    while till.screen["can_undo"]:
        totals.append(till.screen["total"])
        till.act("undo")
    assert (totals, till.basket) == (["4.40", "3.30", "1.10"], [])


@pytest.mark.usefixtures("zone")
def test_a_late_expiry_takes_no_other_pack_and_sounds_no_second_refusal(till):
    till.scan(OATS)
    undone, unknown = till.scan(OATS), till.scan(number("952000000001"))
    till.act("undo")
    till.ear.take()
    till.kiosk.amend(replace(unknown, expiry=YESTERDAY))
    assert till.ear.take() == []
    till.kiosk.amend(replace(undone, expiry=YESTERDAY))
    assert till.basket == [("Rolled Oats", 1, "1.10")]


@pytest.mark.usefixtures("zone")
def test_a_late_expiry_spares_an_item_that_had_the_same_id_in_an_earlier_history(till):
    earlier = till.scan(TEA)
    till.kiosk.scan(scan := replace(till.record(OATS), id=earlier.id))
    till.kiosk.amend(replace(scan, expiry=YESTERDAY))
    assert till.basket == [("Green Tea", 1, "2.20")]


@pytest.mark.usefixtures("zone")
def test_a_late_expiry_that_follows_a_minus_for_that_pack_takes_no_second_one(till):
    scan = till.scan(OATS, OATS)
    till.act("quantity", line=1, quantity=1)
    till.kiosk.amend(replace(scan, expiry=YESTERDAY))
    assert (till.basket, till.said[0]) == ([("Rolled Oats", 1, "1.10")], "expired")
    till.act("undo")
    assert (till.basket, till.screen["can_undo"]) == ([], False)
    scan = till.scan(OATS)
    for quantity in 2, 1:  # This minus only takes back a plus.
        till.act("quantity", line=1, quantity=quantity)
    till.kiosk.amend(replace(scan, expiry=YESTERDAY))
    assert till.basket == []


@pytest.mark.usefixtures("zone")
def test_a_price_checker_shows_one_product_for_a_while_and_keeps_nothing(rig):
    scan = rig.start(Checker, mode="price").scan(OATS)
    assert rig.screen["message"]["item"]["amount"] == "1.10"
    rig.kiosk.amend(replace(scan, expiry=YESTERDAY))
    assert rig.said == ("expired", "Rolled Oats")
    rig.act("type", digits=TEA)
    rig.wait(7)
    assert rig.said == ("accepted", "Green Tea")
    rig.wait(1)
    assert (rig.said, rig.ear.take()) == (None, ["good_read", "refused", "good_read"])
    with pytest.raises(ActionError, match="no basket"):
        rig.act("finish")
    assert not rig.sales.path.exists()


def packs_in(basket):
    return sum(line.quantity for line in basket.lines)


def test_a_withdrawal_takes_at_most_its_own_packs_and_undo_still_leads_to_an_empty_basket():
    rng, one = random.Random(1), Decimal(1)
    items = [Item(key=name, barcode=name, name=name, price=one, cost=one) for name in "ab"]
    for _ in range(300):
        basket, counts = Basket(), rng.choices([1, 1, 6], k=12)
        for scan, count in enumerate(counts):
            if basket.lines and rng.random() < 0.4:
                line = rng.choice(basket.lines)
                basket = basket.setting(line, rng.choice([0, line.quantity - 1, line.quantity + 1]))
            else:
                basket = basket.adding(rng.choice(items), count, scan)
            if rng.random() < 0.3:
                before, basket = basket, basket.without_scan(gone := rng.randrange(scan + 1))
                assert 0 <= packs_in(before) - packs_in(basket) <= counts[gone]
        while basket.steps:
            assert all(line.quantity > 0 for line in basket.lines)
            before, basket = basket, basket.undone()
            assert basket.lines != before.lines
        assert basket.lines == []


def test_beyond_its_last_steps_undo_takes_out_a_line_at_a_time(till):
    till.scan(*[TEA, OATS] * MOST_STEPS)
    for _ in range(MOST_STEPS + 1):
        till.act("undo")
    assert till.basket == [("Green Tea", MOST_STEPS // 2, "55.00")]
