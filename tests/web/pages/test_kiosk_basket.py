"""The basket, the receipt and the price checker in headless Chromium, on the station's display."""

import pytest
from playwright.sync_api import expect

from appliance.core.fault import Fault
from tests.support.kiosk_display import read_qr
from tests.support.kiosk_rig import CHEESE_LABEL, MINTS, OATS, STRANGER, TEA, number
from web.auth.caller import DISPLAY_ADDRESS

IDLE = "Scan an item"
NAMES = "<img src=x onerror=alert(1)>", "W" * 200, "חלב טרי 3%", "&lt;b&gt; {{ 7*7 }}"
# Pixels on the shortest side of a button.
FINGER = 48


def test_quantities_remove_undo_reload_and_start_again(display):
    display.open()
    display.scan(OATS, TEA, CHEESE_LABEL)
    display.total.to_have_text("€6.53")
    expect(display.page.get_by_role("listitem").last).to_contain_text("0.250 kg \xd7 €12.90/kg")
    expect(display.button("One more: Cheese")).to_have_count(0)
    display.double_tap("One more: Rolled Oats")
    display.total.to_have_text("€8.73")
    display.touch("One fewer: Rolled Oats")
    display.double_tap("Remove Green Tea")
    display.total.to_have_text("€5.43")
    display.page.reload()
    display.touch("Undo")
    display.bar.to_have_text("Undone: Green Tea There is now 1 in the basket.")
    expect(display.page.locator("#lines .name")).to_have_text(
        ["Rolled Oats", "Green Tea", "Cheese"]
    )
    display.touch("Start again", "Keep it")
    display.total.to_have_text("€7.63")
    display.touch("Start again", "Empty it")
    display.heading.to_have_text(IDLE)


def test_the_keypad_checks_the_number_and_lets_it_be_mended(display):
    display.open()
    display.touch("Type a number", *MINTS[:-1], "1", "Enter")
    expect(display.page.get_by_role("alert")).to_contain_text("not right")
    display.touch("Delete a digit", MINTS[-1])
    display.double_tap("Enter")
    display.total.to_have_text("€0.35")
    display.touch("Type a number")
    display.page.keyboard.type(f"{STRANGER}\n")
    expect(display.page.get_by_role("alert")).to_contain_text("Unknown product")
    expect(display.page.locator("#digits")).to_have_text(STRANGER)
    for _ in STRANGER:
        display.page.keyboard.press("Backspace")
    display.touch(*OATS[:2])
    display.page.keyboard.type(f"{OATS[2:]}\n")
    display.total.to_have_text("€1.45")
    expect(display.page.get_by_role("dialog")).to_have_count(0)


def test_each_refusal_has_its_message(display):
    display.open()
    display.scan(STRANGER)
    display.heading.to_have_text("Unknown product")
    display.scan(OATS)
    display.scan(TEA, expiry="2020-01-01")
    display.bar.to_contain_text("Past its date: Green Tea")
    expect(display.page.locator("#announcer")).to_contain_text("Past its date. Green Tea.")
    display.total.to_have_text("€1.10")


def test_a_scan_under_the_finger_stops_the_finish_and_a_double_tap_is_one_sale(display):
    display.open()
    display.scan(OATS)
    display.button("Finish").hover()
    display.page.mouse.down()
    display.scan(TEA)
    display.total.to_have_text("€3.30")
    display.page.mouse.up()
    display.bar.to_contain_text("Something has just changed")
    assert display.rig.sales.newest(1) == []
    display.double_tap("Finish")
    display.heading.to_have_text("Pay €3.30")
    (sale,) = display.rig.sales.oldest()
    assert read_qr(display.page.locator("#qr")) == f"SALE:{sale.reference}:3.30:EUR"
    display.bar.to_contain_text(f"Sale {sale.reference}")
    expect(display.button("Print")).to_have_count(0)
    display.scan(MINTS)
    display.bar.to_contain_text("Not on this receipt: Mints")
    display.touch("Done", "Yes, mine")
    display.total.to_have_text("€0.35")


def test_the_countdown_can_be_stopped_and_otherwise_clears(display):
    display.open()
    display.scan(OATS)
    display.total.to_have_text("€1.10")
    display.rig.clock.sleep(120)
    expect(display.page.get_by_role("alertdialog")).to_contain_text("30 s")
    display.touch("I am still here")
    expect(display.page.get_by_role("alertdialog")).to_have_count(0)
    display.rig.clock.sleep(120)
    expect(display.page.get_by_role("alertdialog")).to_contain_text("30 s")
    display.rig.clock.sleep(29)
    expect(display.page.get_by_role("alertdialog")).to_contain_text("in 1 s")
    display.rig.clock.sleep(1)
    display.heading.to_have_text(IDLE)


def test_the_receipt_alone_is_printed_and_fits_any_paper(display):
    page = display.page
    display.rig.stock(TEA, NAMES[1], "2.20")
    display.open(print_button=True, receipt_qr="barcodes", receipt_heading=("Corner Shop",))
    display.scan(OATS, TEA)
    display.total.to_have_text("€3.30")
    page.evaluate("() => { window.print = () => (document.title = 'printed'); }")
    display.touch("Finish", "Print")
    expect(page).to_have_title("printed")
    page.emulate_media(media="print", color_scheme="dark")
    for millimetres in 58, 80, 210:
        width = round(millimetres / 25.4 * 96)
        page.set_viewport_size({"width": width, "height": 1100})
        assert page.evaluate("document.documentElement.scrollWidth") == width
        assert read_qr(page.locator("#paper")) == f"{OATS}\r{TEA}"
    expect(page.locator("button:visible")).to_have_count(0)
    page.emulate_media(media="screen")
    display.rig.clock.sleep(60)
    display.heading.to_have_text(IDLE)


def test_faults_a_loss_and_a_return_in_each_mode(display):
    display.open()
    display.station.monitor.post_turn({"storage": Fault("full")})
    display.heading.to_have_text("Out of order")
    display.scan(OATS)
    display.total.to_have_text("€1.10")
    display.rig.clock.sleep(10)
    display.bar.to_contain_text("Out of order")
    display.station.hang_up()
    display.heading.to_have_text("Not available")
    display.station.monitor.post_turn({})
    display.restart()
    display.touch("One more: Rolled Oats")
    display.total.to_have_text("€2.20")
    display.station.hang_up()
    display.station.serve()
    expect(display.page.locator("#code")).to_be_attached()
    display.restart(mode="price")
    display.heading.to_have_text("Scan an item for its price")


@pytest.mark.parametrize(
    ("path", "lost"),
    [
        ("kiosk", "static/shared/common.js"),
        ("kiosk", "static/shared/base.css"),
        ("display", "static/kiosk/display.js"),
        ("display", "kiosk"),
    ],
)
def test_a_page_that_loses_the_station_while_it_loads_comes_back(display, path, lost):
    display.restart()
    page, address = display.page, f"http://{DISPLAY_ADDRESS}:{display.station.port}"
    page.route(f"{address}/{lost}", lambda route: route.abort(), times=1)
    page.goto(f"{address}/{path}")
    display.station.hang_up()
    with page.expect_response(f"{address}/{lost}"):
        display.restart()
    shown = page if path == "kiosk" else page.frame_locator("iframe")
    expect(shown.locator("#idle")).to_be_visible()


def test_the_price_checker_shows_one_product_and_then_idles(display):
    display.open(mode="price", locale="nl-BE")
    display.scan(OATS, CHEESE_LABEL)
    display.heading.to_have_text("Cheese")
    expect(display.page.locator("#price")).to_contain_text("€ 3,23 0,250 kg \xd7 € 12,90/kg")
    display.touch("Type a number", *MINTS, "Enter")
    display.heading.to_have_text("Mints")
    display.rig.clock.sleep(8)
    display.heading.to_have_text("Scan an item for its price")


def test_amounts_are_written_exactly(display):
    display.open()
    written = display.page.evaluate(
        """async (cases) => {
            const { money } = await import("./static/shared/amounts.js");
            return cases.map(([amount, currency]) => money(amount, { currency }));
        }""",
        [["90071992547409.93", "USD"], ["1200", "JPY"], ["0.125", "KWD"], ["1.50", ""]],
    )
    assert written == ["$90,071,992,547,409.93", "¥1,200", "KWD\xa00.125", "1.50"]


@pytest.mark.parametrize("size", [(800, 480), (480, 800), (1080, 1920)])
def test_a_long_basket_of_awkward_names_stays_text_and_within_reach(display, size):
    page, numbers = display.page, [number(f"9520000000{n:02d}") for n in range(24)]
    names = [NAMES[place % len(NAMES)] for place in range(len(numbers))]
    for digits, name in zip(numbers, names, strict=True):
        display.rig.stock(digits, name, "99999.99")
    display.open(size)
    display.scan(*numbers)
    display.total.to_have_text("€2,399,999.76")
    assert page.locator("#lines .name").all_text_contents() == names
    expect(page.locator("#lines .newest [name=remove]")).to_be_in_viewport(ratio=1)
    assert page.locator("#lines").evaluate("list => list.scrollWidth == list.clientWidth")
    for opener, within in (None, "#basket .panel"), ("Type a number", "#keypad"):
        if opener:
            display.touch(opener)
        for part in page.locator(within).locator("button:visible, .figure").all():
            expect(part).to_be_in_viewport(ratio=1)
    sides = "all => all.flatMap(button => [button.offsetWidth, button.offsetHeight])"
    assert min(page.locator("button:visible").evaluate_all(sides)) >= FINGER
    display.touch("Cancel", "Finish")
    for part in "#due", "#qr", "#done":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    display.restart(mode="price")
    display.scan(numbers[1])
    display.heading.to_have_text(NAMES[1])
    for part in page.locator("#price div > :visible, #price button:visible").all():
        expect(part).to_be_in_viewport(ratio=1)


def test_a_receipt_opens_at_its_top_and_is_good_during_a_fault(display):
    paper = display.page.locator("#paper")
    display.open()
    display.scan(*[CHEESE_LABEL] * 12)
    display.total.to_have_text("€38.76")
    display.touch("Finish")
    display.heading.to_have_text("Pay €38.76")
    assert paper.evaluate("paper => (paper.scrollTop = 200, paper.scrollTop)") == 200
    display.touch("Done")
    display.heading.to_have_text(IDLE)
    display.scan(*[CHEESE_LABEL] * 13)
    display.station.monitor.post_turn({"camera": Fault("no frame")})
    display.total.to_have_text("€41.99")
    expect(display.page.locator("body")).to_have_attribute("data-state", "fault")
    display.touch("Finish")
    display.bar.to_contain_text("Thank you")
    assert paper.evaluate("paper => paper.scrollTop") == 0


def test_a_newcomer_is_asked_about_an_abandoned_basket(display):
    display.open()
    display.scan(OATS, OATS)
    display.total.to_have_text("€2.20")
    display.rig.clock.sleep(125)
    expect(display.page.get_by_role("alertdialog")).to_contain_text("Are you still there?")
    display.scan(MINTS)
    question = expect(display.page.get_by_role("alertdialog"))
    question.to_contain_text("before your scan. Are they yours too? 2 \xd7 Rolled Oats €2.20")
    display.touch("No, not mine")
    display.total.to_have_text("€0.35")
