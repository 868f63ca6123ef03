"""The stored sales, for a till and on the owner's page."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from appliance.checkout.kiosk import Kiosk
from tests.support.kiosk_rig import OATS, TEA, Rig
from web.contracts.shop import Shop
from web.routes.sales import DEFAULT_PAGE

COUNT = DEFAULT_PAGE + 2
NAME = "<img src=x onerror=alert(1)>"


@pytest.fixture
def rig(station, tmp_path):
    """Sale n is of n packs of oats and one of tea."""
    with closing(Rig(tmp_path)) as rig:
        rig.start().stock(TEA, NAME, "2.20")
        for quantity in range(1, COUNT + 1):
            rig.scan(OATS, TEA)
            rig.act("quantity", line=1, quantity=quantity)
            rig.act("finish")
        rig.stop()
        yield rig.start(Kiosk, locale="de-DE")


@pytest.fixture
def client(station, rig):
    return station.app(Shop(checkout=rig.kiosk)).test_client()


def test_pages_lead_through_every_sale_and_each_can_be_looked_up(client):
    sales, address = [], "/api/sales?limit=9"
    while address:
        found = client.get(address).json
        sales, address = sales + found["sales"], found["next"]
    assert [sale["id"] for sale in sales] == list(range(COUNT, 0, -1))
    for key in "id", "reference":
        assert client.get(f"/api/sales/{sales[-1][key]}").json == sales[-1]
    for wrong, status in (
        ("/99", 404),
        ("/0", 404),
        ("/x", 400),
        ("/" + "9" * 30, 400),
        ("?limit=0", 400),
    ):
        assert client.get(f"/api/sales{wrong}").status_code == status


def test_a_download_and_a_file_that_cannot_be_read(client, rig):
    with client.get("/api/sales.csv?format=spreadsheet") as download:
        assert download.text.startswith("\ufeffid,reference,")
        assert download.text.count(f'"=""{OATS}"""') == COUNT
    rig.stop()
    rig.sales.path.write_bytes(b"not a database" * 100)
    for path in "/api/sales", "/api/sales/1", "/api/sales.csv":
        reply = client.get(path)
        assert (reply.status_code, "sales.sqlite3" in reply.json["error"]) == (503, True)


def test_the_owner_turns_pages_and_scans_a_receipt_to_print_it(page, station, rig):
    station.serve(Shop(checkout=rig.kiosk))
    page.goto(f"http://127.0.0.1:{station.port}/sales")
    expect(page.locator("#rows tr")).to_have_count(DEFAULT_PAGE)
    page.get_by_role("button", name="Older").click()
    expect(page.locator("#rows td:last-child")).to_have_text(["4,40 €", "3,30 €"])
    page.get_by_label("Find a sale").fill("1234")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("there is no sale")
    page.get_by_label("Find a sale").fill(f"SALE:{rig.sales.find(3).reference}:5.50:EUR")
    page.keyboard.press("Enter")
    expect(page.locator("#paper bdi")).to_have_text(["Rolled Oats", NAME, "Total"])
    page.emulate_media(media="print")
    expect(page.locator("#paper .sum")).to_contain_text("5,50 €")
    expect(page.locator("#paper .qr")).to_be_visible()
    expect(page.locator("button:visible")).to_have_count(0)
