"""One item is one scan with every method, though most show nothing of bars they cannot read."""

import pytest

from appliance.tracking.frame_reader import FrameReader
from decoder import METHODS
from hw.sources.stills import SCENE_GAP
from tests.support.codes import EAN_13, UPC_A
from tests.support.labels import COUNTER, FPS, held, item, passing
from tests.support.reading import numbered, scans_of

BARE = [COUNTER] * 16


@pytest.fixture(params=[method for method in METHODS if method != "auto"])
def texts(request):
    def texts(frames, step=1 / FPS):
        return [text for _, text in scans_of(frames, fps=1 / step, method=request.param)]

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
    frame = item()
    read = FrameReader().read(numbered(frame)).sightings
    reader = FrameReader(lambda luma, in_time: read if number in (1, 600) else [])
    scans = []
    for number in range(601):
        scans += reader.read(numbered(frame if number else COUNTER, number, fps=2)).scans
    assert len(scans) == 1
