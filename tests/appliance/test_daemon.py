"""The daemon within this process, where its pins and its reader can be looked at."""

import numpy as np
import pytest
from gpiozero.pins.mock import MockPin
from PIL import Image

from appliance import daemon, frame_reader
from appliance.errors import StationError
from appliance.settings_file import load_settings
from appliance.stop import Stop
from hw.source import Frame, SourceError


class Blank:
    """Gives ten empty frames, and then asks the station to stop."""

    name = "blank"

    def __init__(self, stop, live):
        self.live, self.is_open, self._stop, self._count = live, False, stop, 0

    def open(self):
        self.is_open = True

    def read(self):
        self._count += 1
        if self._count >= 10:
            self.finish()
        return Frame(np.zeros((48, 64), np.uint8), self._count / 30)

    def finish(self):
        self._stop.requested = True

    def close(self):
        self.is_open = False


@pytest.fixture
def run(tmp_path, capfd):
    def run(source, stop):
        overrides = {
            "station": {"data_dir": str(tmp_path), "frame_budget_ms": 70},
            "signals": {"backend": "mock"},
            "web": {"port": 0},
        }
        daemon.run_station(load_settings(None, overrides), source, stop)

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


@pytest.mark.parametrize(("live", "budget"), [(True, 0.07), (False, None)])
def test_only_a_live_source_has_a_budget(run, monkeypatch, live, budget):
    budgets, real = [], frame_reader.FrameReader
    monkeypatch.setattr(frame_reader, "FrameReader", lambda b: budgets.append(b) or real(b))
    stop = Stop()
    run(source := Blank(stop, live), stop)
    assert budgets == [budget]
    assert not source.is_open


def test_with_the_page_on_and_nobody_watching_nothing_is_encoded(run, monkeypatch, capfd):
    saved = []
    monkeypatch.setattr(Image.Image, "save", lambda *arguments, **options: saved.append(arguments))
    stop = Stop()
    run(Blank(stop, live=False), stop)
    log = capfd.readouterr().err
    assert "the page is at" in log and "frames decoded 10," in log
    assert saved == []


def test_a_stop_during_a_fault_leaves_every_pin_off(run, levels, monkeypatch):
    monkeypatch.setattr(daemon.RecordedFeed, "fault", "unplugged")
    stop = Stop()
    run(Blank(stop, live=False), stop)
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
