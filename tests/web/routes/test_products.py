"""The product list's JSON routes, and its names in the history."""

import csv
import io
import json
import sqlite3
from contextlib import closing
from decimal import Decimal

import pytest

from appliance.catalog.options import CatalogOptions
from appliance.catalog.product import Product
from appliance.catalog.service import CatalogService
from appliance.catalog.store import Catalog
from appliance.core.errors import LockedError
from decoder import Symbology
from tests.support.web import ask, block, ean, outcome
from web.contracts import Shop
from web.routes.products import MAX_LARGE_PAGES

MILK = {"barcode": ean(1), "name": "Oat milk", "price": "1.29"}
STORED = {"gtin": f"0{ean(1)}", **MILK}
URL = f"/api/products/{ean(1)}"
# One product in its three forms. The first is also a valid EAN-8, of another product.
UPC_E, UPC_A, UPC_GTIN = "01234565", "012345000065", "00012345000065"
SEEN = "2026-01-02T03:04:05.000Z"


@pytest.fixture
def client(station, service):
    return station.app(Shop(products=service)).test_client()


def add(client, item, name, price=None):
    reply = client.post("/api/products", json={"barcode": ean(item), "name": name, "price": price})
    assert reply.status_code == 201


def listed(client):
    return client.get("/api/products").json["products"]


def test_looking_at_an_empty_list_makes_no_file(client, catalog):
    empty = {"products": [], "next": None, "total": 0, "currency": "EUR"}
    empty |= {"untaxed": 0, "default_tax": None}
    assert client.get("/api/products").json == empty
    assert client.get("/api/products/unknown").json == {"unknown": [], "total": 0}
    assert client.get("/products").status_code == 200
    assert not catalog.path.exists()


def test_with_the_list_off_there_is_no_sign_of_it(station):
    client = station.app().test_client()
    assert {client.get(url).status_code for url in ("/products", "/api/products")} == {404}
    assert (
        "product list" not in client.get("/").text
        and '<nav class="tabs"' not in client.get("/").text
    )


def test_a_product_is_added_as_typed_changed_and_deleted(client):
    typed = {"barcode": f" 9 {ean(1)[1:]}", "name": " Oat  milk\n", "price": "1,29 €"}
    reply = client.post("/api/products", json=typed)
    assert (reply.status_code, reply.json) == (201, STORED)
    assert client.get(reply.location).json == client.get(URL).json == STORED
    assert client.patch(URL, json={"price": "2"}).json == STORED | {"price": "2.00"}
    assert client.patch(URL, json={"name": "Milk"}).json == STORED | {
        "name": "Milk",
        "price": "2.00",
    }
    assert client.patch(URL, json=STORED | {"price": None}).json == STORED | {"price": None}
    assert client.delete(URL).status_code == 204
    for method in client.get, client.patch, client.delete:
        assert method(URL, json={}).status_code == 404


def test_a_number_that_is_taken_is_never_overwritten(client):
    client.post("/api/products", json={"barcode": UPC_E, "name": "Gum"})
    add(client, 1, "Oat milk")
    before = listed(client)
    for form in UPC_E, UPC_A, f"0{UPC_A}", UPC_GTIN:
        assert client.get(f"/api/products/{form}").json["name"] == "Gum"
        for method, url in (client.post, "/api/products"), (client.patch, URL):
            reply = method(url, json={"barcode": form, "name": "Other"})
            assert (reply.status_code, reply.json["field"]) == (409, "barcode")
            assert '"Gum"' in reply.json["error"]
    assert listed(client) == before


def test_a_new_barcode_moves_the_product(client):
    client.post("/api/products", json=MILK)
    client.patch(URL, json={"barcode": ean(2)})
    assert listed(client) == [MILK | {"gtin": f"0{ean(2)}", "barcode": ean(2)}]


def test_a_move_that_fails_half_way_changes_nothing(client, catalog):
    client.post("/api/products", json=MILK)
    with catalog.transaction() as connection:
        connection.execute(
            "CREATE TRIGGER fail BEFORE DELETE ON products BEGIN SELECT raise(ABORT, 'no'); END"
        )
    assert client.patch(URL, json={"barcode": ean(2)}).status_code == 503
    assert listed(client) == [STORED]


def test_no_other_writer_comes_between_a_check_and_its_edit(client, catalog, monkeypatch):
    client.post("/api/products", json=MILK)
    find, looked_up = Catalog.find, []

    def watched_find(self, gtin):
        with pytest.raises(LockedError), catalog.transaction(lock_timeout=0):
            pass
        looked_up.append(gtin[1:])
        return find(self, gtin)

    monkeypatch.setattr(Catalog, "find", watched_find)
    add(client, 2, "Bread")
    assert client.patch(URL, json={"barcode": ean(3)}).status_code == 200
    assert looked_up == [ean(2), ean(1), ean(3)]


def test_an_edit_does_not_wait_out_an_import_by_command(client, catalog, monkeypatch):
    monkeypatch.setattr("appliance.catalog.service._EDIT_TIMEOUT", 0)
    with catalog.transaction():
        reply = client.post("/api/products", json=MILK)
    assert (reply.status_code, "busy" in reply.json["error"]) == (409, True)


@pytest.mark.parametrize("gtin", [UPC_GTIN, UPC_E.zfill(14)])
@pytest.mark.parametrize("sent", [{}, {"barcode": UPC_E}])
def test_an_edit_keeps_the_meaning_of_eight_digits(client, catalog, gtin, sent):
    catalog.put(Product(gtin, UPC_E, "Gum", Decimal("0.50")))
    client.patch(f"/api/products/{gtin}", json={"name": "Mints", **sent})
    assert listed(client) == [{"gtin": gtin, "barcode": UPC_E, "name": "Mints", "price": "0.50"}]


def test_an_edit_does_not_reach_another_product_with_the_same_eight_digits(client):
    client.post("/api/products", json={"barcode": UPC_E, "name": "Gum"})
    assert client.delete(f"/api/products/{UPC_E.zfill(14)}").status_code == 404
    client.post("/api/products", json={"barcode": UPC_E.zfill(14), "name": "Own brand"})
    assert [product["name"] for product in listed(client)] == ["Own brand", "Gum"]


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("barcode", ean(1)[:-1] + "0", "check digit"),
        ("barcode", None, "missing"),
        ("barcode", "\ud800", "not a number"),
        ("barcode", int(ean(1)), "string"),
        ("name", " ", "missing"),
        ("name", "x" * 201, "limit"),
        ("price", 1.29, "string"),
        ("price", "-1", "negative"),
        ("price", "1.234", "ambiguous"),
    ],
)
def test_a_wrong_field_is_named_and_nothing_changes(client, field, value, cause):
    client.post("/api/products", json=MILK)
    other = MILK | {"barcode": ean(2), field: value}
    for reply in client.post("/api/products", json=other), client.patch(URL, json={field: value}):
        assert (reply.status_code, reply.json["field"]) == (400, field)
        assert cause in reply.json["error"]
    assert listed(client) == [STORED]


@pytest.mark.parametrize(
    "body", [b"", b"[]", b"{", b"\xff", b"[" * 60_000, b'{"prise": "1"}'], ids=len
)
def test_a_body_that_is_no_product(client, body):
    client.post("/api/products", json=MILK)
    assert client.patch(URL, data=body).status_code == 400


@pytest.mark.parametrize("query", ["limit=0", "after=" + "1" * 81, "q=" + "x" * 201], ids=len)
def test_a_wrong_parameter_is_named(client, query):
    error = client.get(f"/api/products?{query}").json["error"]
    assert error.startswith(f"{query.partition('=')[0]} must be")


def test_next_leads_through_a_search(client):
    for item in range(1, 9):
        add(client, item, "Salt & 100%" if item % 2 else "Sugar")
    pages, url = [], "/api/products?limit=3&q=salt+%26+100%25&versions=true"
    while url:
        page = client.get(url).json
        assert all("version" in product for product in page["products"])
        pages.append([product["barcode"] for product in page["products"]])
        url = page["next"]
    assert (pages, page["total"]) == ([[ean(1), ean(3), ean(5)], [ean(7)]], 8)


def test_large_pages_need_a_slot(client):
    for item in range(1, 21):
        add(client, item, "\N{BREAD}" * 200)
    held = [client.get("/api/products") for _ in range(MAX_LARGE_PAGES + 1)]
    assert [reply.status_code for reply in held] == [200] * MAX_LARGE_PAGES + [503]
    assert client.get("/api/products?limit=1").status_code == 200


def test_a_stale_edit_is_refused(client):
    client.post("/api/products", json=MILK)
    version = client.get(f"{URL}?versions=true").json["version"]
    assert client.patch(f"{URL}?version={version}", json={"min_age": 18}).json["min_age"] == 18
    for method in client.patch, client.delete:
        assert method(f"{URL}?version={version}", json={"price": "9"}).status_code == 409
    assert listed(client) == [STORED | {"min_age": 18}]


def test_an_import_is_tried_answered_and_undone(client, service):
    def send(query):
        file = f"EAN,Name,Price,RRP\n{ean(1)},Oat milk,0.60,1.29\n{ean(2)},Tea,1,x\n"
        assert client.post(f"/api/products/import?{query}", data=file).status_code == 202
        outcome(service)
        return client.get("/api/products/import").json

    assert send("")["problems"][0]["option"] == "price_column"
    tried = send("price_column=RRP&skip_bad_rows=true&dry_run=true")
    assert (tried["preview"]["first_rows"], tried["can_undo"], listed(client)) == (
        [MILK],
        False,
        [],
    )
    done = send("price_column=RRP&skip_bad_rows=true")
    assert (done["problems"][0]["row"], done["can_undo"], listed(client)) == (3, True, [STORED])
    assert client.post("/api/products/import/undo").json == {"restored": 1, "kept": 0}
    assert (client.post("/api/products/import/undo").status_code, listed(client)) == (404, [])
    assert client.post("/api/products/import?dry_run=yes", data="x").status_code == 400


@pytest.mark.parametrize(("query", "status"), [("", 400), ("barcode=7", 404), ("barcode=é", 400)])
def test_a_sheet_that_cannot_be_made(client, query, status):
    client.post("/api/products", json={"barcode": "é", "name": "Accent"})
    assert client.get(f"/products/labels?{query}").status_code == status


def test_export(client):
    client.post("/api/products", json=MILK)
    with client.get("/api/products.csv") as reply:
        assert reply.headers["Content-Disposition"] == 'attachment; filename="products.csv"'
        (row,) = csv.DictReader(io.StringIO(reply.text))
        assert row.items() >= MILK.items()
    with client.get("/api/products.csv?format=spreadsheet") as reply:
        assert f'=""{ean(1)}""' in reply.text


def test_an_unknown_product_waits_until_it_is_named_or_dismissed(client, catalog):
    for item in 1, 2, 2, 3:
        catalog.note_unknown(f"0{ean(item)}", ean(item), SEEN.replace("05.", f"0{item}."))
    page = client.get("/api/products/unknown?limit=2").json
    assert [(each["barcode"], each["scans"]) for each in page["unknown"]] == [
        (ean(3), 1),
        (ean(2), 2),
    ]
    assert page["total"] == 3
    assert '<span id="unknown-count">3<' in client.get("/").text
    add(client, 1, "Oat milk")
    dismissals = [client.delete(f"/api/products/unknown/{ean(2)}").status_code for _ in range(2)]
    assert dismissals == [204, 404]
    assert [each["barcode"] for each in client.get("/api/products/unknown").json["unknown"]] == [
        ean(3)
    ]


def test_a_scan_has_a_name_only_if_the_list_has_one(client, station):
    scans = [station.scan(text).as_dict() for text in (ean(1), ean(2), "no product")]
    scans.append(station.scan(UPC_E, symbology=Symbology.UPC_E, gtin=UPC_GTIN).as_dict())
    add(client, 1, "Oat milk")
    client.post("/api/products", json={"barcode": UPC_A, "name": "Gum"})
    assert client.get("/api/scans").json["scans"] == scans[::-1]
    scans[0]["name"], scans[3]["name"] = "Oat milk", "Gum"
    assert client.get("/api/scans?names=true").json["scans"] == scans[::-1]


def test_a_label_with_a_price_has_its_items_name(station, tmp_path):
    service = CatalogService(CatalogOptions(), tmp_path, ["21 IIIII PPP.PP"])
    service.add({"barcode": "2112345000008", "name": "Cheese"})
    station.scan("2112345003504", "2154321003504")
    scans = (
        station.app(Shop(products=service)).test_client().get("/api/scans?names=true").json["scans"]
    )
    assert [scan.get("name") for scan in scans] == [None, "Cheese"]


def test_the_history_is_searched_by_name_too(client, station):
    station.scan(ean(1), ean(2), "milkman", ean(1), ean(3))
    add(client, 1, "Oat Milk")
    add(client, 2, "Bread")
    first = client.get("/api/scans?names=true&q=milk&limit=2").json
    found = first["scans"] + client.get(first["next"]).json["scans"]
    assert [scan["id"] for scan in found] == [4, 3, 1]
    with client.get("/api/scans.csv?names=true&q=milk") as reply:
        assert [row["id"] for row in csv.DictReader(io.StringIO(reply.text))] == ["1", "3", "4"]


@pytest.mark.parametrize(("search", "found"), [("gr", 1), ("GRÜ", 1), ("茶", 1), ("tee grün", 1)])
def test_names_are_searched_by_any_part(client, station, search, found):
    station.scan(ean(1))
    add(client, 1, "Grüner Tee 茶")
    assert (
        len(client.get("/api/scans", query_string={"q": search, "names": "true"}).json["scans"])
        == found
    )


def test_events_have_names(station, service):
    service.add(MILK)
    station.serve(Shop(products=service))
    with ask("127.0.0.1", station.port, "/api/events?names=true") as events:
        block(events)
        scan = station.scan(ean(1))
        event = next(filter(None, iter(lambda: block(events), None)))
    assert json.loads(event["data"]) == scan.as_dict() | {"name": "Oat milk"}


def garble(path):
    path.write_bytes(b"not a database" * 100)


def drop_tables(path):
    with closing(sqlite3.connect(path)) as other:
        other.executescript("DROP TABLE products; DROP TABLE unknown")


@pytest.mark.parametrize("damage", [garble, drop_tables])
def test_a_broken_list_is_reported_and_takes_nothing_else_down(
    client, station, catalog, caplog, damage
):
    client.post("/api/products", json=MILK)
    scan = station.scan(ean(1))
    damage(catalog.path)
    for url in "/api/scans?names=true", "/api/scans?names=true&q=952":
        assert client.get(url).json["scans"] == [scan.as_dict()]
    assert caplog.text.count("without names") == 1
    for url in "/", "/products", "/metrics", "/api/scans.csv?names=true&q=milk":
        assert client.get(url).status_code == 200
    for url in "/api/products", "/api/products.csv", "/api/products/unknown", URL:
        reply = client.get(url)
        assert (reply.status_code, catalog.path.name in reply.json["error"]) == (503, True)
