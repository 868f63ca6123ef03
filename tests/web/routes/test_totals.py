"""Periods, totals and names, by route and by command."""

import csv
import io
import json
from contextlib import closing
from datetime import datetime

import pytest

from appliance.catalog.options import CatalogOptions
from appliance.catalog.service import CatalogService
from appliance.cli import main
from appliance.history.records import Recorder
from decoder import Symbology
from tests.support.common import barcode
from tests.support.time_zones import BERLIN, time_zone
from tests.support.web import ean
from web.contracts import Shop
from web.routes.totals import MAX_SUMS

LAYOUT, CHEESE = "21 IIIII PPP.PP", "2112345000008"
LISTED = {ean(1): "Oat Milk", ean(2): "Goat Milk", ean(3): "V8", ean(4): "Kellogg's"}
LISTED |= {CHEESE: "Cheese", "ART-7": "=Candle"}
SCANNED = [
    ("01T23:59", barcode(ean(1))),
    ("02T00:00", barcode(ean(1))),
    ("02T14:00", barcode(ean(2))),
    ("02T14:10", barcode(ean(1), Symbology.CODE_128, gtin=None)),
    ("02T14:20", barcode("2112345003504")),
    ("02T14:59", barcode("2112345001203")),
    ("03T09:00", barcode(ean(3))),
    ("02T15:00", barcode("ART-7")),  # The clock has gone back.
    ("02T23:59", barcode(ean(9))),
    ("03T00:00", barcode(ean(4))),
]
THE_DAY = [
    {"code": CHEESE, "name": "Cheese", "count": 2, "gtin": f"0{CHEESE}"},
    {"code": ean(1), "name": "Oat Milk", "count": 2, "gtin": f"0{ean(1)}"},
    {"code": ean(2), "name": "Goat Milk", "count": 1, "gtin": f"0{ean(2)}"},
    {"code": ean(9), "name": None, "count": 1, "gtin": f"0{ean(9)}"},
    {"code": "ART-7", "name": "=Candle", "count": 1, "gtin": None},
]


@pytest.fixture
def client(station, tmp_path):
    times = (datetime.fromisoformat(f"2026-07-{time}+02:00") for time, _ in SCANNED)
    with closing(Recorder(tmp_path, "till", clock=times.__next__)) as recorder:
        for _, code in SCANNED:
            recorder.add(code, 0)
    service = CatalogService(CatalogOptions(), tmp_path, [LAYOUT])
    for code, name in LISTED.items():
        service.add({"barcode": code, "name": name})
    with time_zone(BERLIN):
        yield station.app(Shop(products=service)).test_client()


@pytest.fixture
def history(client, tmp_path, capfd):
    def command(*flags):
        config, station = tmp_path / "shop.toml", '[station]\ntime_zone = "Europe/Berlin"'
        config.write_text(f'{station}\n[kiosk]\nlayouts = ["{LAYOUT}"]\n')
        with time_zone("UTC0"):  # The machine's own zone has no say.
            status = main(["history", "--data-dir", str(tmp_path), "--config", str(config), *flags])
        printed = capfd.readouterr()
        return printed.err if status else printed.out

    return command


def follow(client, url, field):
    found = []
    while url:
        with client.get(url) as reply:
            found, url = found + reply.json[field], reply.json["next"]
    return found


@pytest.mark.parametrize(
    ("query", "ids"),
    [
        ("from=2026-07-02&to=2026-07-02", [2, 3, 4, 5, 6, 8, 9]),
        ("from=2026-07-02T14:00&to=2026-07-02T15:00", [3, 4, 5, 6]),
        ("from=2026-07-02T23:00+01:00", [7, 10]),
        ("q=v8", [7]),
        ("q=Kellogg\N{RIGHT SINGLE QUOTATION MARK}s", [10]),
        ("q=cheese", [5, 6]),
        ("q=candle", [8]),
        ("q=Oat Milk", [1, 2, 3, 4]),
        (f"product={ean(1)}", [1, 2, 4]),
        (f"product=0{ean(1)}&from=2026-07-02", [2, 4]),
        ("product=2112345003504", [5, 6]),
        ("product=ART", []),
    ],
)
def test_pages_exports_totals_and_the_chart_agree(client, query, ids):
    url = f"/api/scans?names=true&limit=2&{query}"
    assert [scan["id"] for scan in follow(client, url, "scans")] == ids[::-1]
    assert [scan["id"] for scan in follow(client, f"{url}&oldest=true", "scans")] == ids
    with client.get(f"/api/scans.csv?names=true&{query}") as reply:
        assert [int(row["id"]) for row in csv.DictReader(io.StringIO(reply.text))] == ids
    for route in "totals", "chart":
        with client.get(f"/api/scans/{route}?{query}") as reply:
            assert reply.json["matches"] == len(ids)


def test_totals_are_by_product_in_all_its_forms(client, history):
    url = "/api/scans/totals?from=2026-07-02&to=2026-07-02&limit=2"
    assert follow(client, url, "totals") == THE_DAY
    lines = history("--totals", "--from", "2026-07-02", "--to", "2026-07-02").splitlines()
    assert list(map(json.loads, lines)) == THE_DAY
    with client.get("/api/scans/totals.csv?q=candle") as reply:
        assert reply.text == 'code,name,count,quantity\r\n"ART-7","\'=Candle",1,""\r\n'
        assert history("--totals", "--search", "candle", "--format", "csv") == reply.text


def test_the_spreadsheet_has_names_and_local_times(client, history):
    with client.get("/api/scans.csv?format=spreadsheet&to=2026-07-01") as reply:
        (row,) = csv.DictReader(io.StringIO(reply.text))
        assert history("--format", "spreadsheet", "--to", "2026-07-01") == reply.text
    assert (row["name"], row["local_time"]) == ("Oat Milk", "2026-07-01 23:59:00")


def test_a_wrong_time_is_named(client, history):
    for route in "", ".csv", "/totals", "/totals.csv", "/chart":
        for _ in range(MAX_SUMS + 1):
            reply = client.get(f"/api/scans{route}?to=31.12.2026")
            assert (reply.status_code, reply.json["error"][:17]) == (400, "to must be a date")
    assert history("--from", "soon").startswith("scanstation: --from must be a date")


def test_no_history_has_no_totals(tmp_path, capfd):
    assert main(["history", "--totals", "--data-dir", str(tmp_path / "none")]) == 0
    assert capfd.readouterr().out == ""
