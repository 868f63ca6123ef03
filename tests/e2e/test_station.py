"""The real command in a process of its own, with the real decoder, history and mock pins."""

import json
import signal
import socket
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from appliance.history.records import Recorder
from decoder import Symbology
from decoder._synth import Look, encode, render
from hw.sim.counter import PRODUCTS
from tests.support.common import (
    Running,
    connect,
    get_json,
    json_lines,
    request,
    scanstation,
)

BEEP, FAULT = "mock buzzer: beep (good read)", "mock buzzer: 3 tones (fault)"
OATS, BUTTER = (Symbology.EAN_13, "9521234500018"), (Symbology.UPC_A, "412345678903")
# The same product comes twice in a row.
ITEMS = [OATS, BUTTER, BUTTER]
WIDTH, HEIGHT, PAPER = 480, 240, 225
# Frames for each item: of the bare counter, and then of the item in view.
EMPTY, HELD = 20, 40


def picture(item, shift=0):
    look = Look(offset=(shift, 0), blur=0.2, paper=PAPER)
    return render(encode(*item), look, size=(WIDTH, HEIGHT))


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    path = tmp_path_factory.mktemp("clip") / "three items.mp4"
    with av.open(str(path), "w") as container:
        stream = container.add_stream("mpeg4", rate=30)
        stream.width, stream.height, stream.bit_rate = WIDTH, HEIGHT, 4_000_000
        for item in ITEMS:
            counter = [np.full((HEIGHT, WIDTH), PAPER, np.uint8)] * EMPTY
            for luma in counter + [picture(item, step - HELD / 2) for step in range(HELD)]:
                container.mux(stream.encode(av.VideoFrame.from_ndarray(luma, "gray")))
        container.mux(stream.encode())
    return path


@pytest.fixture
def config(tmp_path):
    """Mock pins even on a Pi. It ends in [web], so that a test can add to that."""
    path = tmp_path / "settings.toml"
    path.write_text(
        "[station]\nname = 'till'\ndata_dir = '.'\n[signals]\nbackend = 'mock'\n[web]\nport = 0\n"
    )
    return path


def hear(systemd, last):
    messages = []
    while last not in messages:
        messages.append(systemd.recv(4096).decode())
    return messages


def test_each_item_of_a_video_is_one_line_one_row_and_one_beep(clip, config):
    result = scanstation("run", "--config", config, "--source", clip)
    assert result.returncode == 0, result.stderr
    scans = json_lines(result.stdout)
    assert [(scan["symbology"], scan["text"]) for scan in scans] == ITEMS
    assert [scan["id"] for scan in scans] == [1, 2, 3]
    assert [(scan["frame"] - EMPTY) // (EMPTY + HELD) for scan in scans] == [0, 1, 2]
    assert " ".join(scans[1]) == "id time station frame text symbology gtin addon confidence"
    assert (scans[1]["station"], scans[1]["gtin"]) == ("till", "00412345678903")
    assert scanstation("history", "--config", config).stdout == result.stdout
    assert result.stderr.count(BEEP) == len(ITEMS)
    assert f"frames decoded {len(ITEMS) * (EMPTY + HELD)}," in result.stderr


def test_headless_on_a_folder_and_then_on_a_picture(config, tmp_path):
    (folder := tmp_path / "photos").mkdir()
    for number, item in enumerate(ITEMS):
        Image.fromarray(picture(item)).save(folder / f"{number}.png")
    config.write_text(config.read_text() + "enabled = false\n")
    scans = []
    with socket.create_server(("127.0.0.1", 0)) as taken:  # Opening the port would now fail.
        for source in folder, folder / "0.png":
            port = taken.getsockname()[1]
            result = scanstation("run", "--config", config, "--source", source, "--port", port)
            assert result.returncode == 0, result.stderr
            scans += json_lines(result.stdout)
    assert [(scan["symbology"], scan["text"]) for scan in scans] == [*ITEMS, OATS]
    assert [(scan["id"], scan["frame"]) for scan in scans] == [(1, 0), (2, 1), (3, 2), (4, 0)]


def test_a_headless_station_does_not_load_flask(config, tmp_path, monkeypatch):
    Image.fromarray(picture(OATS)).save(tmp_path / "oats.png")
    config.write_text(config.read_text() + "enabled = false\n")
    monkeypatch.setenv("PYTHONPROFILEIMPORTTIME", "1")
    result = scanstation("run", "--config", config, "--source", tmp_path / "oats.png")
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert (result.returncode, len(json_lines(result.stdout))) == (0, 1)
    assert "appliance.daemon.scan_loop" in imported
    assert not imported & {"flask", "werkzeug", "cheroot"}


def test_a_scan_that_cannot_be_stored_neither_beeps_nor_prints(config, tmp_path):
    Image.fromarray(picture(OATS)).save(tmp_path / "oats.png")
    Recorder(tmp_path, "till").close()
    with connect(tmp_path) as other:
        other.execute("BEGIN IMMEDIATE")
        result = scanstation("run", "--config", config, "--source", tmp_path / "oats.png")
    assert (result.returncode, result.stdout) == (1, "")
    assert (result.stderr.count(BEEP), result.stderr.count(FAULT)) == (0, 1)
    assert result.stderr.endswith("scanstation: 1 of 1 scans could not be stored\n")


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_the_demo_scans_serves_and_stops_cleanly_while_watched(number, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    with Running("demo", "--port", 0) as demo:
        folder = Path(demo.log.expect("storing scans in (.+)")[1])
        port = demo.port()
        first = json.loads(demo.out.expect(".+")[0])
        assert first["text"] in [product.text for product in PRODUCTS]
        assert get_json(port, "/api/scans")[1]["scans"][-1] == first
        assert get_json(port, "/healthz")[0] == 200
        with request(port, "/stream.mjpg") as stream, request(port, "/api/events") as events:
            assert (stream.status, events.status) == (200, 200)
            assert demo.end_with(number) == 0
    assert demo.log.whole().count(BEEP) == len(json_lines(demo.out.whole()))
    assert "Traceback" not in demo.log.whole()
    assert not folder.exists()
    assert not list(tmp_path.iterdir())


def test_the_demo_runs_on_a_source_of_ones_own(tmp_path):
    Image.fromarray(render(encode(Symbology.EAN_13, "4006381333931"), Look())).save(
        tmp_path / "a.png"
    )
    done = scanstation("demo", "--port", 0, "--source", tmp_path / "a.png")
    assert [scan["text"] for scan in json_lines(done.stdout)] == ["4006381333931"]
    assert "(unknown product)" in done.stderr


def test_under_systemd_with_the_camera_unplugged_and_a_second_daemon(
    config, tmp_path, systemd, monkeypatch
):
    monkeypatch.setenv("WATCHDOG_USEC", "4000000")
    with Running("run", "--config", config, "--source", f"v4l2:{tmp_path}/video0") as station:
        port = station.port()
        assert "WATCHDOG=1" not in hear(systemd, "READY=1")
        station.log.expect(r"mock buzzer: 3 tones \(fault\)")
        status, health = get_json(port, "/healthz")
        assert (status, health["state"]) == (503, "fault")
        assert "is it plugged in?" in health["faults"]["camera"]
        hear(systemd, "WATCHDOG=1")
        second = scanstation("run", "--config", config, "--source", "picamera", "--port", port)
        assert (second.returncode, len(second.stderr.splitlines())) == (1, 1)
        assert f"another scanstation is running on {tmp_path}" in second.stderr
        assert get_json(port, "/healthz") == (status, health)
        hear(systemd, "WATCHDOG=1")
        assert station.end_with(signal.SIGTERM) == 0
        hear(systemd, "STOPPING=1")
    assert station.log.whole().count("camera fault") == 1


def test_sigterm_does_not_wait_for_the_compiler(clip, config, tmp_path, systemd, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "empty cache"))
    with Running("run", "--config", config, "--source", clip) as station:
        port = station.port()
        station.log.expect("preparing the decoder")
        assert get_json(port, "/healthz") == (503, {"state": "starting", "faults": {}})
        assert station.end_with(signal.SIGTERM) == 0
    assert "READY=1" not in hear(systemd, "STOPPING=1")
    assert "stopped before the decoder was ready" in station.log.whole()
