import re
import tomllib
from pathlib import Path

import pytest

from appliance.core.errors import SettingsError
from appliance.settings.describing import as_toml
from appliance.settings.loading import load_settings, system_layers
from appliance.settings.sections import SECTIONS, Settings
from appliance.settings.toml_file import LARGEST_FILE
from tests.appliance.settings import manual
from tests.support.paths import ROOT

SAMPLE = '# Thé till\n[station]\nname = "Café\u00a01"\n\n[web]\nport = 9000\n'


@pytest.fixture
def load(tmp_path):
    def load(content, overrides=None):
        path = tmp_path / "settings.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_settings(path, overrides)

    return load


def test_every_key_has_a_default(load):
    assert load("") == load_settings(None) == Settings()


def test_flags_override_the_file_which_overrides_the_defaults(load):
    settings = load(SAMPLE, {"web": {"port": 0}, "station": {"name": None}})
    assert (settings.web.port, settings.station.name) == (0, "Café\u00a01")
    assert settings.web.host == "127.0.0.1"


def test_printed_settings_load_again(load, tmp_path):
    flags = {"station": {"data_dir": '/a"\\'}}
    settings = load(f'{SAMPLE}allowed_hosts = ["till.example"]', flags)
    assert settings.web.allowed_hosts == ("till.example",)
    assert load("".join(as_toml(system_layers(tmp_path / "settings.toml", flags)))) == settings


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_files_as_editors_save_them(load, encoding, newline):
    assert load(SAMPLE.replace("\n", newline).encode(encoding)) == load(SAMPLE)


def test_a_code_page_is_noticed_in_a_list(load):
    with pytest.raises(SettingsError, match="receipt_heading holds a character in an unknown"):
        load('[kiosk]\nreceipt_heading = ["Café"]'.encode("cp1252"))


def test_a_code_page_matters_only_in_a_value(load):
    assert load("# Thé\n[web]\nport = 1".encode("cp1252")).web.port == 1
    with pytest.raises(SettingsError, match=r"station\.name .* save the file as UTF-8"):
        load(SAMPLE.encode("cp1252"))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("[web]\nprot = 1", "unknown key web.prot (did you mean web.port?)"),
        ("[camera]\nport = 1", "unknown key camera.port (did you mean web.port?)"),
        ("port = 1", "port is outside any section (did you mean web.port?)"),
        ("[Web]", "unknown section [Web] (the sections are station, catalog,"),
        ("[[web]]", "web must be a section"),
        ("[web]\nport = '1'", "web.port must be a whole number, not '1'"),
        ("[web]\nport = true", "web.port must be a whole number, not true"),
        ("[web]\nport = 1.5", "web.port must be a whole number, not 1.5"),
        ("[web]\nport = 65536", "web.port must be from 0 to 65535"),
        ("[web]\noverlay = 'tv'", "web.overlay must be one of outlines, scanlines, not 'tv'"),
        ("[web]\nenabled = 0", "web.enabled must be true or false"),
        ("[web]\nhost = 'http://till'", "web.host must be an address"),
        ("[web]\nallowed_hosts = 'till'", "web.allowed_hosts must be a list"),
        ("[web]\nallowed_hosts = [1]", "web.allowed_hosts must be a list"),
        ("[web]\nallowed_hosts = ['till:80']", "web.allowed_hosts must hold bare names"),
        ("[station]\nname = ' '", "station.name must have 1 to 255"),
        ('[station]\nname = "a\\nb"', "station.name must not hold a line break"),
        ("[station]\ndata_dir = ''", "station.data_dir must not be empty"),
        ('[station]\ndata_dir = "a\\u0000"', "station.data_dir must not hold a NUL"),
        ("[station]\nframe_budget_ms = 0", "station.frame_budget_ms must be from 1"),
        ("[history]\nkeep_days = -1", "history.keep_days must be from 0"),
        ("[history]\npictures_mb = 0", "history.pictures_mb must be from 1"),
        ("[camera]\nfps = 0", "camera.fps must be from 1"),
        ("[grabber]\nstandard = 'secam'", "grabber.standard must be one of auto, ntsc, pal"),
        ("[signals]\nbuzzer_pin = 17", "must differ from buzzer_pin"),
        ("[web]\nport = 1\nport = 2\n", "line 3"),
        ("[station]\nname = till\n", "name = till; text needs quotes"),
        ("[web]\nhost = 0.0.0.0", "text needs quotes"),
        ("[station]\nname = “till”\n", "use straight quotes"),
        ("[web]\nenabled = False\n", "a switch is true or false"),
        ("[web]\nport =\u00a01\n", "invisible character"),
        pytest.param("a = " + "[" * 20_000, "nested too deeply", id="deep"),
        pytest.param("a = " + "1" * 20_000, "too long", id="long"),
        pytest.param("[web]\nport = 0x" + "f" * 20_000, "too long", id="long hex"),
        pytest.param("#" * (LARGEST_FILE + 1), "too large", id="large"),
        (b"\xff\xfea", "save it as UTF-8"),
    ],
)
def test_what_is_wrong_is_named(load, content, message):
    with pytest.raises(SettingsError) as caught:
        load(content)
    assert "settings.toml: " in str(caught.value)
    assert message in str(caught.value)


def test_all_wrong_keys_are_named_at_once(load):
    with pytest.raises(SettingsError, match=r"web\.prot.*camera\.fps"):
        load("[web]\nprot = 1\n[camera]\nfps = 'high'")


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), (".", "Is a directory")])
def test_a_file_that_cannot_be_read(tmp_path, name, cause):
    with pytest.raises(SettingsError, match=cause):
        load_settings(tmp_path / name)


def test_paths_in_the_file_are_relative_to_it(load, tmp_path):
    station = load("[station]\nsource = 'clip.mp4'\ndata_dir = 'data'").station
    assert (Path(station.source), station.folder) == (tmp_path / "clip.mp4", tmp_path / "data")
    assert load("", {"station": {"data_dir": "data"}}).station.folder == Path("data")
    assert load("[station]\ndata_dir = '~/scans'").station.folder == Path.home() / "scans"
    assert load("[web]\npassword_file = 'secret'").web.password_file == str(tmp_path / "secret")
    assert load("[web]\npassword_file = ''").web.password_file == ""
    for device in "picamera", "v4l2:/dev/video0":
        assert load(f"[station]\nsource = '{device}'").station.source == device


def test_the_usual_data_folder(monkeypatch):
    monkeypatch.delenv("XDG_DATA_HOME")
    assert Settings().station.folder == Path.home() / ".local/share/scanstation"
    monkeypatch.setenv("XDG_DATA_HOME", "/data")
    assert Settings().station.folder == Path("/data/scanstation")
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/scanstation")
    assert Settings().station.folder == Path("/var/lib/scanstation")


def test_a_shutter_time_leaves_the_shutter_adapting(load):
    assert load("[camera]\nexposure_us = 900").camera.adapt_shutter


def test_any_section_but_the_first_can_be_pasted_under_the_installed_file(load):
    installed = (ROOT / "systemd/scanstation.toml").read_text()
    assert list(tomllib.loads(installed)) == ["station"]
    assert load(f"{installed}[catalog]\ncurrency = 'EUR'").catalog.currency == "EUR"


def test_the_manual_has_each_section_as_it_is_declared():
    text = manual.PAGE.read_text("utf-8")
    assert re.findall(r"(?m)^## `\[(\w+)\]`", text) == list(SECTIONS)
    assert text == manual.written(), manual.__doc__
