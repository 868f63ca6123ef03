"""Names, GS1 data and outputs on the status page, in headless Chromium."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from appliance.symbologies.advice import Advice
from decoder import Symbology
from tests.support.web import FAILING, WORKING, ean, visit
from web.contracts import Shop

MARKUP = "<img src=x onerror=alert(1)> &lt;"


@pytest.fixture
def outputs():
    return []


@pytest.fixture
def shop(station, service, outputs):
    service.add({"barcode": ean(1), "name": MARKUP})
    service.add({"barcode": ean(2), "name": "Oat milk"})
    station.serve(Shop(products=service, outputs=lambda: list(outputs)))
    return station


def test_names_are_shown_live_and_searched(page, shop):
    shop.scan(ean(2), ean(3))
    visit(page, shop)
    shop.scan(ean(1))
    expect(page.locator("#last-name")).to_have_text(MARKUP)
    expect(page.locator("#last-code")).to_have_text(ean(1))
    expect(page.locator("#announcer")).to_have_text(f"Scanned {MARKUP}")
    expect(page.locator("td .name")).to_have_text([MARKUP, "Oat milk"])
    page.get_by_role("searchbox").fill("milk")
    expect(page.locator("td.id")).to_have_text(["1"])
    shop.scan(ean(3), ean(2))
    expect(page.locator("td.id")).to_have_text(["5", "1"])
    expect(page.locator("#outputs")).to_be_hidden()


def test_a_scan_with_no_name_leads_to_the_product_list(page, shop, service, catalog):
    shop.scan(ean(2))
    visit(page, shop)
    link = page.get_by_role("link", name="Add to the product list")
    expect(page.locator("#last-name")).to_have_text("Oat milk")
    expect(link).to_be_hidden()
    catalog.note_unknown(f"0{ean(3)}", ean(3), "2026-01-02T03:04:05.000Z")
    shop.scan(ean(3))
    expect(page.locator("#last-name")).to_be_hidden()
    expect(page.get_by_role("link", name="Products 1 unknown")).to_be_visible()
    link.click()
    expect(page.get_by_role("dialog").get_by_label("Name")).to_be_focused()
    page.keyboard.type("Tea\n")
    expect(page.locator("#total")).to_have_text("3")
    assert service.get(ean(3)).name == "Tea"


def test_a_batch_and_an_expiry_appear_when_a_second_code_adds_them(browser, shop):
    with browser.new_context(locale="en-US", timezone_id="America/Los_Angeles") as west:
        visit(page := west.new_page(), shop)
        scan = shop.scan(ean(2))
        expect(page.locator("#last-name")).to_be_visible()
        shop.recorder.amend(replace(scan, batch="<b>7", expiry="2027-01-01"))
        expect(page.locator("#last-more dd")).to_have_text(["<b>7", "Jan 1, 2027"])
        expect(page.locator("td small span")).to_have_text(["Batch <b>7", "Expiry Jan 1, 2027"])


@pytest.mark.parametrize("width", [320, 1280])
def test_a_long_text_is_folded_and_nothing_widens_the_page(page, shop, service, outputs, width):
    outputs.append(replace(FAILING, target="x" * 300, cause="y" * 300))
    service.change(ean(2), {"name": "W" * 200})
    shop.scan(ean(2), text := "0123456789" * 700)
    page.set_viewport_size({"width": width, "height": 800})
    visit(page, shop)
    row = page.locator("#rows tr").first
    assert row.bounding_box()["height"] < 60
    row.locator("summary").press("Enter")
    expect(row.get_by_text(text)).to_be_visible()
    expect(page.locator("#outputs")).to_be_visible()
    assert page.locator("html").evaluate("(html) => html.scrollWidth") == width


def test_outputs_show_their_state_and_backlog(page, shop, outputs):
    outputs += WORKING, FAILING
    visit(page, shop)
    webhook = page.locator("#outputs li").filter(has_text="Webhook")
    expect(page.locator(".pill")).to_have_text(["Working", "Failing"])
    expect(webhook.locator("dd")).to_have_text(["1,200", "5", "2"])
    expect(webhook.locator(".cause")).to_have_text(FAILING.cause)
    expect(page.locator("#alert")).to_have_text(
        f"Webhook: scans are not being delivered. {FAILING.cause}"
    )
    outputs[1] = replace(FAILING, state="working", cause=None, backlog=0, delivered=1205)
    expect(webhook.locator("dd")).to_have_text(["0", "1,205", "2"])
    expect(page.locator("#announcer")).to_have_text("Webhook: Working")
    expect(page.locator("#alert")).to_be_empty()
    shop.hang_up()
    expect(page.locator(".pill")).to_have_text(["Not known"] * 2)


def test_the_navigation_has_the_parts_that_are_on(page, station, service):
    station.serve(Shop(products=service))
    visit(page, station)
    tabs = page.get_by_role("navigation", name="Pages", exact=True)
    expect(tabs.get_by_role("link")).to_have_text(["Status", "Products"], use_inner_text=True)
    tabs.get_by_role("link", name="Products").click()
    expect(tabs.locator("[aria-current]")).to_have_attribute("href", "/products")


def test_the_page_shows_how_far_the_decoder_is_compiled_and_then_its_advice(page, served):
    served.monitor.post_compiled(42)
    page.goto(served.server.url)
    expect(page.get_by_text("which is done only once: 42%")).to_be_visible()
    expect(page.locator("#type-advice")).to_be_hidden()
    served.monitor.post_compiled(None)
    served.monitor.post_advice(Advice(Symbology.ITF, True, 6).as_settings())
    expect(page.locator("#type-advice")).to_contain_text('add "itf" to read and set itf_length = 6')
