"""The output's thread, with the real history, position and faults."""

import threading
from contextlib import ExitStack, closing
from types import SimpleNamespace

import pytest

from appliance.context import Context
from appliance.core.fault import Severity
from appliance.history.records import History, Recorder
from appliance.outputs.position import Position
from appliance.outputs.till.options import KeyboardOptions
from appliance.outputs.till.output import LONGEST_WAIT, NOTICE, TillOutput
from appliance.outputs.till.text import text_for
from appliance.status.faults import Faults
from appliance.status.monitor import Monitor
from tests.support.common import Clock, barcode
from tests.support.simulated_till import SimulatedHid, SimulatedPort
from tests.support.terminal import NUMBER, OTHER, keyboard_sender, sender
from tests.support.waiting import TIMEOUT, until
from tests.support.xkb import Field


class Gated(SimulatedHid):
    """Holds up the station at the fourth key, until it is let through."""

    def __init__(self):
        super().__init__()
        self.reached, self.gate = threading.Event(), threading.Event()

    def write(self, report):
        if sum(map(any, self.reports)) == 3 and any(report):
            self.reached.set()
            assert self.gate.wait(TIMEOUT)
        super().write(report)


class Rig(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.clock, self.alarms = folder, Clock(), []
        self.refusals = []
        self.recorder = self.enter_context(closing(Recorder(folder, "till")))

    def start(self, till, live=True):
        signals = SimpleNamespace(undelivered=lambda: self.alarms.append(1), clear_fault=int)
        signals.refused = lambda: self.refusals.append(1)
        self.faults = Faults(signals, Monitor("till", "camera"), SimpleNamespace(status=str))
        parts = {"history": History(self.folder), "signals": signals, "faults": self.faults}
        context = Context(station="till", folder=self.folder, live=live, **parts)
        self.output = TillOutput(
            "keyboard", "it", till, lambda s: text_for(s, KeyboardOptions()), context, self.clock
        )
        self.callback(self.output.close)

    def scan(self, *texts, wait=True):
        for text in texts:
            self.output.wake(self.recorder.add(barcode(text), 0))
        if wait:
            self.output.drain()

    def counts(self):
        state = self.output.state()
        return state.delivered, state.missed, len(self.alarms)

    def becomes(self, state):
        until(lambda: self.output.state().state == state)

    def is_mended(self):
        self.becomes("working")
        until(lambda: not self.faults.standing)


@pytest.fixture
def rig(tmp_path):
    with Rig(tmp_path) as rig:
        yield rig


def text_in(host):
    return Field("us").take(host.reports).text


def test_a_till_that_is_away_costs_each_scan_an_alarm_and_gets_none_of_them_later(rig):
    host = SimulatedHid(attached=False)
    rig.start(keyboard_sender(host))
    rig.becomes("failing")
    assert (rig.faults.standing, rig.alarms) == ({}, [])
    rig.scan(NUMBER, NUMBER, NUMBER)
    assert rig.counts() == (0, 3, 3)
    assert rig.faults.standing["keyboard"].severity is Severity.WARNING
    host.attached = True
    rig.is_mended()
    rig.scan(OTHER)
    assert (text_in(host), rig.counts()) == (f"{OTHER}\n", (1, 3, 3))


def test_a_scan_that_cannot_be_typed_is_a_fault_until_the_next_or_for_a_while(rig):
    rig.start(keyboard_sender(host := SimulatedHid()))
    for mend in lambda: rig.scan(NUMBER), lambda: rig.clock.sleep(NOTICE):
        rig.scan("Käse")
        assert "no key for 'ä'" in rig.faults.standing["keyboard"].cause
        assert rig.output.state().cause == rig.faults.standing["keyboard"].cause
        mend()
        rig.is_mended()
    assert (text_in(host), rig.counts()) == (f"{NUMBER}\n", (1, 2, 2))


@pytest.mark.parametrize(("live", "counts"), [(True, (1, 2, 2)), (False, (3, 0, 0))])
def test_a_live_scan_does_not_wait_long_but_a_recording_is_typed_whole(rig, live, counts):
    rig.start(keyboard_sender(host := Gated()), live)
    rig.scan(NUMBER, OTHER, OTHER, wait=False)
    assert host.reached.wait(TIMEOUT)
    assert rig.output.state().backlog == 3
    rig.clock.sleep(LONGEST_WAIT + 1)
    host.gate.set()
    rig.output.drain()
    assert rig.counts() == counts
    assert text_in(host).split() == [NUMBER, OTHER, OTHER][: counts[0]]


def test_a_first_start_sends_no_old_scan_and_has_no_fault(rig):
    rig.recorder.add(barcode(), 0)
    for _ in range(2):
        rig.start(keyboard_sender(host := SimulatedHid()))
        rig.scan(OTHER)
        rig.output.close()
        assert (text_in(host), rig.counts()) == (f"{OTHER}\n", (1, 0, 0))
    assert Position(rig.folder, "keyboard").load() == 3


def test_scans_that_a_crash_left_are_told_of_once_and_not_sent(rig):
    Position(rig.folder, "keyboard").save(1)
    for _ in range(3):
        rig.recorder.add(barcode(), 0)
    rig.start(keyboard_sender(host := SimulatedHid()))
    assert "scans 2 to 3, from before the start" in rig.faults.standing["keyboard"].cause
    rig.scan(OTHER)
    rig.output.close()
    assert (text_in(host), rig.counts()) == (f"{OTHER}\n", (1, 2, 1))
    rig.start(keyboard_sender(host))
    assert rig.faults.standing == {}


def test_a_start_presses_no_key_for_scans_that_may_have_been_cut_off(rig):
    Position(rig.folder, "keyboard").save(0)
    rig.recorder.add(barcode(), 0)
    rig.start(keyboard_sender(host := SimulatedHid()))
    until(lambda: host.reports)
    rig.output.close()
    assert not any(map(any, host.reports))


def test_a_stop_does_not_wait_for_a_device_and_leaves_no_key_down(rig):
    rig.start(keyboard_sender(host := Gated()))
    rig.scan(NUMBER, OTHER, wait=False)
    assert host.reached.wait(TIMEOUT)
    rig.output.close()
    host.gate.set()
    until(lambda: rig.counts() == (0, 2, 2))
    field = Field("us").take(host.reports)
    assert (field.text, field.down) == (f"{NUMBER[:4]}??", [])


def test_a_scan_that_turns_out_lost_is_counted_so(rig):
    till = SimulatedPort(is_gadget=True, reads=0)
    rig.start(sender(lambda: till))
    rig.scan(NUMBER, OTHER)
    assert rig.counts() == (1, 2, 1)
    assert "1 earlier scan did not arrive" in rig.faults.standing["keyboard"].cause


def test_neither_a_bug_nor_a_position_that_cannot_be_stored_ends_the_output(rig, caplog):
    class Buggy(SimulatedHid):
        def write(self, report):
            assert self.attached, "a bug"
            super().write(report)

    rig.start(keyboard_sender(host := Buggy(attached=False)))
    rig.scan(NUMBER)
    assert "a bug" in rig.faults.standing["keyboard"].cause
    position = Position(rig.folder, "keyboard")
    until(lambda: position.load() == 1)
    position.path.unlink()
    position.path.mkdir()
    host.attached = True
    rig.scan(OTHER, OTHER)
    rig.output.close()
    assert (text_in(host), caplog.text.count("cannot write")) == (f"{OTHER}\n" * 2, 1)


def test_an_item_that_a_card_takes_back_is_not_typed_again(rig):
    typed = []
    rig.start(SimpleNamespace(send=typed.append, check=int, close=int, interrupt=int))
    rig.output.wake(rig.recorder.add(barcode(NUMBER), 0, counted=True))
    rig.output.wake(rig.recorder.take_back(1))
    rig.output.drain()
    assert (len(typed), rig.counts()) == (1, (1, 0, 0))


def test_a_pack_with_its_own_weight_is_missed_with_the_refusal_s_sound_and_no_fault(rig):
    rig.start(keyboard_sender(host := SimulatedHid()))
    label = barcode(f"010{NUMBER}3103000750", "Code 128", gtin=f"0{NUMBER}")
    rig.output.wake(rig.recorder.add(label, 0))
    rig.output.drain()
    assert 'a weight or a price, and content = "item"' in rig.output.state().cause
    rig.scan(OTHER)
    assert (rig.counts(), rig.refusals, rig.faults.standing) == ((1, 1, 0), [1], {})
    assert Field("us").take(host.reports).text == f"{OTHER}\n"
