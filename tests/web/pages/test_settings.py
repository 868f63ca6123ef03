"""An owner with only a phone, and the real daemon in its own process."""

import re
import signal
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.counter_daemon import start
from tests.support.kiosk_display import read_qr
from tests.support.paths import ROOT
from tests.support.web import PASSWORD, log_in

GUIDE = (ROOT / "docs/guide-kiosk.md").read_text("utf-8")


@pytest.fixture
def context_options():
    screen = {"viewport": {"width": 375, "height": 667}, "has_touch": True, "is_mobile": True}
    return screen | {"timezone_id": "Europe/Berlin"}


@pytest.fixture
def open_station(page, tmp_path, monkeypatch):
    """Starts an empty station as `install.sh --lan` leaves it, and logs in."""
    monkeypatch.setenv("TZ", "UTC")
    (tmp_path / "password").write_text(PASSWORD)

    def open_station(name, https="true"):
        (config := tmp_path / f"{name}.toml").write_text(
            f"station = {{ name = '{name}', data_dir = '{name}' }}\n[web]\nport = 0\n"
            f"password_file = 'password'\nallowed_hosts = ['{name}.example']\nhttps = {https}"
        )
        daemon = running.enter_context(start("run", "--config", config))
        port = daemon.log.expect(r"the page is at .*:(\d+)/")[1]
        daemon.log.expect(r"\(ready\)")
        page.goto(f"http://{name}.example:{port}/")
        log_in(page)
        expect(page.get_by_label("Time zone", exact=True)).to_be_visible()
        return daemon

    with ExitStack() as running:
        yield open_station


def field(page, label):
    return page.locator(".field").filter(has=page.get_by_label(label, exact=True))


def confirm(page, password=PASSWORD):
    page.get_by_label("present password").fill(password)
    page.get_by_role("button", name="Confirm").tap()


def save(page, *, password=None):
    with page.expect_navigation():
        page.get_by_role("button", name="Save").tap()
        if password:
            confirm(page, password)
    expect(page.locator("#toast")).to_contain_text("saved and in force")


def go_to(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).first.tap()


def sell(page, daemon):
    """The simulated packs pass, and the guide's list has two. Gives the receipt's code."""
    go_to(page, "Kiosk")
    expect(page.get_by_role("button", name="Ohne Barcode")).to_be_visible()
    daemon.process.send_signal(signal.SIGUSR1)
    for _ in range(10):
        daemon.log.expect(r"\((good read|unknown product)\)")
    page.get_by_role("button", name="Ohne Barcode").tap()
    for name in "Ei 0,45", "1", "Hinzufügen", "Abschließen":
        page.get_by_role("button", name=re.compile(rf"^{name}(\s€)?$")).tap()
    code = read_qr(page.locator("#qr"))
    page.go_back()
    return code


def takings(page, sales):
    go_to(page, "Sales")
    expect(page.locator("#sum-sales")).to_have_text(sales)
    return page.locator("#sum-total").inner_text()


def test_an_empty_station_becomes_the_guide_s_shop_and_another_takes_over(
    page, open_station, tmp_path
):
    first = open_station("first")
    assert page.url.startswith("https://")
    expect(page.get_by_label("Currency", exact=True)).to_be_hidden()
    page.get_by_label("Kiosk: shoppers").tap()
    for label, value in re.findall(r"(?m)^\| (.+) \| (.+) \|$", GUIDE)[1:]:
        control = page.get_by_label(label, exact=True)
        is_list = control.evaluate("control => control.options")
        control.select_option(label=value) if is_list else control.fill(value)
    expect(field(page, "Payee")).to_contain_text("the name that your bank has")
    save(page, password=PASSWORD)
    assert page.evaluate("document.documentElement.scrollWidth") == 375

    go_to(page, "Products")
    (products := tmp_path / "list.csv").write_text(re.search("(?s)```csv\n(.*?)```", GUIDE)[1])
    page.get_by_label("CSV file or workbook").set_input_files(products)
    for name in "Preview", "Import":
        page.get_by_role("button", name=name, exact=True).tap()
    expect(page.locator("#rows")).to_contain_text("Kartoffeln")
    paid = sell(page, first)
    assert "\nHofladen Müller\nDE36000000000000000000\nEUR4.98\n" in paid
    assert takings(page, "1") == "4,98\xa0€"

    go_to(page, "Settings")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download a backup").tap()
    download.value.save_as(archive := tmp_path / download.value.suggested_filename)
    first.end_with(signal.SIGKILL)

    second = open_station("second")
    expect(page.get_by_role("button", name="Restore from a file")).to_be_in_viewport()
    page.locator("#restore-files").set_input_files(archive)
    page.get_by_role("button", name="Restore", exact=True).tap()
    confirm(page)
    expect(page.locator("#restore-result")).to_contain_text("Restored")
    expect(page.get_by_label("Time zone", exact=True)).to_have_value("Europe/Berlin")
    assert takings(page, "1") == "4,98\xa0€"
    again = sell(page, second)
    assert (again.split("\n")[:8], again != paid) == (paid.split("\n")[:8], True)
    assert takings(page, "2") == "9,96\xa0€"


def test_a_wrong_value_is_shown_at_its_field_and_a_good_one_can_be_reset(page, open_station):
    open_station("till")
    fps = field(page, "Frames a second")
    page.get_by_role("button", name="Use Europe/Berlin").tap()
    page.get_by_text("Pi camera or webcam").tap()
    fps.get_by_role("textbox").fill("500")
    page.get_by_text("Pi camera or webcam").tap()
    page.get_by_role("button", name="Save").tap()
    expect(fps.get_by_text("“Frames a second” must be from 1 to 120")).to_be_in_viewport()
    fps.get_by_role("textbox").fill("25")
    page.get_by_text("Serial port for a till").tap()
    suffix = page.locator('[name="serial.suffix"]')
    expect(suffix).to_have_value(r"\r\n")
    suffix.fill(r'"\t')
    save(page)
    expect(page.locator("#other-zone")).to_be_hidden()
    assert page.evaluate("fetch('api/settings').then((r) => r.json())")["serial"]["suffix"] == '"\t'

    page.get_by_text("Pi camera or webcam").tap()
    expect(fps).to_contain_text("Set on the page")
    page.get_by_role("button", name="Reset Frames a second").tap()
    save(page)
    expect(fps).to_contain_text("The default")
    expect(page.get_by_label("Frames a second", exact=True)).to_have_value("30")
    expect(field(page, "Name")).to_contain_text("From the system's file")


def test_the_zone_is_dragged_on_the_picture(page, open_station):
    open_station("till")
    page.get_by_text("Station and picture").tap()
    picture = page.locator("#picture")
    expect(picture).to_be_visible()
    picture.evaluate("it => it.scrollIntoView({ block: 'center' })")
    box = picture.bounding_box()
    for share, act in (0.75, page.mouse.down), (0.25, page.mouse.up):
        page.mouse.move(box["x"] + share * box["width"], box["y"] + share * box["height"])
        act()
    save(page)
    expect(page.locator('[name="station.zone"]')).to_have_value("25, 25, 75, 75")


def test_a_new_password_needs_the_old_one_and_the_owner_stays_logged_in(page, open_station):
    open_station("till")
    page.get_by_label("New password", exact=True).fill("Käse und Brot")
    page.get_by_role("button", name="Save").tap()
    confirm(page, "a guess")
    expect(page.get_by_role("dialog")).to_contain_text("That is not the password.")
    page.get_by_role("button", name="Cancel").tap()
    expect(page.locator(".saving")).to_contain_text("The password was not given")
    save(page, password=PASSWORD)
    expect(page.get_by_label("New password", exact=True)).to_have_value("")
    page.get_by_role("button", name="Reset New password").tap()
    with page.expect_navigation():
        page.get_by_role("button", name="Save").tap()
        confirm(page, "Käse und Brot")
    log_in(page)
    expect(page).to_have_title(re.compile("Settings"))


def test_an_unencrypted_page_offers_the_change(page, open_station):
    page.set_extra_http_headers({"X-Real-IP": "192.0.2.7"})  # As if from another machine.
    open_station("till", https="false")
    page.get_by_role("button", name="Turn on HTTPS").tap()
    with page.expect_navigation(url=re.compile("^https://.*/login")):
        confirm(page)
    log_in(page)
    expect(page).to_have_title(re.compile("Settings"))
    assert page.url.startswith("https://")
    expect(page.get_by_role("button", name="Turn on HTTPS")).to_have_count(0)


def test_the_doctor_the_buzzer_and_the_clock(page, open_station):
    page.clock.install(time=datetime.now(UTC) + timedelta(minutes=90))
    daemon = open_station("till")
    expect(page.locator("#clock")).to_contain_text("90 minutes behind")
    expect(page.locator("#troubles")).to_contain_text("anyone may read")
    page.get_by_role("button", name="Try the buzzer").tap()
    daemon.log.expect(r"\(ready\)")
    go_to(page, "Status")
    expect(page.locator("#picture")).to_be_visible()
