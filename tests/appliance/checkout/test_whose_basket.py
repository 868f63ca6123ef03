"""One shopper's items never reach the next without a question."""

from dataclasses import replace

import pytest

from appliance.checkout.actions import ActionError, StaleError
from appliance.checkout.register import RECEIPT_HOLD, UNDO_HOLD
from tests.support.exports import takings
from tests.support.kiosk_rig import MINTS, OATS, SEPA, STRANGER, TEA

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
