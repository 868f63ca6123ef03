"""Questions to the history, in headless Chromium."""

import csv
from contextlib import closing
from datetime import datetime, time, timedelta

import pytest
from playwright.sync_api import expect

from appliance.history.records import Recorder
from tests.support.common import barcode
from tests.support.time_zones import BERLIN, time_zone
from tests.support.web import ean, log_in, visit
from web.contracts import Shop

OAT, GOAT = ean(1), ean(2)
PHONE = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def shop(station, service, tmp_path):
    """Yesterday from 08:00 to 18:00, every 20 minutes: oat milk, oat milk, goat milk."""
    service.add({"barcode": OAT, "name": "Oat Milk"})
    service.add({"barcode": GOAT, "name": "Goat Milk"})
    with time_zone(BERLIN):
        opening = datetime.combine(datetime.now().date() - timedelta(days=1), time(8))
        times = (opening + timedelta(minutes=20 * step) for step in range(30))
        with closing(Recorder(tmp_path, "till", clock=times.__next__)) as recorder:
            for text in [OAT, OAT, GOAT] * 10:
                recorder.add(barcode(text), 0)
        station.scan(OAT)
        station.serve(Shop(products=service))
        yield station


def button(page, name):
    return page.get_by_role("button", name=name)


def ids(page):
    return expect(page.locator("td.id"))


def numbers(first, last):
    return [str(number) for number in range(first, last - 1, -1)]


def test_how_many_yesterday_between_two_and_three_on_a_phone_in_another_zone(browser, shop):
    with browser.new_context(**PHONE, locale="en-GB", timezone_id="America/New_York") as phone:
        visit(page := phone.new_page(), shop)
        button(page, "Yesterday").tap()
        hour = button(page, "14: 3 scans")
        expect(hour.locator("span")).to_be_visible()
        assert min(hour.bounding_box()[side] for side in ("width", "height")) >= 44
        hour.tap()
        button(page, "Totals").tap()
        answer = [f"Oat Milk{OAT}2", f"Goat Milk{GOAT}1"]
        expect(page.locator("#totals tr")).to_have_text(answer)
        expect(page.locator("#any-time")).to_contain_text("14:00 \N{EN DASH} 15:00")
        assert page.locator("html").evaluate("(html) => html.scrollWidth") == 375
        page.reload()
        expect(page.locator("#totals tr")).to_have_text(answer)
        button(page, "Goat Milk 952").tap()
        expect(page.locator("td.when")).to_contain_text(["14:40:00"])
        for matches in "3 scans of 2 products", "3 scans", "30 scans":
            page.go_back()
            expect(page.locator("#matches")).to_have_text(matches)


def test_a_period_is_typed_and_a_wrong_one_is_explained(page, shop):
    visit(page, shop)
    button(page, "Yesterday").click()
    page.get_by_text("From, to").click()
    page.get_by_label("From: time of day").fill("16:30")
    ids(page).to_have_text(numbers(30, 27))
    page.get_by_label("To: time of day").fill("09:00")
    expect(page.locator("#no-rows")).to_contain_text("is later than to")
    page.locator("#any-time").click()
    ids(page).to_have_text(numbers(31, 24))


def exported(page):
    with page.expect_download() as download:
        page.get_by_role("link", name="CSV").click()
    with download.value.path().open(newline="") as file:
        return [row["text"] for row in csv.DictReader(file)]


def test_a_search_shows_its_products_and_one_can_be_picked(page, shop):
    page.clock.install()
    visit(page, shop)
    ids(page).to_have_count(8)
    page.clock.pause_at(datetime.now() + timedelta(seconds=1))  # So typing never pauses.
    page.get_by_role("searchbox").fill("goat")
    assert exported(page) == [GOAT] * 10
    page.clock.resume()
    page.get_by_role("searchbox").fill("Oat Milk")
    expect(page.locator("#matches")).to_have_text("31 scans of 2 products")
    button(page, "Oat Milk 21").click()
    expect(page.locator("#any-product")).to_have_text("Oat Milk")
    assert exported(page) == [OAT] * 21


def test_newer_skips_no_scan_that_came_meanwhile(page, shop):
    visit(page, shop)
    ids(page).to_have_text(numbers(31, 24))
    button(page, "Older").click()
    ids(page).to_have_text(numbers(23, 16))
    shop.scan(*[GOAT] * 10)
    page.reload()
    ids(page).to_have_text(numbers(23, 16))
    for newest in 31, 39, 41:
        button(page, "Newer").click()
        ids(page).to_have_text(numbers(newest, newest - 7))
    expect(button(page, "Newer")).to_be_disabled()


def test_rows_get_their_date_at_midnight_their_name_and_their_refusal(page, shop, service):
    scan = shop.scan(ean(3))
    page.clock.install()
    visit(page, shop)
    row = page.locator("#rows tr").first
    expect(row.locator("time")).to_contain_text(":")
    expect(row.locator("time")).not_to_contain_text(",")
    page.clock.set_system_time(datetime.now() + timedelta(days=1))
    expect(row.locator("time")).to_contain_text(",")
    service.add({"barcode": ean(3), "name": "Tea"})
    shop.recorder.note_refusal(scan, "expired")
    expect(row).to_contain_text(f"Tea{ean(3)}Refused: past its expiry date")
    expect(page.locator("#last-name")).to_have_text("Tea")


@pytest.mark.slow
def test_more_windows_than_connections_all_stay_live(page, served):
    windows = [page, *(page.context.new_page() for _ in range(6))]
    for window in windows:
        visit(window, served)
    served.scan("for all")
    for window in windows:
        expect(window.locator("#last-code")).to_have_text("for all")
        expect(window.get_by_role("status")).to_have_text("Scanning")
    expect(page.locator("#no-picture")).to_contain_text("Other windows")
    for window in windows[1:]:
        window.close()
    expect(page.locator("#picture")).to_be_visible()


def test_an_error_from_the_station_is_shown_with_its_cause(page, locked):
    page.goto(f"http://127.0.0.1:{locked.port}/")
    log_in(page)
    expect(page.get_by_role("status")).to_have_text("Scanning")
    locked.password_file.unlink()
    locked.clock.sleep(60)
    expect(page.get_by_role("alert")).to_contain_text("cannot read its password")


@pytest.mark.parametrize("view", ["Scans", "Totals"])
def test_a_row_is_named_in_place_while_scans_come(page, station, service, view):
    codes = "9780306406157", OAT, "BOX-7"
    station.scan(*codes)
    station.show()
    station.serve(Shop(products=service))
    page.set_viewport_size(PHONE["viewport"])
    visit(page, station)
    page.get_by_role("button", name=view, exact=True).click()
    links = page.get_by_role("link", name="Look up")
    expect(links).to_have_count(2)
    assert sorted(links.evaluate_all("(all) => all.map((link) => link.href)")) == [
        "https://openlibrary.org/isbn/9780306406157",
        f"https://world.openfoodfacts.org/product/{OAT}",
    ]
    for code in codes:
        button(page, f"Name {code}").click()
        page.keyboard.type(f"<b>Item {code[:3]}")
        if code == codes[-1]:
            with page.expect_response(lambda reply: "/api/scans" in reply.url):
                station.scan(*[codes[0]] * 9)
        page.keyboard.press("Enter")
        expect(page.locator("#toast")).to_contain_text(f"<b>Item {code[:3]}")
        assert service.get(code).name == f"<b>Item {code[:3]}"
    expect(page.locator("#results .naming:visible")).to_have_count(0)
