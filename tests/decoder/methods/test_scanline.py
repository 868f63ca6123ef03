"""The stages of `scanline`, each on an input with a known answer."""

import numpy as np
import pytest
from PIL import Image

from decoder import Symbology
from decoder._geometry import height
from decoder._methods.scanline import NO_BARS, survey
from decoder._methods.scanline.bars import busy_pixels, features, find_bars, find_guards
from decoder._methods.scanline.codebook import BINS, correlate, match, rectify, right_half_score
from decoder._synth import encode
from tests.support.codes import EAN_13, picture

NTSC = 720, 480
ROWS = tuple(((0, y), (719, y)) for y in (200, 240, 280))
MODULES = encode(*EAN_13)
EDGES = np.flatnonzero(np.diff(MODULES, prepend=False, append=False)).astype(float)
PERFECT = np.repeat(2 * MODULES - 1, BINS).astype(np.float32)
DIGITS = [int(digit) for digit in EAN_13[1]]


def frame(code=EAN_13, **look):
    return picture(code, size=NTSC, **{"module": 4, **look})


def test_the_busy_pixels_are_those_round_the_bars():
    lines = np.full((3, 300), 200, np.uint8)
    lines[:, 100:200] = np.tile([200, 200, 40, 40], 25)
    busy = busy_pixels(lines)
    assert busy[:, 102:200].all()
    assert not busy[:, :96].any() and not busy[:, 205:].any()


def test_features_saturate_at_two_fifths_of_a_deviation():
    lines = np.random.default_rng(0).integers(0, 256, (3, 200), np.uint8)
    lines[:, :80] = 250
    levels = lines[busy_pixels(lines)]
    expected = np.clip((levels.mean() - lines) / (0.4 * levels.std()), -1, 1)
    np.testing.assert_allclose(features(lines), expected, atol=1e-5)


def test_bars_are_weighted_by_their_features():
    centres, widths = find_bars(np.array([-1, 0.5, 1, 0.5, -1, -0.25, 1], np.float32))
    assert centres.tolist() == pytest.approx([2, 4.2, 6])
    assert widths.tolist() == pytest.approx([2, 1.25, 1])


def test_the_guards_are_found_among_other_bars_and_past_a_speck():
    widths = np.r_[5, 9, np.diff(EDGES), 9, 5]
    assert [2, 30, 58] in find_guards(widths).tolist()
    assert [2, 32, 60] in find_guards(np.insert(widths, 10, [0.2, 0.2])).tolist()
    widths[31] = 4
    assert [2, 30, 58] not in find_guards(widths).tolist()


def test_the_parabola_undoes_a_scale_that_changes_along_the_code():
    # The inverse of module = x / 4 + x * x / 8000, whose slope grows by a third.
    edges = 300 + 1000 * (np.sqrt(1 + EDGES / 125) - 1)
    bins = rectify((edges[1:] + edges[:-1]) / 2, np.diff(edges), np.array([0, 28, 56], np.int32))
    assert np.mean(bins == PERFECT) > 0.99


def test_a_perfect_print_matches_with_full_confidence():
    digits, confidence, lead = match(correlate(PERFECT))
    assert (digits.tolist(), confidence, lead) == (DIGITS, 1, pytest.approx(4 / 7))


def test_a_lost_symbol_costs_a_twelfth_and_all_of_the_lead():
    bins = PERFECT.copy()
    bins[50 * BINS : 57 * BINS] = 0
    assert match(correlate(bins))[1:] == (pytest.approx(11 / 12), 0)


def test_the_right_half_tells_the_direction():
    assert right_half_score(correlate(PERFECT)) == 6
    assert right_half_score(correlate(PERFECT[::-1].copy())) < 5.5


def test_the_rows_are_shown_even_without_bars():
    (sighting,) = survey(np.full(NTSC[::-1], 128, np.uint8))
    assert (sighting.corners, sighting.scanlines, sighting.code) == (NO_BARS, ROWS, None)


@pytest.mark.parametrize(("row", "read"), [(200, True), (240, True), (280, True), (220, False)])
def test_only_the_three_rows_are_looked_at(row, read):
    (sighting,) = survey(frame(height=4, offset=(0, row - 240)))
    assert (sighting.scanlines, sighting.code is not None) == (ROWS, read)


@pytest.mark.parametrize("angle", [90, 270])
def test_an_upright_code_is_read_on_the_columns_if_there_is_time(angle):
    (sighting,) = survey(frame(angle=angle))
    assert sighting.code.text == EAN_13[1]
    assert sighting.scanlines == ROWS + tuple(((x, 0), (x, 479)) for x in (300, 360, 420))
    assert (sighting.corners[0][1] < 240) == (angle == 90)
    assert survey(frame(angle=angle), lambda: False)[0].code is None


def test_an_invalid_number_is_outlined_but_not_shown():
    (sighting,) = survey(frame((Symbology.EAN_13, "9521234500013")))
    assert sighting.code is None
    assert np.mean(sighting.corners, axis=0) == pytest.approx((360, 240), abs=8)


def test_a_valid_number_is_not_shown_without_confidence(monkeypatch):
    image = frame(blur=0.5)
    confidence = survey(image)[0].code.confidence
    monkeypatch.setattr("decoder._methods.scanline._CONFIDENT", confidence + 0.01)
    assert survey(image)[0].code is None


@pytest.mark.parametrize("seed", range(4))
def test_a_composite_signal_is_read(seed):
    sharp = Image.fromarray(frame(angle=5 * seed, perspective=0.05))
    soft = np.array(sharp.resize((440, 480), Image.LANCZOS).resize(NTSC, Image.BICUBIC), float)
    soft[1::2] = np.roll(soft[1::2], 6, axis=1)
    noisy = soft + np.random.default_rng(seed).normal(0, 5, soft.shape)
    (sighting,) = survey(noisy.clip(0, 255).astype(np.uint8))
    assert sighting.code.text == EAN_13[1]
    assert height(sighting.corners) == pytest.approx(160, abs=25)
