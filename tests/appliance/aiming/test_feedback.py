"""The aiming tone on mock pins, from rendered frames through the real decoder and scan loop."""

from contextlib import ExitStack, closing
from functools import cache
from itertools import groupby
from types import SimpleNamespace

import numpy as np
import pytest

from appliance.aiming.aimer import AimingFeedback
from appliance.aiming.options import AimingOptions
from appliance.capture.feed import Numbered
from appliance.history.store import Store
from appliance.status.faults import Faults
from appliance.status.monitor import Monitor
from appliance.tracking.background import SETTLES_AFTER
from appliance.tracking.frame_reader import FrameReader
from decoder._synth import Look, encode, render
from hw.signals.player import AIM_LASTS
from hw.sources.source import Frame
from tests.support.buzzer_listener import Ear
from tests.support.codes import EAN_13
from tests.support.reading import loop_of

FPS, SIZE = 30, (480, 360)
EMPTY = np.full(SIZE[::-1], 110, np.uint8)


@cache
def label(module=2.4, x=0, torn=True):
    """A torn one lacks two digits, so it is seen and never read."""
    modules = encode(*EAN_13).copy()
    if torn:
        modules[17:31] = np.arange(14) % 2
    look = Look(module=module, offset=(x, 0), blur=0.2, noise=1, surround=110)
    return render(modules, look, size=SIZE)


def held(seconds, **look):
    return [label(x=2 * (n % 4), **look) for n in range(round(seconds * FPS))]


class Station(ExitStack):
    """Plays the feed."""

    fault, stuck, ended = None, False, False

    def __init__(self, folder, buzzer, **aiming):
        super().__init__()
        self.ear = self.enter_context(closing(Ear(buzzer)))
        clock, signals = self.ear.clock, self.ear.signals
        self.monitor = Monitor("till", "camera", clock)
        notifier = SimpleNamespace(alive=lambda: None, status=lambda text: None)
        self.loop = loop_of(
            feed=self,
            reader=FrameReader(),
            store=self.enter_context(closing(Store(folder, "till", clock=clock))),
            signals=signals,
            faults=Faults(signals, self.monitor, notifier),
            monitor=self.monitor,
            notifier=notifier,
            listeners=[],
            observers=[AimingFeedback(AimingOptions(**aiming), signals, self.monitor)],
        )
        self.hints = []
        self.show([EMPTY] * 5)

    def take(self, timeout):
        return None if self.fault else Numbered(0, Frame(self._luma, self.ear.clock()))

    def show(self, frames):
        """What the tone did meanwhile."""
        began = len(self.ear.heard)
        for luma in frames:
            self._luma = luma
            self.loop.turn()
            self.hints.append((aim := self.monitor.aim()) and aim.hint)
            self.ear.let_pass(1 / FPS, 1 / FPS)
        return [stretch for stretch in self.ear.heard[began:] if stretch.aiming]


@pytest.fixture
def station(tmp_path):
    with ExitStack() as stack:
        yield lambda buzzer="passive", tone=True, **aiming: stack.enter_context(
            Station(tmp_path, buzzer, tone=tone, **aiming)
        )


def changes(values):
    return [value for value, _ in groupby(values)]


def approach_and_drift(station):
    approach = [label(round(module, 2)) for module in np.linspace(0.9, 2.4, 16) for _ in range(3)]
    drift = [label(x=x) for x in range(0, 400, 8) for _ in range(2)]
    return station.show(approach + held(1)), station.show(drift), station.show([EMPTY] * FPS)


def test_a_code_approaches_and_drifts_off_the_edge_before_a_passive_buzzer(station):
    station = station()
    approach, drift, gone = approach_and_drift(station)
    pitches = changes(s.hertz for s in approach)
    assert pitches == sorted(pitches) and len(pitches) >= 3 and pitches[-1] == 1350
    assert all(s.sounding for s in approach)
    assert changes(round(s.seconds / 0.05, 1) for s in drift if s.sounding) == [1, 0.8, 0.6]
    assert (gone, station.ear.pin.state) == ([], 0)
    # It leaves by the picture's right, which is the left of somebody who faces the camera.
    assert changes(station.hints) == [None, "closer", "hold", "right", None]
    assert station.loop.stored == 0


def test_and_before_an_active_one(station):
    station = station("active", camera_faces_user=False)
    approach, drift, gone = approach_and_drift(station)
    nearing, leaving = (changes(s.seconds for s in p if not s.sounding) for p in (approach, drift))
    assert nearing == sorted(nearing, reverse=True) and len(nearing) >= 3
    assert leaving == sorted(leaving) and len(leaving) >= 3
    assert {s.seconds for s in approach + drift if s.sounding} == {0.015}
    assert gone == []
    assert changes(station.hints) == [None, "closer", "hold", "left", None]


def test_it_stops_at_the_scan_and_stays_off_while_that_item_is_unread_again(station):
    station = station()
    assert station.show(held(1))
    assert (
        station.show([label(torn=False), *held(3), *(label(x=x) for x in range(0, 400, 8))]) == []
    )
    assert station.loop.stored == 1
    assert station.ear.heard[-2][1:] == (0.09, True, 2700, False)
    station.show([EMPTY] * FPS)
    assert station.show(held(1))


def test_an_item_that_is_read_at_once_gets_only_its_beep(station):
    station = station()
    assert station.show(held(0.2) + held(2, torn=False)) == []
    assert station.loop.stored == 1


def test_a_striped_thing_left_on_the_counter_falls_silent(station):
    station = station()
    assert station.show([label()] * round(FPS * (SETTLES_AFTER + 0.5)))
    assert station.show([label()] * FPS + [EMPTY] * FPS + [label()] * FPS) == []
    assert station.show([(label() * 0.7).astype(np.uint8)] * FPS) == []


def test_it_stops_on_a_camera_fault(station):
    station = station()
    assert station.show(held(1))
    station.fault = "unplugged"
    assert station.show([None] * 3) == []
    assert station.hints[-3:] == [None] * 3


def test_it_stops_when_the_loop_stalls(station):
    station = station()
    assert station.show(held(1))
    station.ear.let_pass(AIM_LASTS + 0.1)
    assert (station.ear.pin.state, station.monitor.aim()) == (0, None)


def test_by_default_it_is_silent_and_only_the_page_is_told(station):
    station = station(tone=AimingOptions().tone)
    assert station.show(held(0.5)) == []
    assert station.hints[-1] == "hold"
