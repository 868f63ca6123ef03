"""The real command with both outputs, and the manual's recipes."""

import signal
import subprocess
import sys

import pytest

from appliance.history.records import History
from appliance.outputs.network.label import label
from appliance.settings.loading import load_settings
from tests.support.brokers import Subscriber
from tests.support.common import Running, get_json, scanstation
from tests.support.devices import bars, write_video
from tests.support.outputs_rig import MANUAL, collected, example
from tests.support.receiver import stall, status
from tests.support.waiting import free_port, is_listening, until

pytestmark = pytest.mark.slow


@pytest.fixture
def config(tmp_path, receiver, broker):
    path = tmp_path / "settings.toml"
    path.write_text(
        "[station]\nname = 'till'\ndata_dir = 'data'\n[signals]\nbackend = 'mock'\n"
        "[web]\nport = 0\n"
        f"[webhook]\nenabled = true\nurl = '{receiver.url}'\n"
        f"[mqtt]\nenabled = true\nurl = '{broker.url}'\n"
    )
    return path


@pytest.fixture
def clip(tmp_path):
    return write_video(tmp_path / "clip.mp4", [bars(size=(640, 480))] * 10)


def test_a_recording_is_delivered_before_the_command_ends(config, clip, receiver, broker):
    with Subscriber(broker.start().port) as subscriber:
        done = scanstation("run", "--config", config, "--source", clip)
        subscriber.sync()
    (line,) = done.stdout.splitlines()
    assert done.returncode == 0
    assert [request.body.decode() for request in receiver.requests] == [line]
    assert (subscriber.on("/scan"), subscriber.on("till/status")) == ([line], ["online", "offline"])


def test_a_killed_station_leaves_its_will_and_loses_nothing(config, clip, receiver, broker):
    receiver.usual = stall
    with Subscriber(broker.start().port) as subscriber:
        with Running("run", "--config", config, "--source", clip) as station:
            port = station.port()
            station.out.expect('"id": 1')
            until(lambda: receiver.requests and subscriber.ids)
            assert get_json(port, "/healthz")[1]["faults"] == {}
            station.end_with(signal.SIGKILL)
        until(lambda: subscriber.on("till/status") == ["online", "offline"])
        receiver.usual = status(200)
        assert scanstation("run", "--config", config, "--source", clip).returncode == 0
        subscriber.sync()
    assert History(config.parent / "data").last_id() == 2
    assert receiver.ids == [1, 1, 2]
    assert subscriber.ids in ([1, 1, 2], [1, 2])  # The first may have settled on a slow machine.


def test_an_unusable_file_stops_the_start(config, clip):
    config.write_text(config.read_text() + "username = 'till'\npassword_file = 'absent'\n")
    done = scanstation("run", "--config", config, "--source", clip)
    assert done.returncode == 1
    assert f"mqtt.password_file: {config.parent}/absent cannot be read" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_manuals_receiver_checks_signatures_and_ignores_repeats(till, tmp_path):
    (tmp_path / "receiver.py").write_text(example("python", "flask"))
    for folder in tmp_path, till.folder:
        subprocess.run(["sh", "-c", example("sh", "whsec_")], cwd=folder, check=True)
    port = free_port()
    url = f"http://127.0.0.1:{port}/scans"
    command = [sys.executable, "-m", "flask", "--app", "receiver", "run", "--port", str(port)]
    with subprocess.Popen(command, cwd=tmp_path) as receiver:
        try:
            until(lambda: is_listening(port))
            till.webhook(url, secret_file=till.folder / "webhook-secret")
            till.scan("a", "b")
            till.failing("401")
            for _ in range(2):
                till.stop()
                (till.folder / "outputs/webhook").write_text("")
                till.webhook(url, secret_file=tmp_path / "webhook-secret")
                assert till.caught_up().delivered == 2
        finally:
            receiver.kill()
    assert collected(tmp_path) == [("till", 1, "a"), ("till", 2, "b")]


def test_the_manuals_way_past_a_refused_scan(till, receiver):
    till.webhook(receiver.url)
    till.stop()
    till.scan(*"x" * 19)
    recipe = example("sh", "through").replace("sudo ", "").replace("/var/lib/scanstation/", "")
    subprocess.run(["sh", "-c", recipe], cwd=till.folder, check=True)
    till.webhook(receiver.url).drain()
    assert receiver.ids == [18, 19]


def test_the_manuals_settings_and_labels(tmp_path):
    (tmp_path / "settings.toml").write_text(example("toml", "[mqtt]"))
    settings = load_settings(tmp_path / "settings.toml")
    assert str(settings.webhook.address) == "https://stock.example:443"
    assert str(settings.mqtt.address) == "mqtt://broker.example:1883"
    for name in "till-1", "Till 1", "Till/1":
        assert f"| `{name}` | `{label(name)}` |" in MANUAL
