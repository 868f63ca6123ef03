"""The page of sales in headless Chromium, with answers that come late."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.kiosk_rig import OATS, TEA

MARKS = "**/marks"


@pytest.fixture
def context_options():
    return {"viewport": {"width": 360, "height": 640}}


@pytest.fixture
def sold(page, display):
    """The references of a sale of 1.10 and of one of 2.20."""
    rig = display.rig.start()
    for code in OATS, TEA:
        rig.scan(code)
        rig.act("finish")
        rig.act("done")
    display.restart()
    page.goto(f"{display.station.server.url}sales?from=&to=")
    expect(page.locator("#sum-total")).to_have_text("€3.30")
    return [str(sale.reference) for sale in rig.sales.oldest()]


def press(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def pressed(page):
    return expect(page.locator("#marks [aria-pressed=true]"))


@pytest.mark.parametrize("mark", ["Paid", "Void"])
def test_a_mark_that_fails_once_the_next_receipt_is_open_is_reported(page, sold, delay, mark):
    slow = delay(MARKS)
    press(page, sold[0], mark)
    page.keyboard.type(f"{sold[1]}\n")
    expect(page.locator("#paper")).to_contain_text(sold[1])
    slow.refuse("the disk is full")
    failure = page.get_by_text(
        f"Marking sale {sold[0]} as {mark.lower()} failed. The disk is full."
    )
    expect(failure).to_be_in_viewport(ratio=1)
    expect(page.locator("#marking .problem")).to_be_empty()
    page.keyboard.press("Escape")
    expect(failure).to_be_in_viewport(ratio=1)


def test_a_mark_with_no_answer_may_have_been_stored(page, sold, delay):
    slow = delay(MARKS)
    press(page, sold[0], "Paid")
    slow.wait().abort()
    expect(page.locator("#marking .problem")).to_contain_text("as paid may have failed")
    pressed(page).to_have_text("Not marked")


def test_the_last_of_two_quick_marks_counts(page, display, sold, delay):
    slow = delay(MARKS)
    press(page, sold[0], "Paid", "Void")
    slow.release()
    pressed(page).to_have_text("Void")
    receipt = display.rig.kiosk.receipt(int(sold[0]))
    assert [mark["status"] for mark in receipt["marks"]] == ["paid", "void"]


def test_a_quick_second_scan_is_not_cut_short(page, sold, delay):
    slow = delay("**/receipt")
    page.keyboard.type(f"{sold[0]}\n")
    slow.wait()
    with page.expect_event("requestfailed"):
        page.keyboard.type(sold[1][:5])
    slow.release()
    page.keyboard.type(f"{sold[1][5:]}\n")
    expect(page.locator("#paper")).to_contain_text(sold[1])


def test_a_sale_that_cannot_be_shown_says_so_in_view(page, sold):
    page.keyboard.type("1000000009\n")
    problem = page.get_by_text("Sale 1000000009 cannot be shown: there is no sale")
    expect(problem).to_be_in_viewport(ratio=1)


def test_totals_and_marks_follow_another_device(page, display, sold):
    press(page, sold[0])
    display.rig.kiosk.mark([int(sold[0])], "void")
    pressed(page).to_have_text("Void")
    expect(page.locator("#rows .void")).to_contain_text(sold[0])
    press(page, "Close")
    page.get_by_label("Only those not marked paid").check()
    expect(page.locator("#rows button")).to_have_text([sold[1]])
    expect(page.locator("#sum-total")).to_have_text("€2.20")
    display.rig.kiosk.mark([int(sold[0])], "paid")  # No row that is shown changes.
    expect(page.locator("#sum-total")).to_have_text("€3.30")


def test_the_last_sums_do_not_pass_for_those_of_other_days(page, sold, delay):
    slow = delay(re.compile("totals.*yesterday"))
    press(page, "Yesterday")
    expect(page.locator("#sum-total")).to_have_text("\N{EN DASH}")
    slow.refuse("too many at once")
    expect(page.locator("#alert")).to_have_text("The takings cannot be shown. Too many at once.")
    expect(page.locator("#sum-total")).to_have_text("€0.00")
    expect(page.locator("#alert")).to_be_empty()


def test_a_link_may_hold_a_telephone_number_beside_the_reference(page, sold):
    page.keyboard.type(f"https://pay.example/?note={sold[0]}&to=2025550123\n")
    expect(page.locator("#paper")).to_contain_text(sold[0])
