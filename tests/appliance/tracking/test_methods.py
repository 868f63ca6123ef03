"""One item is one scan with every method, though most show nothing of bars they cannot read."""

import numpy as np
import pytest

from appliance.tracking.frame_reader import FrameReader
from appliance.tracking.thumbnail import Scene
from appliance.tracking.tracker import Tracker
from decoder import METHODS
from decoder._methods.scanline import NO_BARS
from decoder._sighting import Sighting
from hw.sources.stills import SCENE_GAP
from tests.appliance.tracking.test_frame_reader import COUNTER, FPS, held, item, passing
from tests.support.codes import EAN_13, UPC_A

BARE = [COUNTER] * 16


@pytest.fixture(params=[method for method in METHODS if method != "auto"])
def texts(request):
    def texts(frames, step=1 / FPS):
        reader = FrameReader(method=request.param)
        return [c.text for n, f in enumerate(frames) for c in reader.read(f, n * step).scans]

    return texts


def test_a_held_item_is_one_scan_and_the_next_is_another(texts):
    assert texts(BARE + held(10) * 6 + held(5, code=UPC_A)) == [EAN_13[1], UPC_A[1]]


def test_items_of_one_product_are_a_scan_each(texts):
    assert texts((BARE + passing() + BARE + held(4)) * 2) == [EAN_13[1]] * 4


def test_an_item_that_blurs_for_seconds_is_one_scan(texts):
    assert texts(BARE + held(5) + held(10, blur=2.5) * 10 + held(5)) == [EAN_13[1]]


def test_an_item_that_strays_from_the_middle_and_returns_is_one_scan(texts):
    away = [item(y=-y) for y in range(0, 120, 4)]
    assert texts(BARE + held(5) + away + away[-1:] * 60 + away[::-1]) == [EAN_13[1]]


def test_each_picture_of_a_folder_is_a_scan(texts):
    assert texts(held(3), SCENE_GAP) == [EAN_13[1]] * 3


def test_an_item_that_lies_still_is_not_forgotten_however_long_it_is_overlooked():
    frame, tracker = item(), Tracker(overlooks=True)
    read, scene = FrameReader().read(frame, 0).sightings, Scene.of(frame)
    frames = [read, *[[]] * 600, read]
    assert sum(len(tracker.update(seen, scene, n / 10)) for n, seen in enumerate(frames)) == 1


def test_scanlines_that_crossed_no_bars_are_not_tracked():
    tracker = Tracker(overlooks=True)
    tracker.update([Sighting(NO_BARS, (), None)], Scene.of(np.ascontiguousarray(COUNTER)), 0)
    assert tracker._tracks == []
