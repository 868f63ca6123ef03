"""One shopper's items never reach the next without a question."""

from dataclasses import replace

import pytest

from appliance.checkout.actions import ActionError, StaleError
from appliance.checkout.kiosk import Kiosk
from appliance.checkout.ownership import UNDO_HOLD
from appliance.checkout.register import RECEIPT_HOLD
from tests.support.exports import takings
from tests.support.kiosk_rig import MINTS, OATS, POTATOES, SEPA, STRANGER, TEA
from tests.support.waiting import TIMEOUT

COUNTDOWN = 125


def abandoned(rig):
    return takings(rig.sales)["abandoned"]


@pytest.mark.parametrize("first", [OATS, STRANGER])
@pytest.mark.parametrize(("answer", "oats", "left"), [("claim", 2, 0), ("disown", 0, 1)])
def test_a_scan_during_the_countdown_asks_whose_the_old_items_are(till, first, answer, oats, left):
    till.scan(OATS, OATS)
    till.wait(COUNTDOWN)
    till.scan(first, TEA)
    till.cut_power()
    assert till.start().unclaimed == [("Rolled Oats", 2)]
    for verb in "finish", "undo":
        with pytest.raises(ActionError, match="whether these items are yours"):
            till.act(verb)
    till.act(answer)
    counts = {name: quantity for name, quantity, _ in till.basket}
    assert counts.get("Rolled Oats", 0) == oats + (first == OATS)
    assert (counts["Green Tea"], till.unclaimed, abandoned(till)) == (1, [], left)


def test_no_undo_brings_back_what_was_disowned(till):
    till.scan(OATS)
    till.wait(COUNTDOWN)
    till.scan(TEA)
    till.act("disown")
    for _ in range(3):
        till.act("undo")
        assert till.basket == []


def test_an_answer_counts_only_for_the_items_that_were_shown(till):
    till.scan(OATS)
    till.act("finish")
    till.scan(TEA)
    seen = till.screen["revision"]
    till.scan(MINTS)
    with pytest.raises(StaleError):
        till.act("claim", revision=seen)


@pytest.mark.parametrize("ending", [lambda till: till.act("done"), lambda till: till.wait(60)])
def test_an_item_scanned_just_after_finish_is_asked_about(till, ending):
    till.scan(OATS)
    till.act("finish")
    till.scan(TEA)
    ending(till)
    till.scan(MINTS)
    assert (till.screen["receipt"], till.unclaimed) == (None, [("Green Tea", 1)])
    till.act("disown")
    assert till.basket == [("Mints", 1, "0.35")]


def test_no_scan_takes_away_a_code_that_is_being_paid(rig):
    rig.start(**SEPA).scan(OATS)
    rig.act("finish")
    rig.wait(3 * RECEIPT_HOLD)
    rig.scan(TEA)
    assert (rig.screen["receipt"]["total"], rig.unclaimed) == ("1.10", [("Green Tea", 1)])


def test_a_late_expiry_withdraws_a_newcomer_s_item_whatever_the_answer(till):
    till.scan(OATS)
    till.wait(COUNTDOWN)
    till.kiosk.amend(replace(till.scan(TEA), expiry="2020-01-01"))
    till.act("disown")
    assert till.basket == []


@pytest.mark.parametrize("then", [lambda till: till.scan(TEA), lambda till: till.wait(UNDO_HOLD)])
def test_an_emptied_basket_is_forgotten_and_not_abandoned(till, then):
    till.scan(OATS)
    till.act("quantity", line=1, quantity=0)
    then(till)
    for _ in range(2):
        till.act("undo")
    till.wait(200)
    assert (till.basket, abandoned(till)) == ([], 0)


def test_a_basket_is_abandoned_by_waiting_or_by_a_newcomer_but_not_by_starting_again(till):
    for leave in lambda: till.wait(150), lambda: till.act("abandon"), lambda: till.act("clear"):
        till.scan(OATS)
        leave()
    assert (till.basket, abandoned(till)) == ([], 2)


def test_undo_says_what_it_undid(till):
    till.scan(OATS, TEA)
    till.act("quantity", line=1, quantity=0)
    for name, left in ("Rolled Oats", 1), ("Green Tea", 0):
        till.act("undo")
        assert (till.said, till.screen["message"]["quantity"]) == (("undone", name), left)


def test_the_same_product_from_two_shoppers_is_told_apart(till):
    till.scan(OATS)
    till.wait(COUNTDOWN)
    till.scan(OATS)
    assert (till.unclaimed, till.screen["has_scanned_since"]) == ([("Rolled Oats", 1)], True)
    assert [line["quantity"] for line in till.screen["own"]] == [1]
    till.act("claim")
    assert till.basket == [("Rolled Oats", 2, "2.20")]


@pytest.mark.parametrize("late", [TEA, MINTS])
def test_each_item_that_is_scanned_over_a_receipt_has_its_own_question(rig, late):
    rig.start(**SEPA).scan(OATS)
    rig.act("finish")
    rig.scan(late, MINTS)
    rig.act("done")
    assert (len(rig.unclaimed), rig.screen["questions_to_come"]) == (1, 1)
    rig.act("disown")
    assert (rig.unclaimed, rig.screen["has_scanned_since"]) == ([("Mints", 1)], False)
    rig.act("claim")
    assert (rig.basket, rig.unclaimed) == ([("Mints", 1, "0.35")], [])


@pytest.mark.parametrize("ending", ["stop", "cut_power"])
@pytest.mark.parametrize(("waited", "countdown"), [(0, None), (COUNTDOWN, 30)])
@pytest.mark.parametrize("is_typed", [False, True])
def test_after_a_restart_nothing_joins_the_old_basket_unasked(
    till, ending, waited, countdown, is_typed
):
    till.scan(OATS)
    till.wait(waited)
    getattr(till, ending)()
    assert till.start().screen["clears_in"] == countdown
    if not countdown:
        till.act("stay")  # Any touch on the screen, such as a newcomer's on the keypad.
    if is_typed:
        till.act("type", digits=TEA)
    else:
        till.scan(TEA)
    assert till.unclaimed == [("Rolled Oats", 1)]


def test_a_countdown_runs_to_its_end_after_a_restart(till):
    till.scan(OATS)
    till.wait(COUNTDOWN)
    till.cut_power()
    till.start().kiosk.watch(scanning=True)
    till.wait(29)
    assert till.screen["clears_in"] == 1
    till.wait(1)
    assert (till.basket, abandoned(till)) == ([], 1)


def test_a_shopper_who_changes_the_basket_after_a_restart_is_not_asked(till):
    till.scan(OATS)
    till.cut_power()
    till.start().act("quantity", line=1, quantity=2)
    till.scan(TEA)
    assert (till.unclaimed, till.screen["total"]) == ([], "4.40")


@pytest.mark.parametrize(("seconds", "asked"), [(10, []), (3000, [("Rolled Oats", 1)])])
def test_a_long_fault_keeps_the_basket_but_not_for_the_next_shopper(till, seconds, asked):
    till.scan(OATS)
    for _ in range(seconds // 10):
        till.kiosk.watch(scanning=False)
        till.wait(10)
    till.kiosk.watch(scanning=True)
    till.scan(TEA)
    assert (till.unclaimed, till.screen["total"]) == (asked, "3.30")


def test_goods_scanned_over_a_receipt_wait_for_it_and_then_get_the_whole_countdown(rig):
    rig.start(receipt_s=600, **SEPA).scan(OATS)
    rig.act("finish")
    rig.scan(TEA)
    rig.wait(599)
    assert (rig.screen["closes_in"], rig.screen["clears_in"]) == (1, None)
    rig.wait(1 + 120)
    assert (rig.unclaimed, rig.screen["clears_in"]) == ([("Green Tea", 1)], 30)


@pytest.mark.parametrize("ending", [lambda till: till.act("done"), lambda till: till.wait(60)])
def test_a_receipt_can_be_had_again_until_the_next_basket_begins(rig, ending):
    def restart():
        rig.cut_power()
        rig.start(**SEPA)

    rig.start(**SEPA).scan(OATS)
    rig.act("finish")
    receipt = rig.screen["receipt"]
    for between in lambda: rig.wait(1000), lambda: rig.scan(STRANGER), restart:
        ending(rig)
        between()
        assert (rig.screen["receipt"], rig.screen["can_reopen"]) == (None, True)
        rig.act("reopen")
        assert rig.screen["receipt"] == receipt
    ending(rig)
    rig.scan(TEA)
    rig.act("clear")
    rig.act("reopen")
    assert (rig.screen["receipt"], rig.screen["can_reopen"]) == (None, False)


def test_a_receipt_counts_down_and_a_touch_keeps_it(till):
    till.scan(OATS)
    till.act("finish")
    for _ in range(3):
        till.wait(29)
        assert till.screen["closes_in"] is None
        till.wait(30)
        assert till.screen["closes_in"] == 1
        till.act("stay")


@pytest.mark.parametrize("status", ["void", "paid"])
def test_a_mark_takes_the_payment_code_off_the_screen(rig, status):
    rig.start(**SEPA).scan(OATS)
    rig.act("finish")
    rig.stop()
    kiosk = rig.start(Kiosk, **SEPA).kiosk
    for mark, has_code in (status, False), ("unmarked", True), (status, False):
        seen = kiosk.next_screen(None, 0)
        kiosk.mark([1], mark)
        receipt = kiosk.next_screen(seen, TIMEOUT)["receipt"]
        assert (receipt["status"], bool(receipt["qr"])) == (mark, has_code)
    rig.stop()
    assert rig.start(**SEPA).screen["receipt"]["qr"] is None


def test_the_next_shopper_s_weighed_product_ends_a_till_s_receipt(rig):
    rig.stock_farm_shop()
    rig.start().scan(OATS)
    rig.act("finish")
    rig.wait(RECEIPT_HOLD)
    rig.scan(POTATOES)
    assert (rig.screen["receipt"], rig.said) == (None, ("weigh", "Kartoffeln"))
