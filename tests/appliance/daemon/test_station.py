"""The daemon within this process, where its pins and its reader can be looked at."""

import logging
import math
import threading
from itertools import chain

import pytest
from gpiozero.pins.mock import MockPin
from PIL import Image

from appliance.capture import feed
from appliance.core.errors import StationError
from appliance.daemon import station
from appliance.daemon.stop import Stop
from appliance.history.records import History
from appliance.settings.loading import load_settings
from appliance.status.logs import logging_to_stderr
from appliance.tracking import frame_reader
from bench._passing import Pass, background, scenes
from bench._sensor import MODULE_2, Sensor
from hw.sources.source import SourceError
from tests.support.common import connect, json_lines
from tests.support.exports import exported_scans
from tests.support.histories import newer
from tests.support.sources import HOSTILE, Blank, Label
from tests.support.waiting import TIMEOUT


@pytest.fixture
def run(tmp_path, capfd):
    def run(source, stop, **history):
        overrides = {
            "station": {"data_dir": str(tmp_path), "frame_budget_ms": 70},
            "signals": {"backend": "mock"},
            "history": history,
            "web": {"port": 0},
        }
        station.run_station(load_settings(None, overrides), source, stop)

    return run


@pytest.fixture
def levels(monkeypatch):
    """Every level that each mock pin has been driven to."""
    levels, change = {}, MockPin._change_state

    def recording(pin, level):
        levels.setdefault(pin.info.name, []).append(bool(level))
        return change(pin, level)

    monkeypatch.setattr(MockPin, "_change_state", recording)
    return levels


@pytest.mark.parametrize(("live", "budget"), [(True, 0.07), (False, math.inf)])
def test_only_a_live_source_has_a_budget(run, monkeypatch, live, budget):
    budgets, real = [], frame_reader.FrameReader
    monkeypatch.setattr(
        frame_reader, "FrameReader", lambda *b, **k: budgets.append(k["budget"]) or real(*b, **k)
    )
    stop = Stop()
    run(source := Blank(stop, live), stop)
    assert budgets == [budget]
    assert not source.is_open


class PassingPack(Sensor):
    """A camera that gives one pack's frames as fast as they are taken, and then ends."""

    name, live = "simulated", False

    def open(self):
        ground = background(0.3)
        self.scenes = chain([ground] * 30, scenes(Pass(text="4006381333931"), ground, self))

    def read(self):
        return next((self.capture(100 * scene) for scene in self.scenes), None)

    def close(self):
        pass


def test_the_station_sets_the_exposure_and_lights_the_lamp(tmp_path, levels):
    overrides = {
        "station": {"data_dir": str(tmp_path)},
        "signals": {"backend": "mock", "lamp_pin": 22},
        "web": {"enabled": False},
    }
    station.run_station(load_settings(None, overrides), camera := PassingPack(MODULE_2), Stop())
    assert camera.shutter > 0.002
    assert (levels["GPIO22"].count(True), levels["GPIO22"][-1]) == (1, False)


def test_with_the_page_on_and_nobody_watching_nothing_is_encoded(run, monkeypatch, capfd):
    saved = []
    monkeypatch.setattr(Image.Image, "save", lambda *arguments, **options: saved.append(arguments))
    stop = Stop()
    run(Blank(stop, live=False), stop)
    log = capfd.readouterr().err
    assert "the page is at" in log and "frames decoded 10," in log
    assert saved == []


def test_a_stop_during_a_fault_leaves_every_pin_off(run, levels, monkeypatch):
    monkeypatch.setattr("appliance.capture.feed.RecordedFeed.fault", "unplugged")
    run(Label("parcel"), Stop())
    driven = {pin: (any(seen), seen[-1]) for pin, seen in levels.items()}
    assert driven == dict.fromkeys(["GPIO17", "GPIO18", "GPIO27"], (True, False))


def test_so_does_a_recording_that_fails(run, levels):
    class Failing(Blank):
        def finish(self):
            raise SourceError("cut off")

    with pytest.raises(StationError, match="cut off"):
        run(source := Failing(None, live=False), Stop())
    assert any(levels["GPIO18"])
    assert not any(seen[-1] for seen in levels.values())
    assert not source.is_open


def test_a_driver_that_never_returns_ends_the_daemon(run, levels, monkeypatch):
    released = threading.Event()

    class Hanging(Blank):
        def finish(self):
            monkeypatch.setattr(feed, "SILENT_AFTER", 0)
            monkeypatch.setattr(feed, "STUCK_AFTER", 0)
            released.wait(TIMEOUT)

    monkeypatch.setattr(feed, "_RELEASE_TIMEOUT", 0)
    with pytest.raises(StationError, match="only a restart can cure"):
        run(Hanging(None, live=True), Stop())
    released.set()
    assert not any(seen[-1] for seen in levels.values())


def test_a_history_that_cannot_be_opened_is_signalled_before_the_decoder_loads(
    run, tmp_path, systemd, capfd
):
    newer(tmp_path / "history.sqlite3")
    stop = Stop()
    run(Blank(stop, live=True), stop)
    log = capfd.readouterr().err
    assert log.index("storage fault") < log.index("preparing the decoder") < log.index("ready: ")
    assert (log.count("storage fault"), log.count("(fault)"), log.count("(ready)")) == (1, 1, 0)
    *statuses, _ = iter(lambda: systemd.recv(4096).decode(), "STOPPING=1")
    assert all(status.startswith("STATUS=storage fault") for status in statuses) and statuses


def test_a_recording_does_not_wait_for_such_a_history(run, tmp_path, capfd):
    newer(tmp_path / "history.sqlite3")
    with pytest.raises(StationError, match="newer scanstation"):
        run(Label("a"), Stop())
    assert "3 tones (fault)" in capfd.readouterr().err


@pytest.mark.parametrize(("history", "pictures"), [({}, []), ({"pictures": True}, ["1.jpg"])])
def test_a_picture_is_stored_only_on_request(run, tmp_path, history, pictures):
    run(Label("parcel"), Stop(), **history)
    assert History(tmp_path).last_id() == 1
    files = {path.name for path in tmp_path.rglob("*") if path.is_file()}
    assert files == {"history.sqlite3", "last-id", "station.log", *pictures}


def test_a_hostile_label_stays_text_on_stdout_and_in_the_csv(run, tmp_path, capfd):
    run(Label(HOSTILE), Stop())
    out = capfd.readouterr().out
    assert out.removesuffix("\n").isprintable()
    assert [scan["text"] for scan in json_lines(out)] == [HOSTILE]
    (row,) = exported_scans(tmp_path)
    assert row["text"] == "'=1+<b>␛[2J␍␊ERROR x"


def test_and_in_the_log(run, recorder, tmp_path, capfd):
    with connect(tmp_path) as other, pytest.raises(StationError, match="could not be stored"):
        other.execute("BEGIN IMMEDIATE")
        run(Label(HOSTILE), Stop())
    assert "not stored: Code 128 =1+<b>␛[2J␍␊ERROR x\n" in capfd.readouterr().err


def test_and_in_a_traceback(capfd):
    with logging_to_stderr():
        logging.getLogger("appliance").error("failed", exc_info=ValueError(HOSTILE))
    assert capfd.readouterr().err.endswith("failed\n  ValueError: =1+<b>␛[2J␍\n  ERROR x\n")
