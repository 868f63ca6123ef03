"""One item is one scan: rendered videos through the decoder and the tracker."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from appliance.tracking.frame_reader import FrameReader
from decoder._station import Sighting, height
from tests.support.codes import EAN_13, UPC_A, picture, read
from tests.support.labels import COUNTER, FPS, SIZE, held, item, passing
from tests.support.reading import numbered, readings, scans_of


def texts(frames):
    return [text for _, text in scans_of(frames)]


def test_a_strong_read_is_a_scan_on_its_first_frame_and_never_again():
    assert scans_of([COUNTER] * 5 + held(20) * 10) == [(5, EAN_13[1])]


def test_an_item_that_blurs_past_reading_for_seconds_is_one_scan():
    blurred = held(10, smear=6, blur=1.6, noise=12)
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
    frames = [np.hstack(pair) for pair in zip(held(40), held(40, code=other), strict=True)]
    assert sorted(texts(frames)) == sorted([EAN_13[1], other[1]])


def test_an_equal_code_that_comes_with_another_waits_to_be_turned():
    frames = [np.hstack([frame, frame]) for frame in held(2 * FPS)]
    assert [number / FPS for number, _ in scans_of(frames)] == pytest.approx([0, 1.2], abs=0.05)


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


def test_items_on_a_black_counter_come_and_go_as_on_any_other():
    black = np.full_like(COUNTER, 8)
    frames = [np.where(frame == COUNTER, black, frame) for frame in passing()]
    assert len(scans_of([black] * 3 + frames + [black] * 3 + frames, live=True)) == 2


@pytest.mark.parametrize("seconds", [10, 60])
def test_a_lying_item_is_the_same_however_long_it_was_covered(seconds):
    lying, bag = item(), np.full_like(COUNTER, 170)
    bag[:, :60] = COUNTER[:, :60]
    assert len(scans_of([COUNTER, *[lying] * 30, *[bag] * 4 * seconds, lying], fps=4)) == 1


def test_a_read_that_lies_elsewhere_long_after_is_a_new_item():
    bag = np.full_like(COUNTER, 170)
    bag[:, :60] = COUNTER[:, :60]
    assert len(scans_of([COUNTER, item(-60), *[bag] * 80, item(60)], fps=4)) == 2


def test_a_code_that_is_first_read_after_it_has_become_background_is_still_one_scan():
    blurred, covered = item(blur=4), np.full_like(COUNTER, 170)
    covered[:, :60] = COUNTER[:, :60]
    frames = [COUNTER, *[blurred] * 40, item(), item(), *[blurred] * 8, covered, item(), item()]
    assert len(scans_of(frames, fps=4)) == 1


def test_movement_is_told_from_a_change_of_exposure():
    frames = [COUNTER, COUNTER, (COUNTER * 1.6).astype(np.uint8), COUNTER, item(), item()]
    assert [reading.moving for reading in readings(frames)] == [0, 0, 0, 0, 1, 0]


@pytest.mark.parametrize("shape", [(1, 1), (1, 700), (700, 2), (30, 40)])
def test_a_frame_of_any_size_may_follow(shape):
    odd = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert len(scans_of([item(), odd, odd // 2, item()], zone=(5, 5, 95, 95))) == 2


def test_a_day_of_items_leaves_the_tracker_small():
    reader, frames = FrameReader(), [COUNTER] * 2 + held(2)
    scans = [reader.read(numbered(frames[n % 4], n, fps=4)).scans for n in range(400)]
    assert sum(map(len, scans)) == 100
    assert len(reader._tracker.items) <= 4


@pytest.mark.parametrize(("apart", "items"), [(0.9, 1), (1.2, 2)])
def test_two_outlines_that_touch_are_one_code(apart, items):
    frame = np.vstack([item(), item()])
    (sighting,) = FrameReader().read(numbered(item())).sightings
    corners = tuple((x, y + apart * height(sighting.corners)) for x, y in sighting.corners)
    twin = Sighting(corners, (), replace(sighting.code, corners=corners))
    frame[140:220] = frame[60:140]
    reader = FrameReader(lambda *_: [sighting, twin])
    assert len(reader.read(numbered(frame)).news + reader.collect(ended=True)) == items
