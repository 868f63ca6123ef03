"""What lies before a camera when its picture begins is no scan, until it is shown."""

import numpy as np
import pytest

from appliance.tracking.frame_reader import FrameReader
from tests.support.codes import UPC_A
from tests.support.labels import COUNTER, FPS, item, passing
from tests.support.reading import numbered, readings, scans_of

LYING = [item(-60)] * FPS
BLACK = [np.full_like(COUNTER, 3)] * 5


def frames_of_scans(frames):
    return [frame for frame, _ in scans_of(frames, live=True)]


def test_it_is_ignored_on_a_camera_and_scanned_in_a_recording():
    *_, last = readings(LYING, live=True)
    assert np.allclose(last.ignored, [last.sightings[0].corners])
    assert (frames_of_scans(LYING), len(scans_of(LYING))) == ([], 1)


def test_also_if_the_lens_finds_its_focus_and_the_exposure_its_level_only_later():
    early = (item(-60, blur=4) * 0.5).astype(np.uint8)
    assert frames_of_scans([early] * FPS + LYING) == []


def test_a_nudge_does_not_scan_it():
    assert frames_of_scans(LYING + [item(x) for x in range(-60, -30, 2)] + [item(-30)] * 9) == []


def test_it_is_scanned_once_when_it_is_picked_up_and_held():
    frames = LYING + [item(x) for x in range(-60, 60, 20)] + [item(60)] * 9
    (scanned,) = frames_of_scans(frames)
    assert scanned > FPS + 5
    assert list(readings(frames, live=True))[-1].ignored == []


def test_it_is_not_scanned_as_it_is_taken_away_but_when_it_comes_back():
    away = LYING + [item(x) for x in range(-60, 400, 40)] + [COUNTER] * 5
    (scanned,) = frames_of_scans(away + passing()[:9] + LYING)
    assert scanned > len(away)


def test_an_item_that_is_passing_at_the_start_is_scanned():
    assert len(frames_of_scans(passing()[7:])) == 1


def test_another_product_is_scanned_in_front_of_it_and_it_stays_ignored():
    other = [np.where(frame == COUNTER, LYING[0], frame) for frame in passing(code=UPC_A)]
    assert [text for _, text in scans_of(LYING + other + LYING, live=True)] == [UPC_A[1]]


@pytest.mark.parametrize("before", [[], [COUNTER] * 5], ids=["at the start", "later"])
def test_it_is_ignored_when_the_light_comes_on(before):
    assert frames_of_scans(before + BLACK + LYING) == []


def test_it_is_ignored_when_the_picture_returns_after_a_fault():
    reader = FrameReader(live=True)
    reader.read(numbered(COUNTER))
    after = [reader.read(numbered(frame, 10 * FPS + n)) for n, frame in enumerate(LYING)]
    assert not any(reading.scans for reading in after)
    assert after[-1].ignored
