"""Backups from a phone, with the real daemon and a stick that is really mounted."""

import json
import subprocess
import zipfile
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from appliance.backup.archive import LARGEST
from appliance.cli import main
from tests.appliance.backup.conftest import make_shop
from tests.support import common
from tests.support.kiosk_rig import OATS
from tests.support.receiver import Receiver
from tests.support.small_disk import OWN_MOUNTS
from tests.support.web import PASSWORD, ask, log_in, status_of

BEARER = {"Authorization": f"Bearer {PASSWORD}"}
PLUG_IN = "mount -t tmpfs tmpfs /media && mkdir /media/A /media/B && mount -t tmpfs tmpfs /media/A"


@pytest.fixture
def context_options():
    return {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}


@pytest.fixture
def start(page, tmp_path, monkeypatch):
    """Starts a station with no camera on a data folder, logs in, and gives its port."""
    if subprocess.run([*OWN_MOUNTS, "sh", "-c", PLUG_IN], capture_output=True).returncode:
        pytest.skip("needs user namespaces, to mount a stick")
    with_stick = [*OWN_MOUNTS, "sh", "-c", f'{PLUG_IN} && exec "$@"', "sh"]
    monkeypatch.setattr(common, "COMMAND", [*with_stick, *common.COMMAND])
    (tmp_path / "password").write_text(PASSWORD)
    (config := tmp_path / "config.toml").write_text(
        "web = { port = 0, password_file = 'password' }"
    )

    def start(folder):
        daemon = running.enter_context(
            common.Running("run", "--config", config, "--data-dir", folder)
        )
        port = daemon.port()
        daemon.log.expect("ready: scanning")
        page.goto(f"http://127.0.0.1:{port}/settings")
        log_in(page)
        return port

    with ExitStack() as running:
        yield start


def confirm(page):
    page.locator("#restore-confirm").tap()
    page.get_by_label("present password").fill(PASSWORD)
    page.get_by_role("button", name="Confirm").tap()


def restored(page):
    return expect(page.locator("#restore-result"))


def test_the_stick_is_chosen_and_restored_from_and_there_is_a_way_back(page, start, tmp_path):
    port = start(make_shop(tmp_path / "shop"))
    last, stick = page.locator("#last-backup"), page.get_by_label("USB stick for a backup")
    expect(last).to_contain_text("No backup has been made")
    expect(stick.locator("option")).to_have_count(2)
    stick.select_option("/media/A")
    expect(last).to_contain_text("The last backup on a stick was made on")
    page.get_by_role("button", name="Back up to the stick now").tap()
    expect(page.locator("#toast")).to_contain_text("The backup is on the stick")
    product = "/api/products/9521234500049"
    added = json.dumps({"barcode": product[-13:], "name": "Later"})
    assert status_of("127.0.0.1", port, "/api/products", BEARER, "POST", added) == 201

    for chosen, status in ("the backup of", 404), ("from before the restore", 200):
        offered = page.locator("#restorable option", has_text=chosen).first
        page.locator("#restorable").select_option(offered.get_attribute("value"))
        with page.expect_navigation():
            confirm(page)
        restored(page).to_contain_text("Restored 3 scans")
        assert status_of("127.0.0.1", port, product, BEARER) == status
    expect(stick).to_have_value("/media/A")
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    with page.expect_download() as download:
        page.get_by_role("link", name="Download a backup").tap()
    assert download.value.suggested_filename.endswith("Z.zip")
    assert "keep_days = 90" in zipfile.ZipFile(download.value.path()).read("settings.toml").decode()


def test_a_new_station_sells_without_the_secrets_and_asks_for_them(page, start, tmp_path):
    with Receiver() as receiver:
        (make_shop(tmp_path / "shop") / "override.toml").write_text(
            "kiosk.mode = 'basket'\n"
            f"[webhook]\nenabled = true\nurl = '{receiver.url}'\ntoken = 'hush'\n"
            f"[mqtt]\nenabled = true\nurl = 'mqtt://127.0.0.1:{receiver.server_port}'\n"
            "username = 'shop'\npassword = 'hush'"
        )
        main(["backup", str(tmp_path / "shop.zip"), "--data-dir", str(tmp_path / "shop")])
        port = start(tmp_path / "card")
        expect(page.locator("#last-backup")).not_to_be_empty()  # The script has run.
        page.locator("#restore-files").set_input_files(tmp_path / "shop.zip")
        confirm(page)
        restored(page).to_be_visible()
        expect(page.locator("#troubles")).to_contain_text("camera")
        restored(page).to_be_in_viewport()
        restored(page).to_contain_text("type in again any password, token or signing key")
        assert "hush" not in (tmp_path / "card/override.toml").read_text()
        screen = {"revision": ""}
        for verb in "stay", "type", "finish":
            form = {"verb": verb, "digits": OATS, "revision": screen["revision"]}
            screen = page.request.post(f"http://127.0.0.2:{port}/kiosk/actions", form=form).json()
        assert screen["receipt"]["total"] == "1.10"


def test_a_new_station_refuses_what_is_no_backup_and_takes_loose_files(page, start, tmp_path):
    main(["backup", str(tmp_path / "old.db"), "--data-dir", str(make_shop(tmp_path / "shop"))])
    port = start(tmp_path / "card")
    expect(page.get_by_role("button", name="Restore from a file")).to_be_in_viewport()
    for headers, query, status in (
        ({}, "", 401),
        (BEARER | {"Content-Length": str(LARGEST + 1)}, "", 413),
        (BEARER, "?size=1&size=1", 400),
        (BEARER, f"?from={tmp_path / 'shop'}", 404),
    ):
        assert status_of("127.0.0.1", port, f"/api/restore{query}", headers, "POST", "x") == status
    assert page.evaluate("fetch('api/restore', {method: 'POST'}).then((r) => r.status)") == 403

    page.locator("#restore-files").set_input_files([tmp_path / "old.db", tmp_path / "password"])
    confirm(page)
    refusal = "password cannot be restored: it is not a scanstation backup. Nothing was changed"
    expect(page.locator("#restoring .problem")).to_contain_text(refusal, ignore_case=True)
    page.locator("#restore-files").set_input_files(list(tmp_path.glob("old*.db")))
    confirm(page)
    restored(page).to_contain_text("2 sales")
    with ask("127.0.0.1", port, "/api/scans", BEARER) as reply:
        assert len(json.load(reply)["scans"]) == 3
