import csv
import io
import os
import re
import socket
import tomllib

import pytest
from PIL import Image

from appliance.cli import main
from tests.support.common import barcode, json_lines, scanstation
from tests.support.paths import ROOT


@pytest.fixture
def cli(capfd):
    def cli(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as ending:
            status = ending.code
        return status, *capfd.readouterr()

    return cli


def test_version(cli):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert cli("--version") == (0, f"scanstation {project['version']}\n", "")


@pytest.mark.parametrize(
    "arguments", [[], ["scan"], ["run", "--port", "x"], ["history", "--format", "xml"]]
)
def test_wrong_usage(cli, arguments):
    status, out, err = cli(*arguments)
    assert (status, out) == (2, "")
    assert err.startswith("usage: scanstation")


@pytest.mark.parametrize(
    "command",
    ["demo", "run", "decode", "history", "backup", "restore", "settings", "doctor", "measure"],
)
def test_the_manual_has_every_flag(cli, command):
    manual = (ROOT / "docs/commands.md").read_text()
    part = manual.partition(f"## `{command}`")[2].partition("\n## ")[0]
    flags = set(re.findall(r"(?<!\S)--[a-z-]+", cli(command, "--help")[1])) - {"--help"}
    assert flags
    for_all = manual.partition("\n## ")[0]
    assert flags <= set(re.findall(r"--[a-z-]+", for_all + part))


@pytest.mark.parametrize("command", ["--version", "--help", "settings", "history"])
def test_commands_that_do_not_decode_load_nothing_heavy(command):
    result = scanstation(command, env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    imported = set(re.findall(r"(?m)\| +(\w+)", result.stderr))
    assert result.returncode == 0
    assert "appliance" in imported
    assert not imported & {"numba", "av", "flask", "gpiozero"}


def test_settings_prints_those_in_force(cli, tmp_path):
    (config := tmp_path / "s.toml").write_text("[web]\nport = 1\n[camera]\nfps = 10")
    status, out, _ = cli("settings", "--config", config, "--port", 0, "--source", "v4l2:/dev/x")
    shown = tomllib.loads(out)
    assert (status, shown["web"]["port"], shown["camera"]["fps"]) == (0, 0, 10)
    assert shown["station"]["source"] == "v4l2:/dev/x"


@pytest.mark.parametrize("command", ["run", "history", "settings"])
def test_a_wrong_key_is_one_printable_line(cli, tmp_path, command):
    (config := tmp_path / "s.toml").write_text('[web]\n"\\u001b[2J" = 1')
    message = f"scanstation: {config}: unknown key web.␛[2J\n"
    assert cli(command, "--config", config) == (1, "", message)


def test_the_environment_names_the_settings_unless_a_flag_does(cli, tmp_path, monkeypatch):
    for port in 1, 2:
        (tmp_path / f"{port}.toml").write_text(f"[web]\nport = {port}")
    monkeypatch.setenv("SCANSTATION_CONFIG", str(tmp_path / "1.toml"))
    assert "\nport = 1\n" in cli("settings")[1]
    assert "\nport = 2\n" in cli("settings", "--config", tmp_path / "2.toml")[1]


def test_history_in_both_forms(cli, recorder, tmp_path):
    scans = [recorder.add(barcode(text), 3) for text in ("9521234500018", "é")]
    status, out, err = cli("history", "--data-dir", tmp_path)
    assert (status, json_lines(out), err) == (0, [scan.as_dict() for scan in scans], "")
    status, out, _ = cli("history", "--data-dir", tmp_path, "--format", "csv")
    assert [row["text"] for row in csv.DictReader(io.StringIO(out))] == ["9521234500018", "é"]


def test_an_absent_history_is_said_to_be_so_and_is_not_created(cli, tmp_path):
    folder = tmp_path / "typo"
    message = f"scanstation: there is no history in {folder}\n"
    assert cli("history", "--data-dir", folder) == (0, "", message)
    assert not folder.exists()


def test_history_into_a_closed_pipe_and_onto_a_full_disk(recorder, tmp_path):
    recorder.add(barcode(), 0)
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        result = scanstation("history", "--data-dir", tmp_path, stdout=pipe)
    assert (result.returncode, result.stderr) == (0, "")
    with os.fdopen(os.open("/dev/full", os.O_WRONLY)) as full:
        result = scanstation("history", "--data-dir", tmp_path, stdout=full)
    assert result.returncode == 1
    assert result.stderr == "scanstation: cannot write the result: No space left on device\n"


@pytest.mark.parametrize("content", [None, b"not a video"])
def test_a_bad_source_is_one_line_and_leaves_no_history(cli, tmp_path, content):
    source = tmp_path / "clip.mp4"
    if content:
        source.write_bytes(content)
    status, out, err = cli("run", "--source", source, "--data-dir", tmp_path / "data", "--port", 0)
    assert (status, out, len(err.splitlines())) == (1, "", 1)
    assert str(source) in err
    assert not (tmp_path / "data").exists()


def test_a_port_in_use_is_named_with_its_cure(cli, tmp_path):
    Image.new("L", (64, 48)).save(tmp_path / "blank.png")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        status, _, err = cli("run", "--source", tmp_path / "blank.png", "--port", port)
    assert status == 1
    assert re.search(rf"port {port} \(Address already in use\).*--port", err.splitlines()[-1])
