"""The shopper's page, through the real server and in headless Chromium."""

import json
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from appliance.core.fault import Fault, Severity
from tests.support.common import connect
from tests.support.web import AWKWARD, BEARER, ask, block, log_in, status_of
from web.auth.caller import DISPLAY_ADDRESS
from web.routes.kiosk import MAX_KIOSKS

IDLE = "Scan an item"


def heading(page):
    return expect(page.get_by_role("heading"))


def visit(page, station):
    page.goto(f"http://127.0.0.1:{station.port}/kiosk")
    heading(page).to_have_text(IDLE)


@pytest.mark.parametrize("host", ["127.0.0.1", "0.0.0.0"])
def test_only_the_address_that_was_reached_waives_the_password(station, host):
    station.lock()
    station.serve(host=host)
    port, events = station.port, "/kiosk/events"
    assert status_of(DISPLAY_ADDRESS, port, events) == 200
    assert status_of(DISPLAY_ADDRESS, port, events, {"X-Forwarded-For": "192.0.2.7"}) == 401
    assert status_of(DISPLAY_ADDRESS, port, "/api/scans", BEARER) == 403
    assert status_of("127.0.0.1", port, events) == 401
    assert status_of("127.0.0.1", port, events, {"Host": f"{DISPLAY_ADDRESS}:{port}"}) == 401


def test_a_station_that_listens_on_the_display_s_address_waives_nothing(station):
    station.lock()
    station.serve(host=DISPLAY_ADDRESS)
    assert status_of(DISPLAY_ADDRESS, station.port, "/kiosk") == 401
    assert status_of(DISPLAY_ADDRESS, station.port, "/api/scans", BEARER) == 200


def test_a_shopper_learns_nothing_of_earlier_scans_or_of_causes(locked):
    locked.scan("earlier")
    locked.monitor.post_turn({"storage": Fault("/a/path is full")})
    resumed = {"Last-Event-ID": "0"}
    with ask(DISPLAY_ADDRESS, locked.port, "/kiosk/events?after=0", resumed) as events:
        assert block(events) == {"event": "state", "data": '"fault"'}
        locked.scan("now")
        while (event := block(events))["event"] == "state":
            pass
    assert json.loads(event["data"]) == {"text": "now", "symbology": "Code 128", "addon": None}


def test_an_unreadable_history_is_a_fault(locked, tmp_path):
    with connect(tmp_path) as other:
        other.execute("DROP TABLE scans")
    with ask(DISPLAY_ADDRESS, locked.port, "/kiosk/events") as events:
        assert block(events)["data"] == '"fault"'


def test_other_kiosks_cannot_crowd_out_the_display(locked):
    remote = ("127.0.0.1", locked.port, "/kiosk/events", BEARER)
    with ExitStack() as crowd:
        answers = [crowd.enter_context(ask(*remote)).status for _ in range(MAX_KIOSKS + 1)]
        assert answers == [200] * MAX_KIOSKS + [503]
        assert status_of(DISPLAY_ADDRESS, locked.port, "/kiosk/events") == 200


def test_with_no_typing_it_shows_a_scan_and_goes_back_to_idle(page, locked):
    locked.scan("earlier")
    page.clock.install()
    visit(page, locked)
    locked.scan("9521234500018", addon="12")
    expect(page.locator("#code")).to_have_text("9521234500018 +12")
    heading(page).to_have_text("Scanned")
    page.clock.run_for(4000)
    heading(page).to_have_text(IDLE)
    fetch_all = "paths => Promise.all(paths.map(async path => (await fetch(path)).status))"
    assert page.evaluate(fetch_all, ["/", "/api/scans", "/stream.mjpg"]) == [403] * 3


def test_a_fault_a_loss_and_a_return(page, locked):
    visit(page, locked)
    locked.monitor.post_turn({"storage": Fault("full")})
    heading(page).to_have_text("Out of order")
    locked.hang_up()
    heading(page).to_have_text("Not available")
    locked.monitor.post_turn({})
    locked.serve()
    heading(page).to_have_text(IDLE)


def test_a_fault_that_stops_no_scan_is_not_shown(page, locked):
    nearly_full = {"storage": Fault("the disk is full", Severity.WARNING)}
    locked.monitor.post_turn(nearly_full)
    with ask(DISPLAY_ADDRESS, locked.port, "/kiosk/events") as events:
        assert block(events)["data"] == '"scanning"'
    visit(page, locked)
    locked.scan("stored")
    heading(page).to_have_text("Scanned")
    locked.monitor.post_turn(nearly_full | {"camera": Fault("no frame")})
    heading(page).to_have_text("Out of order")


def test_another_device_logs_in_for_it_and_again_after_a_change(page, station):
    station.lock()
    station.show()
    station.serve(allowed_hosts=("till.example",))
    page.goto(f"http://till.example:{station.port}/kiosk")
    log_in(page)
    heading(page).to_have_text(IDLE)
    assert page.evaluate("async () => (await fetch('api/scans')).status") == 403
    station.lock("another one")
    station.clock.sleep(2)
    log_in(page, "another one")
    heading(page).to_have_text(IDLE)


@pytest.mark.parametrize("size", [(800, 480), (480, 800)])
def test_any_code_stays_text_and_fits_the_screen(page, locked, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    visit(page, locked)
    for text, shown in (AWKWARD | {text: text for text in ("W" * 14, "W" * 80)}).items():
        locked.scan(text)
        expect(page.locator("#code")).to_have_js_property("textContent", shown)
        expect(page.locator("#code")).to_have_js_property("childElementCount", 0)
        expect(page.locator("#code")).to_be_in_viewport(ratio=1)
