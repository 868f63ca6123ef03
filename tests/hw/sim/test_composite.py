"""The emulated NTSC camera."""

import numpy as np
import pytest

from appliance.capture.feed import Numbered
from appliance.tracking.frame_reader import FrameReader
from decoder._station import method_named
from hw.sim.composite import PRODUCTS, CompositeCounter
from hw.sim.counter import FPS, FRAMES_PER_PRODUCT
from tests.support.common import Clock
from tests.support.devices import START

SLIDING, HELD = 40, 70


@pytest.fixture(scope="module")
def camera():
    clock = Clock(START)
    return CompositeCounter(clock, clock.sleep, colour=True), clock


@pytest.fixture
def frame_at(camera):
    def frame_at(number):
        source, clock = camera
        source.open()
        clock.sleep((number + 0.5) / FPS)
        return source.read()

    return frame_at


def test_scanline_scans_every_product_once_at_30_frames_a_second(camera):
    source, clock = camera
    source.open()
    reader, scans, began = FrameReader(method_named("scanline").survey, live=True), [], clock()
    count = FRAMES_PER_PRODUCT * len(PRODUCTS)
    for number in range(count):
        frame = source.read()
        scans += reader.read(Numbered(number, frame)).scans
    assert [(s.symbology, s.text) for s in scans] == [(p.symbology, p.text) for p in PRODUCTS]
    assert frame.luma.shape == (480, 720)
    assert clock() - began == pytest.approx((count - 1) / 30)


def test_the_even_field_is_taken_later(frame_at):
    def label_end(row):
        return np.flatnonzero(row > 200)[-1]

    moving, still = frame_at(SLIDING).luma, frame_at(HELD).luma
    assert label_end(moving[240]) - label_end(moving[241]) > 8
    assert abs(label_end(still[240]) - label_end(still[241])) <= 1


@pytest.mark.parametrize(("turn", "colour"), list(enumerate(PRODUCTS.values())))
def test_each_pack_has_its_colour_and_a_label_without_any(frame_at, turn, colour):
    rgb = frame_at(turn * FRAMES_PER_PRODUCT + HELD).colour().astype(int)
    assert (np.abs(rgb - colour).max(axis=-1) < 20).mean() > 0.08
    assert np.ptp(rgb[230:250, 340:380].mean(axis=(0, 1))) < 4


def test_colour_is_much_softer_than_brightness(frame_at):
    """On the blue pack's level label, from the pack into the white."""
    frame = frame_at(2 * FRAMES_PER_PRODUCT + HELD)
    rgb = frame.colour()[220:260, 116:160].astype(float).mean(axis=0)

    def rise(profile):
        share = (profile - profile.min()) / np.ptp(profile)
        return np.count_nonzero((share > 0.1) & (share < 0.9))

    luma = rise(frame.luma[220:260, 116:160].mean(axis=0))
    assert 2 <= luma <= rise(rgb[:, 2] - rgb[:, 0]) / 2


def test_an_empty_counter_is_noisy(frame_at):
    assert 2 < np.std(frame_at(0).luma.astype(int) - frame_at(1).luma) < 6
