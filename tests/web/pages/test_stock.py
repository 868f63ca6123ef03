"""The page of counts, in headless Chromium."""

import io
import re

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from appliance.core.fault import Fault
from decoder import decode
from tests.support.common import barcode
from tests.support.web import ean
from web.contracts import Shop

MILK, TEA = ean(1), ean(2)


def count(station, *texts):
    for text in texts:
        station.monitor.post_scan(station.recorder.add(barcode(text), 0, counted=True).id)


def test_the_count_is_live_and_earlier_ones_are_kept(page, station, service):
    service.add({"barcode": MILK, "name": "<b>Milk", "quantity": "2"})
    service.add({"barcode": TEA, "name": "Tea", "quantity": "1"})
    station.serve(Shop(products=service, stock=True))
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(f"http://127.0.0.1:{station.port}/")
    page.get_by_role("link", name="Stock").click()
    expect(page.locator("#sums")).to_have_text("0 items, 3 missing, 0 extra")
    count(station, MILK, TEA, "BOX")
    rows = expect(page.locator("#rows tr"))
    rows.to_have_text(["BOX101 extra", f"Tea{TEA}11", f"<b>Milk{MILK}121 missing"])
    assert page.locator("html").evaluate("(html) => html.scrollWidth") == 320
    with station.recorder.stocktake() as stocktake:
        stocktake.begin()
        stocktake.set_sign(-1)
        stocktake.set_times(12)
    expect(page.get_by_role("status")).to_have_text("Subtracting. The next item counts 12 times.")
    expect(page.locator("#sums")).to_contain_text("0 items")
    page.get_by_label("Count", exact=True).select_option("1")
    page.get_by_label("Only differences").check()
    rows.to_have_count(2)
    page.reload()
    rows.to_have_text(["BOX101 extra", f"<b>Milk{MILK}121 missing"])
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    assert f'"{TEA}","Tea",1,1,0,0' in download.value.path().read_text()


@pytest.fixture
def long_count(page, station, service):
    for item in range(1, 61):
        service.add({"barcode": ean(item), "name": f"Item {item:02}", "quantity": "12000"})
    station.show()
    station.serve(Shop(products=service, stock=True))
    page.set_viewport_size({"width": 320, "height": 640})
    page.goto(f"{station.server.url}stock")
    expect(page.locator("#page-number")).to_have_text("1 to 50 of 60")


def test_on_a_phone_a_code_stays_on_one_line_and_the_next_page_starts_at_its_top(page, long_count):
    assert page.locator("#rows small").first.bounding_box()["height"] < 20
    page.get_by_role("button", name="Next").click()
    expect(page.get_by_text("Item 51")).to_be_in_viewport(ratio=1)
    page.get_by_role("button", name="Previous").click()
    expect(page.get_by_text("Item 01")).to_be_in_viewport(ratio=1)


def test_a_late_page_does_not_cover_the_one_that_was_asked_for_since(page, long_count, delay):
    slow = delay(re.compile("api/stock.*offset=50"))
    page.get_by_role("button", name="Next").click()
    slow.wait()
    with page.expect_event("requestfailed", lambda request: "offset=50" in request.url):
        page.go_back()
    expect(page.locator("#lines")).to_have_attribute("aria-busy", "false")
    expect(page.locator("#page-number")).to_have_text("1 to 50 of 60")


def test_it_is_not_green_while_the_camera_is_dead(page, station, long_count):
    mode, green = expect(page.locator("#mode")), "rgb(10, 110, 56)"
    mode.to_have_css("color", green)
    station.monitor.post_turn({"camera": Fault("Is it plugged in?")})
    expect(page.get_by_role("alert")).to_have_text("The camera is not working. Is it plugged in?")
    mode.not_to_have_css("color", green)


def test_every_card_on_the_sheet_reads(page, station):
    station.serve(Shop(stock=True))
    page.goto(f"http://127.0.0.1:{station.port}/stock")
    page.get_by_label("A further multiplier").fill("999")
    page.get_by_role("button", name="sheet of cards").click()
    expect(page.locator("svg")).to_have_count(18)
    page.locator("body").evaluate("(body) => { body.style.zoom = 1.6 }")
    sheet = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("L")
    boxes = (card.bounding_box().values() for card in page.locator("svg").all())
    cards = (np.asarray(sheet.crop((x, y, x + wide, y + high))) for x, y, wide, high in boxes)
    texts = [code.text for card in cards for code in decode(card)]
    assert (len(texts), texts[-1]) == (18, "SS:X999")
    assert texts[:5] == ["SS:NEW", "SS:IN", "SS:OUT", "SS:UNDO", "SS:X1"]


def test_the_routes_name_what_is_wrong(station):
    assert "stock.enabled" in station.app().test_client().get("/api/stock").json["error"]
    client = station.app(Shop(stock=True)).test_client()
    assert client.get("/api/stock?count=7").json == {"error": "there is no count 7"}
    assert client.get("/stock/cards?times=1000").status_code == 400


def test_a_count_is_begun_corrected_and_taken_as_the_expected_stock(page, station, service):
    case = {"codes": [(ean(9), "6")]}
    service.add({"barcode": MILK, "name": "Milk", "quantity": "2", **case})
    service.add({"barcode": TEA, "name": "Tea", "quantity": "4"})
    service.add({"barcode": ean(3), "name": "Salt", "quantity": "1"})
    service.add({"barcode": ean(4), "name": "Not stocked"})
    count(station, TEA)
    station.serve(Shop(products=service, stock=True))
    page.set_viewport_size({"width": 360, "height": 640})
    page.on("dialog", lambda question: question.accept())
    page.goto(f"{station.server.url}stock")
    page.get_by_role("button", name="Begin a new count").click()
    expect(page.locator("#toast")).to_contain_text("Count no. 2 has begun")
    page.get_by_role("button", name="Take as expected").click()
    page.locator("#failures p", has_text="Nothing has been counted").get_by_text("Close").click()
    count(station, ean(9), "BOX")
    for name, right in ("Milk", "5"), ("Tea", "3"), ("BOX", "2"):
        page.get_by_role("row").filter(has_text=name).get_by_role("button").click()
        page.get_by_label("Correct count").fill(right)
        page.keyboard.press("Enter")
        expect(page.locator("#toast")).to_contain_text(f"“{name}” is now {right}")
    count(station, MILK)
    expect(page.locator("#sums")).to_have_text("11 items, 2 missing, 6 extra")
    page.get_by_role("button", name="Take as expected").click()
    expect(page.locator("#sums")).to_have_text("11 items, 0 missing, 2 extra")
    assert [product.quantity for product in service.page(9)] == [6, 3, 0, None]
    assert service.get(ean(9)).name == "Milk"
    assert [tally.quantity for tally in station.history.stock(1)] == [1]


@pytest.mark.parametrize(
    ("body", "status"),
    [({"code": TEA, "count": 1}, 404), ({"code": MILK}, 400)]
    + [({"code": MILK, "count": wrong}, 400) for wrong in (-1, 10**6, 1.5, "2", True)],
)
def test_a_wrong_correction_changes_nothing(station, body, status):
    count(station, MILK)
    client = station.app(Shop(stock=True)).test_client()
    assert client.post("/api/stock/corrections", json=body).status_code == status
    assert [tally.quantity for tally in station.history.stock(1)] == [1]
