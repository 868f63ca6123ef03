"""The basket, the receipt and the price checker in headless Chromium, on the station's display."""

import io
from contextlib import closing

import pytest
import zxingcpp
from PIL import Image
from playwright.sync_api import expect

from appliance.checkout.kiosk import Kiosk
from appliance.core.fault import Fault
from tests.support.kiosk_rig import CHEESE_LABEL, MINTS, OATS, STRANGER, TEA, Rig, number
from web.auth.caller import DISPLAY_ADDRESS
from web.contracts.shop import Shop

IDLE = "Scan an item"
NAMES = "<img src=x onerror=alert(1)>", "W" * 200, "חלב טרי 3%", "&lt;b&gt; {{ 7*7 }}"
# Pixels on the shortest side of a button.
FINGER = 48


class Display:
    def __init__(self, page, station, rig):
        self.page, self.station, self.rig = page, station, rig
        self.total = expect(page.locator("#total"))
        self.heading = expect(page.get_by_role("heading", level=1))
        self.bar = expect(page.locator(".bar:visible"))

    def open(self, size=(800, 480), **options):
        self.restart(**options)
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.goto(f"http://{DISPLAY_ADDRESS}:{self.station.port}/kiosk")
        self.heading.to_contain_text(IDLE)

    def restart(self, **options):
        self.station.hang_up()
        self.rig.stop()
        self.station.serve(Shop(checkout=self.rig.start(Kiosk, **options).kiosk))

    def scan(self, *texts, **details):
        for text in texts:
            self.rig.kiosk.take(self.rig.record(text, **details))

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def touch(self, *names):
        for name in names:
            self.button(name).click()

    def double_tap(self, name):
        """In one task, so that a slow machine cannot stretch it."""
        self.button(name).hover()
        self.button(name).evaluate("button => { button.click(); button.click(); }")


@pytest.fixture
def display(page, station, tmp_path):
    station.show()
    with closing(Rig(tmp_path, station.monitor)) as rig:
        yield Display(page, station, rig)
        station.hang_up()


def read_qr(locator):
    (code,) = zxingcpp.read_barcodes(Image.open(io.BytesIO(locator.screenshot())).convert("L"))
    return code.bytes.decode()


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
    expect(display.page.locator("#lines .name")).to_have_text(
        ["Rolled Oats", "Green Tea", "Cheese"]
    )
    display.touch("Start again", "Keep it")
    display.total.to_have_text("€7.63")
    display.touch("Start again", "Empty it")
    display.heading.to_have_text(IDLE)


def test_a_second_tap_does_not_remove_the_line_that_moves_up(display):
    page = display.page
    page.clock.install(time=0)
    display.open()
    display.scan(OATS, TEA)
    display.total.to_have_text("€3.30")
    display.button("Remove Rolled Oats").hover()
    page.clock.pause_at(page.evaluate("Date.now()") / 1000 + 2)
    for _ in range(2):
        page.mouse.down()
        page.mouse.up()
        display.total.to_have_text("€2.20")
    page.clock.resume()
    display.touch("One more: Green Tea")
    display.total.to_have_text("€4.40")


def test_the_keypad_checks_the_number_and_lets_it_be_mended(display):
    display.open()
    display.touch("Type a number", *MINTS[:-1], "1", "Enter")
    expect(display.page.get_by_role("alert")).to_contain_text("not right")
    display.touch("Delete a digit", MINTS[-1])
    display.double_tap("Enter")
    display.total.to_have_text("€0.35")
    display.touch("Type a number")
    display.page.keyboard.type(f"{OATS}\n")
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
    display.touch("Done")
    display.total.to_have_text("€0.35")


def test_the_countdown_can_be_stopped_and_otherwise_clears(display):
    display.open()
    display.scan(OATS)
    display.total.to_have_text("€1.10")
    display.rig.clock.sleep(125)
    expect(display.page.get_by_role("alertdialog")).to_contain_text("25 s")
    display.touch("I am still here")
    expect(display.page.get_by_role("alertdialog")).to_have_count(0)
    display.rig.clock.sleep(149)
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


def test_the_price_checker_shows_one_product_and_then_idles(display):
    display.open(mode="price", locale="de-DE")
    display.scan(OATS, CHEESE_LABEL)
    display.heading.to_have_text("Cheese")
    expect(display.page.locator("#price")).to_contain_text("3,23 € 0,250 kg \xd7 12,90 €/kg")
    display.touch("Type a number", *MINTS, "Enter")
    display.heading.to_have_text("Mints")
    display.rig.clock.sleep(8)
    display.heading.to_have_text("Scan an item for its price")


def test_amounts_are_written_exactly(display):
    display.open()
    written = display.page.evaluate(
        """async (cases) => {
            const { money } = await import("./static/shared/amounts.js");
            return cases.map(([amount, currency]) => money(amount, { currency, locale: "" }));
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
        for part in page.locator(within).locator("button, .figure").all():
            expect(part).to_be_in_viewport(ratio=1)
    sides = "all => all.flatMap(button => [button.offsetWidth, button.offsetHeight])"
    assert min(page.locator("button:visible").evaluate_all(sides)) >= FINGER
    display.touch("Cancel", "Finish")
    for part in "#due", "#qr", "#done":
        expect(page.locator(part)).to_be_in_viewport(ratio=1)
    display.restart(mode="price")
    display.scan(numbers[1])
    display.heading.to_have_text(NAMES[1])
    for part in page.locator("#price > :visible").all():
        expect(part).to_be_in_viewport(ratio=1)
