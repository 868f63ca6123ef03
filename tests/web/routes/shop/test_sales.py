"""The stored sales, for a till and on the owner's page."""

from contextlib import closing

import pytest
from playwright.sync_api import expect

from appliance.checkout.kiosk import Kiosk
from tests.support.kiosk_rig import OATS, TEA, Rig
from web.contracts import Shop
from web.routes.shop.sales import DEFAULT_PAGE
from web.words import load_words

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
            rig.act("done")
        rig.stop()
        yield rig.start(Kiosk)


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


def test_a_sale_is_marked_and_the_routes_take_a_period(client, rig):
    for number, status in (1, "void"), (rig.sales.find(2).reference, "paid"):
        reply = client.post(f"/api/sales/{number}/marks", json={"status": status})
        assert reply.json == client.get(f"/api/sales/{number}").json
        assert reply.json["status"] == status
    totals = client.get("/api/sales/totals?from=yesterday&to=today").json
    assert (totals["sales"], totals["unmarked"]["sales"]) == (COUNT - 1, COUNT - 2)
    first = client.get("/api/sales?status=unmarked&from=yesterday&limit=24").json
    assert [sale["id"] for sale in client.get(first["next"]).json["sales"]] == [3]
    assert client.get("/api/sales?to=2020-01-01").json["sales"] == []
    with client.get("/api/sales.csv?to=2020-01-01") as download:
        assert len(download.text.splitlines()) == 1
    for path in "/api/sales", "/api/sales/totals", "/api/sales.csv":
        assert "from must be a date" in client.get(f"{path}?from=1.1.26").json["error"]
    for body in "", "[]", '{"status": "Paid"}', '{"status": {}}', "[" * 2000:
        assert client.post("/api/sales/3/marks", data=body).status_code == 400
    assert client.post("/api/sales/99/marks", json={"status": "paid"}).status_code == 404


def test_a_scanned_receipt_opens_its_sale_wherever_the_focus_is(page, station, rig):
    station.serve(Shop(checkout=rig.kiosk))
    page.goto(f"http://127.0.0.1:{station.port}/sales")
    page.evaluate("() => { window.print = () => (document.title += '!'); }")
    forms = (
        "SALE:{}:3.30:EUR\n",
        "SALEÖ{}Ö3.30ÖEUR\n\n",
        "Sale {}\n",
        "BCD\n002\n1\nSCT\n\nThe Farm\nDE36000000000000000000\nEUR3.3\n\n\n{}\n",
        "upi://pay?tn=Sale%20{}&pa=9876543210@bank\n",
    )
    befores = (), (), ("Close",), ("Print",), ("Paid",)
    for sale, form, before in zip(rig.sales.oldest(), forms, befores, strict=False):
        for name in before:
            page.get_by_role("button", name=name, exact=True).click()
        page.keyboard.type(form.format(sale.reference))
        expect(page.locator("dialog[open] #paper")).to_contain_text(f"Sale {sale.reference}")
    assert page.title().count("!") == 1
    assert [sale.id for sale in rig.sales.newest(9, status="paid")] == [4]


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
    station.serve(Shop(checkout=rig.kiosk, words=load_words("de-DE")))
    page.goto(f"http://127.0.0.1:{station.port}/sales")
    expect(page.locator("#rows tr")).to_have_count(DEFAULT_PAGE)
    page.get_by_role("button", name="Older").click()
    expect(page.locator("#rows td:last-child")).to_have_text(["4,40 €", "3,30 €"])
    for typed, cause in ("1234567890", "there is no sale"), ("2", "number of ten digits"):
        page.get_by_label("Find a sale").fill(typed)
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert").filter(has_text=cause)).to_be_visible()
    page.get_by_label("Find a sale").fill(f"SALE:{rig.sales.find(3).reference}:5.50:EUR")
    page.keyboard.press("Enter")
    expect(page.locator("#paper bdi")).to_have_text(["Rolled Oats", NAME, "Summe"])
    page.emulate_media(media="print")
    expect(page.locator("#paper .sum")).to_contain_text("5,50 €")
    expect(page.locator("#paper .qr")).to_be_visible()
    expect(page.locator("button:visible")).to_have_count(0)
