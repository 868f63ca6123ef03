"""A broker gets the release's stored scans as the same objects, under the same topics."""

import getpass
import json
import shutil
import subprocess
import sys
from pathlib import Path

import paho.mqtt.client as paho
import pytest

from tests.support.waiting import free_port, is_listening, until

from .driving import RECORDED, copy_fixtures, set_up_shop, without_camera
from .test_surface import losses


@pytest.fixture
def broker_port(tmp_path):
    program = shutil.which("mosquitto", path=Path(sys.executable).parent)
    if not (program := program or shutil.which("mosquitto")):
        pytest.skip("needs Mosquitto")
    port, settings = free_port(), tmp_path / "mosquitto.conf"
    settings.write_text(
        f"user {getpass.getuser()}\nallow_anonymous true\nlistener {port} 127.0.0.1\n"
    )
    with subprocess.Popen([program, "-c", settings]) as broker:
        try:
            until(lambda: is_listening(port))
            yield port
        finally:
            broker.kill()


@pytest.fixture
def published(broker_port):
    """The payloads that arrive, by topic."""
    payloads, subscribed = {}, []
    client = paho.Client(paho.CallbackAPIVersion.VERSION2)
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.on_message = lambda _, __, got: payloads.setdefault(got.topic, []).append(got.payload)
    client.connect("127.0.0.1", broker_port)
    client.subscribe("#", qos=1)
    client.loop_start()
    until(lambda: subscribed)
    yield payloads
    client.disconnect()
    client.loop_stop()


def test_the_topics_and_messages_remain(tmp_path, broker_port, published):
    surface = json.loads((RECORDED / "28f19b7/surface/stored_station.json").read_bytes())
    scans = surface["GET /api/scans"]["body"]["scans"][::-1]
    copy_fixtures(tmp_path, "28f19b7")
    set_up_shop(tmp_path, mqtt=f"mqtt://127.0.0.1:{broker_port}")
    (tmp_path / "data/outputs/mqtt").write_text("through 0\n")
    with without_camera(tmp_path):
        until(lambda: len(published.get("scanstation/till-1/scan", ())) >= len(scans))
    until(lambda: b"offline" in published["scanstation/till-1/status"])

    assert not list(losses(scans, [json.loads(x) for x in published["scanstation/till-1/scan"]]))
    assert published["scanstation/till-1/status"][0] == b"online"
    assert "homeassistant/event/scanstation_till-1/scan/config" in published
    assert "homeassistant/sensor/scanstation_till-1/last_scan/config" in published
