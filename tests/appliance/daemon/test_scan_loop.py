from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.capture.feed import Numbered
from appliance.core.errors import StationError
from appliance.history.records import History
from appliance.history.store import Store
from appliance.status.faults import Faults
from appliance.status.monitor import STALLED_AFTER, WINDOW, Monitor
from hw.sources.source import Frame
from tests.support.common import Clock, barcode, connect
from tests.support.reading import loop_of, reading_of


class Rig:
    """Plays the loop's feed, reader, signals and systemd, around a real history."""

    fault, stuck, ended, pings, systemd_status = None, False, False, 0, None

    def __init__(self, store, folder):
        self.events, self.clock, self.history = [], Clock(), History(folder)
        self.monitor = Monitor("till", "camera", self.clock)
        signals = SimpleNamespace(
            ready=lambda: self.events.append("ready"),
            good_read=lambda: self.events.append(f"beep with {self.history.last_id()} stored"),
            fault=lambda: self.events.append("fault"),
            clear_fault=lambda: self.events.append("clear"),
        )
        self.loop = loop_of(
            feed=self,
            reader=self,
            store=store,
            faults=Faults(signals, self.monitor, self),
            signals=signals,
            monitor=self.monitor,
            notifier=self,
            listeners=[lambda scan, frame: self.events.append(f"print {scan.text}")],
            clock=self.clock,
        )

    def show(self, *texts, number=0):
        self._next = Numbered(number, Frame(np.zeros((48, 64), np.uint8), self.clock()))
        self._scans, self.fault = [barcode(text) for text in texts], None
        self.loop.turn()

    def show_nothing(self, fault=None):
        self._next, self.fault = None, fault
        self.loop.turn()

    def take(self, timeout):
        return self._next

    def read(self, numbered):
        self.clock.sleep(0.004)
        return reading_of(self._scans, numbered)

    def follow_up(self):
        pass

    def collect(self, *, ended):
        return []

    def alive(self):
        self.pings += 1

    def status(self, text):
        self.systemd_status = text


@pytest.fixture
def rig(tmp_path):
    with closing(Store(tmp_path, "till", clock=Clock(), lock_timeout=0)) as store:
        yield Rig(store, tmp_path)


def test_a_scan_is_stored_then_sounded_then_printed(rig):
    rig.show()
    rig.show("a", "b", number=17)
    assert rig.events == ["ready", "beep with 1 stored", "print a", "beep with 2 stored", "print b"]
    assert [scan.frame for scan in rig.history.oldest()] == [17, 17]


def test_each_scan_that_cannot_be_stored_sounds_the_fault_instead(rig, tmp_path, caplog):
    with connect(tmp_path) as other:
        other.execute("BEGIN IMMEDIATE")
        rig.show("a")
        rig.show("b")
    rig.show()
    assert rig.events == ["ready", "fault", "fault"]
    assert "locked" in rig.monitor.status().faults["storage"].cause
    assert caplog.messages[1:] == ["not stored: Code 128 a", "not stored: Code 128 b"]
    rig.show("c")
    assert rig.events[3:] == ["beep with 1 stored", "print c", "clear"]
    assert rig.monitor.status().state == "scanning"


def test_a_camera_fault_is_told_once_and_cleared_by_a_frame(rig, caplog):
    rig.show()
    for _ in range(20):
        rig.show_nothing("unplugged")
    assert rig.events == ["ready", "fault"]
    assert caplog.messages == [rig.systemd_status] == ["camera fault: unplugged"]
    assert rig.monitor.next_view(None, 0) is None
    rig.show()
    assert rig.events == ["ready", "fault", "clear"]
    assert rig.systemd_status == rig.monitor.status().state == "scanning"


def test_the_fault_led_stays_lit_while_another_fault_stands(rig, tmp_path):
    with connect(tmp_path) as other:
        other.execute("BEGIN IMMEDIATE")
        rig.show("a")
    rig.show_nothing("unplugged")
    rig.show()
    assert rig.events == ["ready", "fault", "fault"]
    assert list(rig.monitor.status().faults) == ["storage"]


def test_the_watchdog_is_fed_with_or_without_a_frame(rig):
    rig.show_nothing()
    assert (rig.events, rig.monitor.status().state) == ([], "starting")
    rig.show_nothing("unplugged")
    rig.show()
    assert rig.pings == 3


def test_a_driver_that_hangs_ends_the_loop(rig):
    rig.stuck = True
    with pytest.raises(StationError, match="restart"):
        rig.show_nothing("silent")


def test_the_figures_follow_the_recent_frames(rig):
    for _ in range(200):
        rig.clock.sleep(0.036)
        rig.show()
    status = rig.monitor.status()
    assert (status.fps, status.decode_ms, status.width, status.height) == (25, 4, 64, 48)
    rig.clock.sleep(WINDOW + 1)
    assert (rig.monitor.status().fps, rig.monitor.status().decode_ms) == (0, None)
    rig.clock.sleep(STALLED_AFTER)
    assert list(rig.monitor.status().faults) == ["scanner"]
