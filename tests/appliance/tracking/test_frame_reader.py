"""One item is one scan: rendered videos through the decoder and the tracker."""

import itertools

import numpy as np
import pytest

from appliance.tracking.frame_reader import FrameReader
from tests.support.codes import EAN_13, UPC_A, picture, read
from tests.support.reading import numbered, scans_of

FPS, SIZE = 30, (480, 200)
COUNTER = np.random.default_rng(0).integers(70, 130, (10, 24), np.uint8).repeat(20, 0).repeat(20, 1)
SEEDS = itertools.count()


def item(x=0.0, code=EAN_13, y=0.0, **look):
    """A label on the counter."""
    look = {"module": 2, "noise": 1.5, **look}
    image = picture(code, size=SIZE, offset=(x, y), seed=next(SEEDS) % 16, **look)
    across, down = (
        np.abs(np.arange(SIZE[0]) - SIZE[0] / 2 - x),
        np.abs(np.arange(SIZE[1]) - SIZE[1] / 2 - y),
    )
    return np.where((across < 125) & (down[:, None] < 48), image, COUNTER)


def held(frames, **look):
    return [item(3 * np.sin(frame), **look) for frame in range(frames)]


def passing(**look):
    return [item(x, **look) for x in range(-360, 361, 40)]


def texts(frames):
    return [text for _, text in scans_of(frames)]


def test_a_strong_read_is_a_scan_on_its_first_frame_and_never_again():
    assert scans_of([COUNTER] * 5 + held(20) * 10) == [(5, EAN_13[1])]


def test_an_item_that_blurs_past_reading_for_seconds_is_one_scan():
    blurred = held(10, smear=5, blur=0.9, noise=12)
    assert read(blurred[0]) == []
    assert texts(held(5) + blurred * 10 + held(5)) == [EAN_13[1]]


@pytest.mark.parametrize("hand", [slice(240, None), slice(90, 390)], ids=["half", "whole"])
def test_an_item_hidden_by_a_hand_for_most_of_a_second_is_one_scan(hand):
    hidden = held(27)
    for frame in hidden:
        frame[:, hand] = 170
    assert texts([COUNTER] * 10 + held(8) + hidden + held(8)) == [EAN_13[1]]


def test_an_item_that_is_turned_while_half_of_it_shows_is_one_scan():
    def half(degrees):
        frame = item(angle=degrees)
        frame[:, 240:] = 170
        return frame

    assert texts([COUNTER, item(), *map(half, range(0, 180, 6)), item(angle=180)]) == [EAN_13[1]]


def test_a_second_item_of_the_same_product_is_a_second_scan():
    assert texts([COUNTER] * 10 + passing() + [COUNTER] * 8 + passing()) == [EAN_13[1]] * 2


def test_an_item_lifted_straight_off_has_left_too():
    assert texts(([COUNTER] * 16 + held(8)) * 2) == [EAN_13[1]] * 2


def test_another_product_in_the_same_place_is_scanned_at_once():
    assert scans_of(held(5) + held(5, code=UPC_A)) == [(0, EAN_13[1]), (5, UPC_A[1])]


@pytest.mark.parametrize("other", [UPC_A, EAN_13])
def test_two_codes_in_view_are_two_scans(other):
    frames = [np.hstack(pair) for pair in zip(held(9), held(9, code=other), strict=True)]
    assert sorted(texts(frames)) == sorted([EAN_13[1], other[1]])


def test_a_late_add_on_makes_no_second_scan():
    plain, supplemented = picture(size=SIZE), picture(addon="12", size=SIZE, offset=(43, 0))
    assert texts([plain, supplemented, plain, supplemented]) == [EAN_13[1]]


def rippled(seeds):
    """Views of a moving, blurred code, each with a pattern of light across its bars."""
    frames = []
    for x, seed in zip(range(-100, 100, 5), seeds, strict=False):
        frame = item(x, blur=0.9).astype(float)
        frame[60:140, 145 + x : 335 + x] += np.random.default_rng(seed).normal(0, 11, 95).repeat(2)
        frames.append(frame.clip(0, 255).astype(np.uint8))
    return frames


def guessed(frames):
    return [f for f in frames if any(s.guess for s in FrameReader().read(numbered(f)).sightings)]


def weak_frames():
    return [frame for frame in rippled(itertools.count()) if not read(frame)]


def test_weak_frames_add_up_to_a_read():
    assert texts(weak_frames()) == [EAN_13[1]]


def test_a_flaw_that_is_in_every_view_does_not_add_up():
    frames = rippled(itertools.repeat(1))
    assert len(guessed(frames)) > 20
    assert texts(frames) == []


def test_frames_of_a_still_scene_do_not_add_up():
    assert texts(guessed(weak_frames())[:1] * 60) == []


def test_an_unchanged_counter_is_seldom_decoded(monkeypatch):
    surveys = []
    monkeypatch.setattr("decoder._survey.survey", lambda *args: surveys.append(args) or [])
    scans_of([COUNTER] * (2 * FPS))
    assert 2 <= len(surveys) <= 8


def test_a_frame_stops_at_its_budget():
    codes = np.vstack([item(), item(code=UPC_A)])
    ticks = itertools.count()
    assert len(FrameReader(budget=0.5, clock=ticks.__next__).read(numbered(codes)).scans) == 1
    assert len(FrameReader(budget=100, clock=ticks.__next__).read(numbered(codes)).scans) == 2
