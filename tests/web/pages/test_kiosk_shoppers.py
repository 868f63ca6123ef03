"""What the page shows as one shopper follows another."""

import pytest
from playwright.sync_api import expect

from appliance.checkout.register import UNAVAILABLE
from appliance.core.fault import Fault
from tests.support.kiosk_display import look, read_qr
from tests.support.kiosk_rig import MINTS, OATS, POTATOES, SEPA, STRANGER, TEA, TEA_CASE, number
from tests.support.waiting import until
from web.words import load_words

APPLES = number("952000000105")
IDLE = "Scan an item"


@pytest.fixture
def shop(display):
    display.rig.list(POTATOES, "Potatoes", "1.99", unit="weight", button=True)
    display.rig.list(APPLES, "Apples", "2.80", unit="weight")
    display.question = expect(display.page.get_by_role("alertdialog"))
    display.keypad = expect(display.page.locator("#keypad"))
    return display


def sell_oats(shop):
    shop.scan(OATS)
    shop.total.to_have_text("€1.10")
    shop.touch("Finish")
    shop.heading.to_have_text("Pay €1.10")


def begin_to_weigh(shop):
    shop.scan(POTATOES)
    shop.keypad.to_contain_text("Potatoes")
    shop.page.keyboard.type("1.5")
    expect(shop.page.locator("#digits")).to_have_text("1.5")


def test_a_jar_that_was_left_is_told_from_the_newcomer_s(shop):
    shop.open()
    shop.scan(OATS)
    shop.total.to_have_text("€1.10")
    shop.rig.clock.sleep(120)
    shop.question.to_contain_text("Are you still there?")
    shop.restart()
    shop.question.to_contain_text("Are you still there?")
    shop.scan(OATS)
    shop.question.to_contain_text("This item was here before your scan. Is it yours too?")
    shop.question.to_contain_text("Already yours: Rolled Oats")
    shop.touch("No, not mine")
    shop.total.to_have_text("€1.10")


def test_a_late_item_and_the_next_shopper_s_are_two_questions(shop):
    shop.open(**SEPA)
    sell_oats(shop)
    shop.scan(TEA, MINTS)
    shop.bar.to_contain_text("Not on this receipt: Mints")
    shop.touch("Done")
    shop.question.to_contain_text("Is it yours? Green Tea €2.20 1 more question follows.")
    shop.touch("Last receipt")
    shop.heading.to_have_text("Pay €1.10")
    shop.touch("Done")
    shop.double_tap("No, not mine")
    shop.question.to_contain_text("Is it yours? Mints €0.35")
    shop.touch("Yes, mine")
    shop.total.to_have_text("€0.35")


def test_a_second_answer_on_a_slow_link_is_not_taken_for_the_next_question(shop, delay):
    shop.open(**SEPA)
    sell_oats(shop)
    shop.scan(TEA, MINTS)
    shop.bar.to_contain_text("Not on this receipt: Mints")
    shop.touch("Done")
    shop.question.to_contain_text("Green Tea")
    first = delay("**/kiosk/actions")
    shop.touch("No, not mine", "Yes, mine")
    first.release()
    shop.question.to_contain_text("Mints €0.35 Something has just changed")


def test_a_weighed_product_that_is_scanned_over_a_receipt_is_said_not_to_count(shop):
    shop.open(**SEPA)
    sell_oats(shop)
    shop.scan(POTATOES)
    shop.bar.to_have_text("That did not count: Potatoes Touch Done, and then scan it again.")
    shop.touch("Done")
    shop.heading.to_have_text(IDLE)


def test_a_keypad_that_is_left_counts_down_and_says_what_was_not_added(shop):
    shop.open_with_a_still_clock()
    begin_to_weigh(shop)
    shop.page.clock.run_for(29_000)
    shop.keypad.to_contain_text("This closes in 1 s.")
    shop.page.mouse.click(5, 5)
    shop.keypad.not_to_contain_text("This closes")
    shop.page.clock.run_for(29_000)
    expect(shop.page.locator("#digits")).to_have_text("1.5")
    shop.rig.clock.sleep(8)
    until(lambda: shop.rig.kiosk.next_screen(None, 0)["message"] is None)
    shop.page.clock.run_for(1000)
    shop.keypad.to_be_hidden()
    expect(shop.page.locator("#notice")).to_contain_text("That did not count Potatoes")
    shop.page.clock.run_for(30_000)
    shop.heading.to_have_text(IDLE)


@pytest.mark.parametrize(
    ("code", "words"), [(TEA, "Added: Green Tea"), (STRANGER, "Unknown product")]
)
def test_another_scan_closes_the_keypad_and_tells_of_both(shop, code, words):
    shop.open()
    shop.scan(OATS)
    begin_to_weigh(shop)
    shop.scan(code)
    shop.keypad.to_be_hidden()
    shop.bar.to_contain_text(words)
    shop.bar.to_contain_text("Not added: Potatoes")


@pytest.mark.parametrize(("code", "name"), [(POTATOES, "Potatoes"), (APPLES, "Apples")])
def test_the_next_weighed_product_never_finds_the_last_one_s_weight(shop, code, name):
    shop.open()
    begin_to_weigh(shop)
    shop.scan(code)
    expect(shop.page.locator("#digits")).to_have_text("")
    expect(shop.page.locator("#keypad-name")).to_contain_text(name)
    assert ("Potatoes" in shop.page.locator("#keypad .bar").inner_text()) == (code == APPLES)


def test_a_weight_in_the_pack_s_second_code_closes_the_keypad(shop):
    shop.open()
    shop.rig.kiosk.take(scan := shop.rig.record(APPLES))
    shop.keypad.to_be_visible()
    shop.rig.kiosk.amend(shop.rig.turn_over(scan, "3103000750"))
    shop.keypad.to_be_hidden()
    shop.bar.to_have_text("Added: Apples €2.10")


def test_a_case_says_how_many_it_holds(shop):
    shop.rig.stock_case()
    shop.open()
    shop.scan(TEA_CASE)
    shop.bar.to_have_text("Added: 12 \xd7 Green Tea €26.40")


def test_80_kg_is_asked_about(shop):
    shop.open()
    shop.scan(POTATOES)
    shop.touch(*"80", "Add")
    shop.question.to_contain_text("Does it really weigh 80 kg? Potatoes, €159.20")
    shop.touch("No, change it", *".08", "Add")
    shop.total.to_have_text("€0.16")
    shop.scan(POTATOES)
    shop.touch(*"25", "Add")
    shop.double_tap("Yes, add it")
    shop.total.to_have_text("€49.91")
    expect(shop.page.locator("dialog[open]")).to_have_count(0)


def test_a_payment_code_counts_down_and_comes_back_until_the_next_basket(shop):
    shop.open(**SEPA)
    sell_oats(shop)
    code, place = read_qr(shop.page.locator("#qr")), shop.page.locator("#qr").bounding_box()
    shop.touch("Done", "Last receipt")
    shop.heading.to_have_text("Pay €1.10")
    shop.rig.clock.sleep(45)
    expect(shop.page.get_by_role("timer")).to_contain_text("This closes in 15 s.")
    assert shop.page.locator("#qr").bounding_box() == place
    shop.rig.clock.sleep(15)
    shop.heading.to_have_text(IDLE)
    shop.station.monitor.post_turn({"camera": Fault("no frame")})
    shop.heading.to_have_text("Out of order")
    shop.touch("Last receipt")
    assert read_qr(shop.page.locator("#qr")) == code
    expect(shop.page.get_by_role("timer")).to_contain_text("Out of order")
    shop.station.monitor.post_turn({})
    shop.station.show()
    shop.touch("Done")
    shop.heading.to_have_text(IDLE)
    shop.scan(TEA)
    shop.touch("Start again", "Empty it")
    shop.heading.to_have_text(IDLE)
    expect(shop.button("Last receipt")).to_have_count(0)


def test_a_void_sale_loses_its_code_at_once(shop):
    shop.open(pay_text="Pay by phone.", **SEPA)
    sell_oats(shop)
    shop.rig.kiosk.mark([1], "void")
    shop.heading.to_have_text("Void €1.10")
    expect(shop.page.locator("#qr")).to_have_text("There is nothing to pay.")
    expect(shop.page.locator(".qr")).to_have_count(0)
    expect(shop.page.locator("#receipt")).not_to_contain_text("Pay by phone.")


def test_a_receipt_with_no_code_and_no_words_of_the_owner_s_still_says_how_to_pay(shop):
    shop.open(receipt_qr="none")
    sell_oats(shop)
    for part in "#qr", "#paper .how":
        expect(shop.page.locator(part)).to_have_text("Please ask a member of staff how to pay.")


def test_the_price_checker_shows_the_price_of_a_kilogram(shop):
    shop.open(mode="price")
    shop.scan(APPLES)
    expect(shop.page.locator("#price-amount")).to_have_text("€2.80/kg")
    shop.touch("No barcode", "Potatoes €1.99/kg")
    expect(shop.page.locator("#price-amount")).to_have_text("€1.99/kg")
    expect(shop.page.locator("dialog[open]")).to_have_count(0)


def test_a_dialogue_tells_of_the_station_s_fault(shop):
    shop.open()
    shop.touch("Type a number")
    shop.station.monitor.post_turn({"camera": Fault("no frame")})
    shop.keypad.to_contain_text("Out of order")


def test_buttons_that_come_late_leave_the_keypad_open_and_a_failure_is_told(shop, delay):
    shop.open()
    late = delay("**/kiosk/offers")
    shop.touch("No barcode")
    late.wait()
    with shop.page.expect_event("requestfailed"):
        shop.touch("Type a number")
    shop.keypad.to_be_visible()
    failing = delay("**/kiosk/offers")
    shop.touch("Cancel", "No barcode")
    failing.refuse("the list is locked")
    expect(shop.page.locator("#notice")).to_contain_text("The scanner has a fault.")


def test_a_touch_that_fails_is_told_although_a_scan_has_changed_the_view(shop, delay):
    shop.open()
    shop.touch("Type a number")
    shop.page.keyboard.type(MINTS)
    shop.page.evaluate(
        "import('./static/checkout/actions.js').then(({ send }) => send(() => null))"
    )
    entry = delay("**/kiosk/actions")
    shop.button("Enter").dispatch_event("click")
    entry.wait()
    shop.scan(OATS)
    shop.total.to_have_text("€1.10")
    entry.refuse(UNAVAILABLE)
    shop.keypad.to_contain_text("That did not work")


@pytest.mark.slow
@pytest.mark.parametrize("locale", ["en", "de", "fr", "es"])
def test_none_of_this_is_cut_off_in_any_language(shop, locale):
    page, said = shop.page, load_words(locale).gettext

    def sees(name, selector, sentence=""):
        expect(page.locator(selector)).to_be_visible()
        expect(page.locator(selector)).to_contain_text(said(sentence).partition("{")[0].strip())
        for width, height in (480, 800), (800, 480):
            page.set_viewport_size({"width": width, "height": height})
            page.evaluate("dispatchEvent(new Event('resize'))")
            look(page, name)

    def press(selector):
        page.clock.run_for(1100)  # Until it takes a touch.
        page.locator(selector).click()

    shop.open_with_a_still_clock(locale=locale, receipt_qr="none")
    shop.scan(POTATOES)
    shop.keypad.to_be_visible()
    page.clock.run_for(15_000)
    sees("left keypad", "#keypad", "Are you still there?")
    page.keyboard.type("80\n")
    sees("heavy", "#heavy")
    shop.scan(OATS)
    sees("dropped", "#basket", "Not added: {name}")
    press("#finish")
    sees("receipt", "#qr", "Please ask a member of staff how to pay.")
    shop.scan(TEA, MINTS, POTATOES)
    sees("weighed", "#receipt-bar", "Touch Done, and then scan it again.")
    shop.rig.clock.sleep(45)
    sees("closing", "#receipt-note")
    press("#done")
    sees("earlier", "#whose", "Last receipt")
    shop.scan(OATS, OATS)
    sees("before", "#whose", "Already yours")
    for left in "Mints", None:
        press("[data-verb=disown]")
        expect(page.locator("#unclaimed:visible .what")).to_have_text([left] if left else [])
    shop.rig.kiosk.take(shop.rig.turn_over(shop.rig.record(TEA), "3932840080"))
    sees("currency", "#basket-bar", "Priced in another currency")
    press("#finish")
    expect(page.locator("#receipt")).to_be_visible()
    shop.rig.kiosk.mark([2], "void")
    sees("void", "#qr", "There is nothing to pay.")
    press("#done")
    sees("way back", "#idle", "Last receipt")
