import shutil
import subprocess
import sys

import pytest
from prometheus_client.parser import text_string_to_metric_families

from appliance.core.errors import StorageError
from appliance.core.fault import Fault
from tests.support.paths import ROOT
from tests.support.web import BEARER, FAILING, WORKING, ean
from web.contracts import Shop

PROMTOOL = shutil.which("promtool")


@pytest.fixture
def client(station, service):
    return station.app(Shop(products=service, outputs=lambda: [WORKING, FAILING])).test_client()


def scrape(client):
    families = text_string_to_metric_families(client.get("/metrics").text)
    return {
        (sample.name.removeprefix("scanstation_"), *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_the_figures(client, station, service, catalog):
    for decoding in 0.25, 0.5, 0.125:
        station.show(decoding=decoding)
    station.scan(ean(1), ean(2))
    service.add({"barcode": ean(1), "name": "Oat milk"})
    for item in 2, 3, 4:
        catalog.note_unknown(f"0{ean(item)}", ean(item), "2026-01-02T03:04:05.000Z")
    found = scrape(client)
    assert found["process_resident_memory_bytes",] > 10_000_000
    elsewhere = "process_", "items_", "read_ratio"  # See test_unread.py for the last two.
    assert {key: value for key, value in found.items() if not key[0].startswith(elsewhere)} == {
        ("info", "auto", "till", station.monitor.status().version): 1,
        ("up",): 1,
        **{("state", state): state == "scanning" for state in ("starting", "scanning", "fault")},
        **{("fault", part): 0 for part in ("camera", "storage", "scanner", "page")},
        **{("fault", part): 0 for part in ("catalog", "kiosk", "keyboard", "serial", "backup")},
        ("scans_total",): 2,
        ("frames_total",): 3,
        ("frames_per_second",): 25,
        ("decode_seconds_count",): 3,
        ("decode_seconds_sum",): 0.875,
        ("output_up", "mqtt"): 1,
        ("output_up", "webhook"): 0,
        ("output_backlog", "mqtt"): 0,
        ("output_backlog", "webhook"): 1200,
        ("output_delivered_total", "mqtt"): 1207,
        ("output_delivered_total", "webhook"): 5,
        ("output_missed_total", "mqtt"): 0,
        ("output_missed_total", "webhook"): 2,
        ("products",): 1,
        ("unknown_products",): 3,
    }


def test_a_fault_shows_by_its_part_and_no_text_gets_in(client, station):
    station.scan(ean(1))
    station.monitor.post_turn({"camera": Fault("unplugged"), "keyboard": Fault("no till")})
    found = scrape(client)
    assert [found["fault", part] for part in ("camera", "keyboard", "storage")] == [1, 1, 0]
    assert (found["up",], found["state", "fault"]) == (0, 1)
    text = client.get("/metrics").text
    assert [w for w in (ean(1), "unplugged", FAILING.target, FAILING.cause) if w in text] == []


def test_outputs_that_cannot_be_counted_are_left_out(station):
    def unreadable():
        raise StorageError("cannot read")

    found = scrape(station.app(Shop(outputs=unreadable)).test_client())
    assert ("up",) in found and not any("output" in name for name, *_ in found)


def test_it_needs_the_password_and_can_be_turned_off(station):
    station.lock()
    on, off = station.app().test_client(), station.app(metrics=False).test_client()
    assert (on.get("/metrics").status_code, on.get("/metrics", headers=BEARER).status_code) == (
        401,
        200,
    )
    assert "web.metrics" in off.get("/metrics", headers=BEARER).json["error"]


def test_the_library_is_loaded_by_the_first_scrape():
    program = """
import sys
from appliance.status.monitor import Monitor
from web import app, options, site
client = app.create_app(site.Site(options.WebOptions(), Monitor("a", "b"), None)).test_client()
for url in "/", "/metrics":
    print(client.get(url).status_code, "prometheus_client" in sys.modules)
"""
    said = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True)
    assert said == "200 False\n200 True\n"


@pytest.mark.skipif(not PROMTOOL, reason="needs promtool")
def test_prometheus_finds_nothing_wrong(client):
    scraped = client.get("/metrics").data
    verdict = subprocess.run([PROMTOOL, "check", "metrics"], input=scraped, capture_output=True)
    assert (verdict.returncode, verdict.stderr) == (0, b"")


def test_the_manual_has_every_metric(client):
    manual = (ROOT / "docs/http-api.md").read_text()
    names = {f"scanstation_{name}" for name, *_ in scrape(client) if "process_" not in name}
    assert [name for name in names if f"`{name}`" not in manual] == []
