"""What holds for all of the owner's pages, in headless Chromium."""

import pytest
from playwright.sync_api import expect

from appliance.checkout.kiosk import Kiosk
from appliance.core.fault import Fault
from tests.support.web import FAILING, ean, log_in
from web.contracts import Shop

PAGES = ["", "products", "stock", "sales", "tv"]


@pytest.fixture
def context_options():
    return {"viewport": {"width": 320, "height": 568}, "has_touch": True}


@pytest.fixture
def outputs():
    return []


@pytest.fixture
def url(page, display, station, service, catalog, outputs):
    """Of a station with every part, and a password."""
    catalog.note_unknown(f"0{ean(1)}", ean(1), "2026-01-02T03:04:05.000Z")
    outputs.append(FAILING)
    station.lock()
    kiosk = display.rig.start(Kiosk).kiosk
    station.serve(Shop(products=service, checkout=kiosk, stock=True, outputs=outputs.copy))
    page.goto(station.server.url)
    log_in(page)
    expect(page.locator("#state")).to_have_text("Scanning")
    return station.server.url


@pytest.mark.parametrize("path", PAGES)
def test_it_fits_a_phone_and_keeps_the_stations_faults_in_view(page, station, url, path):
    page.goto(url + path)
    alert = page.locator("#alert")
    expect(alert).to_contain_text("Webhook: scans are not being delivered.")
    assert page.locator("html").evaluate("(html) => html.scrollWidth") == 320
    page.evaluate("scrollTo(0, 9999)")
    station.monitor.post_turn({"storage": Fault("The disk is full.")})
    expect(alert.locator("p").first).to_have_text("Scans are not being stored. The disk is full.")
    expect(alert).to_be_in_viewport(ratio=1)
    station.hang_up()
    expect(alert).to_have_text("The station is not answering. This page keeps trying to reach it.")


@pytest.mark.parametrize("path", PAGES)
def test_it_leads_to_the_login_when_the_session_ends(page, url, path):
    page.goto(url + path)
    expect(page.locator("#alert")).to_contain_text("Webhook")
    page.context.clear_cookies()
    log_in(page)
    expect(page).to_have_url(url + path)


def test_the_number_of_unknown_products_follows_on_another_page(page, url, service):
    page.goto(f"{url}sales")
    expect(page.locator("#unknown-count")).to_have_text("1")
    service.dismiss(ean(1))
    expect(page.locator("#unknown-badge")).to_be_hidden()


def test_a_networks_own_login_page_is_not_taken_for_an_answer(page, url):
    page.route("**/api/status", lambda route: route.fulfill(body="<h1>Welcome to our Wi-Fi"))
    expect(page.locator("#state")).to_have_text("Offline")


@pytest.mark.parametrize(
    ("path", "status", "cause"),
    [
        ("stock", 404, "Stocktaking is off: see stock.enabled in the settings."),
        ("sales", 404, "was not found"),
        ("products/labels?barcode=7&barcode=<b>8", 404, 'No product has the barcode "<b>8".'),
        ("products/labels?barcode=7&barcode=é", 400, 'The barcode "é" has a character that'),
        ("api/scans.csv?from=never", 400, "never"),
    ],
)
def test_an_error_is_a_page_for_a_person_and_json_for_a_program(
    page, station, service, path, status, cause
):
    for code in "7", "é":
        service.add({"barcode": code, "name": "Tea"})
    station.serve(Shop(products=service))
    assert page.goto(station.server.url + path).status == status
    expect(page.get_by_role("alert")).to_contain_text(cause)
    reply = station.app(Shop(products=service)).test_client().get(f"/{path}")
    assert (reply.status_code, list(reply.json)) == (status, ["error"])


def test_a_missing_password_file_is_explained_on_a_page(page, locked):
    locked.password_file.unlink()
    locked.clock.sleep(60)
    assert page.goto(locked.server.url).status == 503
    expect(page.get_by_role("alert")).to_contain_text("The station cannot read its password")
    expect(page.get_by_text("till")).to_have_count(0)
