"""The page in headless Chromium."""

import csv
import signal
from contextlib import closing

import pytest
from playwright.sync_api import expect

from appliance.core import disk
from appliance.core.fault import Fault
from appliance.history.store import Store
from appliance.status.monitor import Monitor
from tests.support.common import Running, connect
from tests.support.histories import newer
from tests.support.waiting import COMPILE_TIMEOUT
from tests.support.web import AWKWARD, visit

ROWS = 8
LOST = "The station is not answering"


def items(first, last):
    step = 1 if first <= last else -1
    return [f"item {number}" for number in range(first, last + step, step)]


def codes(page):
    return expect(page.locator("td.code"))


def tab_to(page, target, key="Tab"):
    for _ in range(15):
        page.keyboard.press(key)
        if page.locator(f"#{target}:focus").count():
            return page.keyboard.press("Enter")
    raise AssertionError(f"{key} does not lead to {target}")


def expect_grey(page, grey):
    """Through a locator: the page's policy forbids the `eval` of `wait_for_function`."""
    shown = """(canvas, grey) => new Promise((resolve) => setInterval(() => {
        if (canvas.getContext("2d").getImageData(9, 9, 1, 1).data[0] === grey) resolve(true);
        setTimeout(() => resolve(false), 30000);
    }, 50))"""
    assert page.locator("#picture").evaluate(shown, grey)
    expect(page.locator("#picture")).to_be_visible()


def test_picture_and_figures_are_live_and_nothing_comes_from_elsewhere(page, served):
    urls = []
    page.on("request", lambda request: urls.append(request.url))
    served.show()
    visit(page, served)
    expect(page.get_by_role("status")).to_have_text("Scanning")
    figures = ["test camera", "640 \N{MULTIPLICATION SIGN} 480", "25.0 fps", "3.0 ms"]
    expect(page.locator(".figures dd")).to_have_text(figures)
    expect(page.get_by_text("No scans yet")).to_be_visible()
    expect_grey(page, 128)
    served.show(200)
    expect_grey(page, 200)
    assert [url for url in urls if not url.startswith(served.server.url)] == []


def test_a_scan_appears_large_in_the_table_and_to_a_screen_reader(page, served):
    served.scan(*items(1, ROWS))
    visit(page, served)
    codes(page).to_have_text(items(ROWS, 1))
    served.scan("9521234500018", addon="51295")
    expect(page.locator("#last-code")).to_have_text("9521234500018 +51295")
    expect(page.locator(".facts dd")).to_have_text(["EAN-13", "09521234500018", "90%"])
    codes(page).to_have_text(["9521234500018 +51295Look up", *items(ROWS, 2)])
    expect(page.locator("#announcer[aria-live]")).to_have_text(
        "Scanned EAN-13 9521234500018, add-on 51295"
    )
    expect(page.get_by_role("button", name="Older")).to_be_enabled()


def test_search_paging_and_export_by_keyboard_alone(page, served):
    served.scan(*items(1, 10), "other")
    visit(page, served)
    codes(page).to_have_text(["other", *items(10, 4)])
    page.keyboard.type("/ITEM")
    codes(page).to_have_text(items(10, 3))
    served.scan("another", "item 11")
    codes(page).to_have_text(items(11, 4))

    tab_to(page, "older")
    codes(page).to_have_text(items(3, 1))
    older = page.get_by_role("button", name="Older")
    expect(older).to_be_disabled()
    expect(older).to_be_focused()
    expect(older).to_have_css("outline-style", "solid")
    served.scan("item 12")
    expect(page.locator("#last-code")).to_have_text("item 12")
    codes(page).to_have_text(items(3, 1))

    for key in "Shift+Tab", "Space":
        page.keyboard.press(key)
    codes(page).to_have_text(items(11, 4))
    page.keyboard.press("Space")
    codes(page).to_have_text(items(12, 5))
    with page.expect_download() as download:
        tab_to(page, "export-csv", "Shift+Tab")
    with download.value.path().open(newline="") as file:
        assert [row["text"] for row in csv.DictReader(file)] == items(1, 12)


def test_markup_stays_text(page, station):
    markup = "<img src=x onerror=alert(1)>"
    station.monitor = Monitor(markup, markup, station.clock)
    station.serve()
    station.scan(markup)
    visit(page, station)
    codes(page).to_have_text([markup])
    station.scan(f"{markup}\x1d")
    station.monitor.post_turn({"storage": Fault(markup)})
    codes(page).to_have_text([f"{markup}␝", markup])
    expect(page.get_by_role("alert")).to_contain_text(markup)
    page.get_by_role("searchbox").fill(f"{markup}?")
    expect(page.locator("#no-rows")).to_have_text(f"No scan matches “{markup}?”.")
    expect(page).to_have_title(f"{markup} · scanstation")
    expect(page.locator("img[src=x]")).to_have_count(0)


def test_a_code_128_stays_text_whatever_it_holds(page, served):
    visit(page, served)
    for text, shown in AWKWARD.items():
        served.scan(text)
        for place in page.locator("#last-code"), page.locator("td.code").first:
            expect(place).to_have_js_property("textContent", shown)
            expect(place).to_have_js_property("childElementCount", 0)
    page.reload()  # Now from the history, and not from events.
    codes(page).to_have_count(len(AWKWARD))
    assert page.locator("td.code").all_text_contents() == [*AWKWARD.values()][::-1]
    expect(page.locator("td.code *, #announcer p *")).to_have_count(0)


def test_a_camera_fault_takes_the_place_of_the_picture(page, served):
    visit(page, served)
    expect_grey(page, 128)
    served.monitor.post_turn({"camera": Fault("Is it plugged in?")})
    expect(page.get_by_role("alert")).to_have_text("The camera is not working. Is it plugged in?")
    expect(page.locator("#picture")).to_be_hidden()
    served.monitor.post_turn({})
    served.show(60)
    expect_grey(page, 60)
    expect(page.get_by_role("alert")).to_be_empty()


def test_it_says_when_it_has_lost_the_station_and_catches_up(page, served):
    served.scan("before")
    visit(page, served)
    served.hang_up()
    expect(page.get_by_role("alert")).to_contain_text(LOST)
    expect(page.get_by_role("status")).to_have_text("Offline")
    expect(page.locator("#picture")).to_be_hidden()
    served.scan("meanwhile")
    served.show(60)
    served.serve()
    codes(page).to_have_text(["meanwhile", "before"])
    expect(page.get_by_role("alert")).to_be_empty()
    expect_grey(page, 60)
    served.scan("after")
    codes(page).to_have_text(["after", "meanwhile", "before"])


@pytest.mark.parametrize("width", [320, 375, 768, 960, 1920])
def test_nothing_sticks_out_at_any_width(page, station, tmp_path, width):
    station.monitor = Monitor("a long name " * 9, "/a/long/path" * 9, station.clock)
    station.serve()
    station.scan("9521234500018", addon="51295")
    with connect(tmp_path) as other:
        other.execute("UPDATE scans SET time = '2020-12-28T22:58:58.000Z'")
    station.scan("W" * 80)
    page.set_viewport_size({"width": width, "height": 800})
    visit(page, station)
    codes(page).to_have_count(2)
    page.get_by_text("Focus aid").click()
    too_wide = "all => all.filter(e => e.scrollWidth > e.clientWidth).map(e => e.className)"
    assert page.locator("html, .card").evaluate_all(too_wide) == []


def test_the_demo_from_a_product_to_a_station_that_hangs(page):
    with Running("demo", "--port", 0) as demo:
        page.goto(f"http://127.0.0.1:{demo.port()}/")
        expect(page.locator("#picture")).to_be_visible(timeout=1000 * COMPILE_TIMEOUT)
        text = demo.out.expect(r'"text": "(\d+)"')[1]
        expect(page.locator("td.code").last).to_contain_text(text)
        demo.process.send_signal(signal.SIGSTOP)  # Its connections stay open, and say nothing.
        expect(page.get_by_role("alert")).to_contain_text(LOST)
        demo.process.send_signal(signal.SIGCONT)
        expect(page.get_by_role("status")).to_have_text("Scanning")
        expect(page.locator("#picture")).to_be_visible()
        assert demo.end_with(signal.SIGTERM) == 0


def test_a_method_other_than_auto_is_named(page, station):
    note = page.get_by_text("is for a till")
    station.serve()
    visit(page, station)
    expect(note).to_be_hidden()
    station.hang_up()
    station.monitor = Monitor("till", "camera", station.clock, method="hough")
    station.serve()
    expect(note).to_be_visible()
    expect(note).to_contain_text("hough")


@pytest.mark.parametrize(
    ("trouble", "headline"),
    [
        ("nearly full", "Scans may soon not be stored."),
        ("damaged", "Earlier scans have been set aside."),
        ("newer", "Scans are not being stored."),
    ],
)
def test_a_storage_fault_is_headed_by_what_it_means(
    page, served, tmp_path, monkeypatch, trouble, headline
):
    (folder := tmp_path / "faulty").mkdir()
    if trouble == "nearly full":
        monkeypatch.setattr(disk, "free_bytes", lambda folder: disk.MEGABYTE)
    elif trouble == "damaged":
        (folder / "history.sqlite3").write_bytes(b"no database" * 999)
    else:
        newer(folder / "history.sqlite3")
    with closing(Store(folder, "till")) as store:
        served.monitor.post_turn({"storage": store.fault})
    visit(page, served)
    expect(page.get_by_role("alert").locator("strong")).to_have_text(headline)
