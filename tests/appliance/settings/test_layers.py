"""What the page may change, and what a backup carries."""

import stat
import tomllib
from dataclasses import replace

import pytest

from appliance.core.errors import SettingsError
from appliance.settings import sections
from appliance.settings.layers import SAVED
from appliance.settings.loading import system_layers
from appliance.settings.sections import DECLARED
from appliance.settings.tables import nested
from tests.support.common import scanstation

IBAN = "DE36 0000 0000 0000 0000 00"
SHOP = f"""
catalog.currency = "EUR"
kiosk = {{ mode = "basket", receipt_qr = "sepa", payee = "Hofladen", iban = "{IBAN}" }}
"""
HOOK = 'webhook = { url = "https://erp.example/scans", token_file = "token" }'
WEBCAM = "v4l2:/dev/v4l/by-id/usb-cam-index0"


@pytest.fixture
def load(tmp_path):
    def load(system="", **flags):
        (config := tmp_path / "system.toml").write_text(system)
        return system_layers(config, {"station": {"data_dir": str(tmp_path), **flags}}).reloaded()

    return load


@pytest.fixture
def webcams(monkeypatch):
    monkeypatch.setattr(sections, "webcams", lambda: plugged_in)
    plugged_in = {WEBCAM: "cam"}
    return plugged_in


def test_the_page_lies_over_the_file_and_can_be_reset(load, tmp_path):
    system = "camera = { fps = 25, width = 640 }"
    load(system).patched({"camera": {"fps": 15}}).save()
    assert stat.S_IMODE((tmp_path / SAVED).stat().st_mode) == 0o600
    layers = load(system)
    names = "camera.fps", "camera.width", "camera.height", "station.data_dir"
    assert [layers.origin(name) for name in names] == ["page", "system", "default", "flag"]
    assert layers.settings.camera.fps == 15
    assert layers.patched({"camera": {"fps": None}}).settings.camera.fps == 25


def test_what_was_read_can_be_sent_back_and_changes_nothing(load):
    layers = load(SHOP + HOOK)
    assert layers.patched(nested(layers.shown())) == layers


@pytest.mark.parametrize("name", [name for name, each in DECLARED.items() if each.path])
@pytest.mark.parametrize("path", ["/etc/passwd", "v4l2:/etc/passwd", "v4l2:/dev/../etc/passwd"])
def test_no_path_can_be_set(load, name, path):
    with pytest.raises(SettingsError, match=name):
        load().patched(nested({name: path}))


def test_each_key_that_is_named_like_a_path_is_declared_as_one():
    assert all(DECLARED[name].path for name in DECLARED if name.endswith(("_file", "_dir")))


@pytest.mark.parametrize(
    ("name", "value", "complaint"),
    [
        ("web.host", "0.0.0.0", "can be set only in the system's file"),
        ("web.port", 80, "can be set only in the system's file"),
        ("web.enabled", False, "can be set only in the system's file"),
        ("web.allowed_hosts", ["other.example"], "can be set only in the system's file"),
        ("web.password", "short", "must have 8 to 256"),
        ("web.password", "two\nlines long", "must have 8 to 256"),
        ("web.password", 12345678, "must be text in quotes$"),
        ("keyboard.device", "/dev/sda", "must be a device that is present"),
        ("serial.device", "/etc/passwd", "must be a device that is present"),
        ("kiosk.iban", "DE37 0000 0000 0000 0000 00", "has wrong check digits"),
        ("kiosk.pay_text", "\ud800", "holds a character in an unknown encoding"),
        ("webhook.url", "https://me:pw@erp.example/", "must not hold credentials"),
        ("station.time_zone", "../../etc/passwd", "must be such as"),
        ("station.time_zone", "Europe", "must be such as"),
        ("station.zone", [0, 0, 5, 5], "must be at least 10"),
        pytest.param("station.codes", ["x" * 99] * 999, "is too long", id="long"),
        ("camera.fps", 1.5, "must be a whole number"),
    ],
)
def test_a_wrong_change_names_its_key(load, name, value, complaint):
    with pytest.raises(SettingsError, match=f"^{name} {complaint}"):
        load().patched(nested({name: value}))


def test_a_flag_is_not_overridden(load):
    with pytest.raises(SettingsError, match=r"station\.name can be set only by the command"):
        load(name="till").patched({"station": {"name": "other"}})


def test_the_saved_file_cannot_name_a_path_either(load, tmp_path):
    (tmp_path / SAVED).write_text("web.password_file = '/etc/hostname'")
    with pytest.raises(SettingsError, match=r"override\.toml: web\.password_file belongs in"):
        load()


@pytest.mark.parametrize(
    ("url", "is_kept"),
    [
        ("https://erp.example/other?a=b", True),
        ("http://erp.example/scans", False),
        ("https://erp.example:444/scans", False),
        ("https://erp.example.other.example/scans", False),
        ("", False),
    ],
)
def test_a_secret_stays_with_its_host(load, url, is_kept):
    typed = load(HOOK).patched({"webhook": {"secret": "whsec_typed"}})
    typed.patched({"webhook": {"url": url}}).save()
    webhook = load(HOOK).settings.webhook
    assert (bool(webhook.secret), bool(webhook.token_file)) == (is_kept, is_kept)


def test_a_secret_that_came_with_an_address_goes_with_it(load):
    moved = load(HOOK).patched({"webhook": {"url": "https://new.example", "token": "new"}})
    assert (moved.settings.webhook.token, moved.settings.webhook.token_file) == ("new", "")
    back = moved.patched({"webhook": {"url": None}}).settings.webhook
    assert (back.token, bool(back.token_file)) == ("", True)


def test_the_command_names_each_origin_and_prints_no_secret(load, tmp_path):
    changes = {"mqtt": {"password": "hush-hush"}, "web": {"password": "hush-hush"}}
    load(SHOP).patched(changes | {"kiosk": {"locale": "de-DE"}}).save()
    assert (tmp_path / SAVED).read_text().count("hush-hush") == 1  # The page's own is only a hash.
    shown = scanstation("settings", "--config", tmp_path / "system.toml", "--data-dir", tmp_path)
    assert '(set on the page)\nlocale = "de-DE"\n' in shown.stdout
    assert '(from the system\'s file)\ncurrency = "EUR"\n' in shown.stdout
    assert [table for table in tomllib.loads(shown.stdout).values() if "password" in table] == []


def test_a_backup_carries_both_files_but_no_secret_or_path(load, tmp_path, webcams):
    changes = {
        "station": {"source": WEBCAM, "time_zone": "Europe/Berlin"},
        "web": {"password": "the old one", "https": True},
        "webhook": {"secret": "whsec_typed"},
    }
    exported = load(SHOP + HOOK, name="old").patched(changes).exported()
    assert [word for word in ("whsec", "password", "_file", "https =") if word in exported] == []

    def restored():
        new = load("history.keep_days = 3").patched({"web": {"password": "the new one"}})
        (tmp_path / SAVED).write_text(new.restored(exported))
        settings = new.reloaded().settings
        assert settings.web == new.settings.web
        (tmp_path / SAVED).unlink()
        return settings

    settings = restored()
    assert (settings.kiosk, settings.history.keep_days) == (load(SHOP).settings.kiosk, 0)
    assert settings.station == replace(load(name="old").settings.station, **changes["station"])
    webcams.clear()
    assert restored().station.source == "picamera"


@pytest.mark.parametrize("text", ["web.host = '0.0.0.0'", "mqtt.ca_file = 'x'", "camera.fps = 0"])
def test_a_backup_is_checked_as_a_change_is(load, text):
    with pytest.raises(SettingsError, match=text.split()[0]):
        load().restored(text)


def test_the_command_says_so_if_it_cannot_read_what_the_page_has_saved(tmp_path):
    (tmp_path / SAVED).mkdir()
    shown = scanstation("settings", "--data-dir", tmp_path)
    assert (shown.returncode, f"{SAVED} is left out" in shown.stderr) == (0, True)
    assert "\nport = 8080\n" in shown.stdout
