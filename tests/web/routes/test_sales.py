"""The stored sales, for a till and on the owner's page."""

import csv
from contextlib import closing
from datetime import date, timedelta
from decimal import Decimal

import pytest
from playwright.sync_api import expect

from appliance.checkout.kiosk import Kiosk
from tests.support.kiosk_rig import OATS, TEA, Rig
from tests.support.time_zones import BERLIN, time_zone
from web.contracts import Shop
from web.routes.sales import DEFAULT_PAGE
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
    for typed, cause in ("1234567890", "there is no sale"), ("12345678", "number of ten digits"):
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


def test_several_sales_are_marked_together_or_not_at_all(client, rig):
    def mark(*sales, status="paid"):
        return client.post("/api/sales/marks", json={"status": status, "sales": sales})

    assert mark(1, 99).status_code == 404
    assert [mark(*wrong).status_code for wrong in ([], [None], [1] * 1001)] == [400] * 3
    assert mark(1, status="gone").status_code == 400
    assert rig.sales.newest(9, status="paid") == []
    for _ in range(2):
        assert mark(1, "1", rig.sales.find(2).reference).json == {"marked": 2}
    assert [len(sale.marks) for sale in rig.sales.newest(9, status="paid")] == [1, 1]


@pytest.mark.parametrize(
    ("total", "ids"), [("3.3", [1]), ("3.300", [1]), ("11", [8]), ("22.00", [18]), ("110", [])]
)
def test_a_search_by_amount(client, total, ids):
    assert [sale["id"] for sale in client.get(f"/api/sales?total={total}").json["sales"]] == ids
    assert client.get(f"/api/sales?total={total},5").status_code == 400


@pytest.mark.parametrize(
    ("period", "name"),
    [
        ("from=2020-03-01&to=2020-03-31", "2020-03-01-to-2020-03-31"),
        ("from=2020-03-29&to=2020-03-29", "2020-03-29"),
        ("from=2020-03-01T14:00", "2020-03-01T1400-to-now"),
        ("", "start-to-now"),
    ],
)
def test_the_totals_are_named_after_their_period(station, tmp_path, period, name):
    with closing(Rig(tmp_path)) as rig, time_zone(BERLIN):
        client = station.app(Shop(checkout=rig.start(Kiosk).kiosk)).test_client()
        with client.get(f"/api/sales/totals.csv?{period}") as download:
            assert download.headers["Content-Disposition"].endswith(f'"takings-{name}.csv"')


def test_the_totals_as_a_download_add_up(client, rig):
    rig.kiosk.mark([1], "void")
    with client.get("/api/sales/totals.csv") as download:
        rows = list(csv.DictReader(download.text.splitlines()))
    totals = client.get("/api/sales/totals").json

    def sum_of(*kinds):
        return str(sum(Decimal(row["amount"]) for row in rows if row["kind"] in kinds))

    assert sum_of("total") == sum_of("tax") == sum_of("product", "added_tax") == totals["total"]
    assert (sum_of("void"), rows[0]["sales"]) == ("3.30", str(COUNT - 1))
    assert NAME in [row["name"] for row in rows]


def test_a_statement_is_ticked_off_on_a_phone(page, station, rig):
    station.serve(Shop(checkout=rig.kiosk, words=load_words("de-DE")))
    page.set_viewport_size({"width": 360, "height": 640})
    page.goto(f"{station.server.url}sales")
    totals, days = page.locator("#rows td:last-child"), page.locator("#days input")
    first = date.today().replace(day=1)
    page.get_by_role("button", name="Last month").click()
    expect(days.last).to_have_value(str(first - timedelta(days=1)))
    expect(days.first).to_have_value(str((first - timedelta(days=1)).replace(day=1)))
    page.get_by_role("button", name="This month").click()
    for typed, shown in ("3,3", "3,30 €"), ("+11,00 EUR", "11,00 €"), ("€ 22", "22,00 €"):
        page.get_by_label("Find a sale").fill(typed)
        page.keyboard.press("Enter")
        expect(totals).to_have_text([shown])
        page.get_by_label("Tick sale").check()
    assert page.locator("html").evaluate("(html) => html.scrollWidth") == 360
    page.get_by_role("button", name="Mark paid").click()
    expect(page.locator("#toast")).to_contain_text("3 sales marked as paid")
    assert [sale.id for sale in rig.sales.newest(9, status="paid")] == [18, 8, 1]
    page.get_by_role("button", name="Only sales of").click()
    expect(totals).to_have_count(DEFAULT_PAGE)
    page.get_by_label("Tick all").check()
    page.get_by_role("button", name="Mark void").click()
    expect(page.locator("#sum-sales")).to_have_text("2")
    with page.expect_download() as download:
        page.get_by_role("link", name="Totals").click()
    assert download.value.suggested_filename.startswith(f"takings-{first}-to-{first:%Y-%m}-")
