"""Each stage of `hough`, on an input whose answer is known."""

import math

import numpy as np
import pytest

from decoder._geometry import centre, height, length
from decoder._methods._ean13 import SETS
from decoder._methods.hough import edge_map, fhta, locator, matched_filter, scanline
from decoder._methods.hough import super_resolution as fit
from decoder._synth import encode
from tests.support.codes import EAN_13, picture

NUMBER = tuple(map(int, EAN_13[1]))


def borders_of(code=EAN_13):
    """In modules from the first."""
    changes = np.diff(encode(*code), prepend=False, append=False)
    return np.flatnonzero(changes).astype(np.float32)


def slope_of(**look):
    """That of a scanline with three samples a module, whose first bar starts at 32.5."""
    return scanline.smooth(picture(**look)[20].astype(np.float32) / 195, scanline.SMOOTHING)[1]


def test_canny_thins_an_edge_and_keeps_a_weak_one_only_if_it_joins_a_strong_one():
    image = np.full((40, 40), 100, np.uint8)
    step = np.linspace(40, 14, 40).astype(np.uint8)[:, None]
    image[:, 10:11] += step // 2
    image[:, 11:] += step
    image[:, 30:] += 14
    edges = edge_map.canny(*edge_map.sobel(image))
    assert np.argwhere(edges).tolist() == [[y, 10] for y in range(1, 39)]


@pytest.mark.parametrize("angle", fhta.ANGLES)
def test_a_line_is_in_the_plane_of_its_angle_alone(angle):
    edges, steps = np.zeros((21, 21), np.uint8), np.linspace(-9, 9, 99)
    x, y = steps * math.cos(math.radians(angle)), -steps * math.sin(math.radians(angle))
    major, minor = (x, y) if abs(x[0]) > abs(y[0]) else (y, x)
    minor[:] = np.rint(major) * minor[0] / major[0]
    edges[10 + np.rint(y).astype(int), 10 + np.rint(x).astype(int)] = 1
    assert fhta.find_lines(edges)[10, 10] == 1 << fhta.ANGLES.index(angle)


def test_a_dash_is_no_line_and_close_lines_make_none_across_them():
    edges = np.zeros((21, 21), np.uint8)
    edges[8:13, 10] = 1
    assert not fhta.find_lines(edges).any()
    edges[:, ::2] = 1
    found = fhta.find_lines(edges)[10, 10]
    assert found & 1 << fhta.ANGLES.index(90)
    assert not found & 1 << fhta.ANGLES.index(0)


def test_opening_drops_specks_and_closing_joins_near_lines():
    upright, expected = np.zeros((2, 20, 50), np.uint8)
    upright[5:15, [3, 8, 16, 40]] = upright[17:19, 3:30] = 1
    expected[5:15, 3:17] = expected[5:15, 40] = 1
    assert (locator.open_and_close(upright) == expected).all()


def test_profiles_pick_the_heaviest_unbroken_stretch():
    solid = np.array([[1, 0, 1, 0, 1], [0, 1, 1, 1, 0]], np.uint8)
    assert locator.longest_runs(solid).tolist() == [1, 3]
    assert locator.heaviest_cluster(np.array([10, 2, 7, 8, 6, 5, 9], np.int32)) == (2, 5)


@pytest.mark.parametrize("angle", [0, 15, 52, 90, 165])
def test_the_area_is_that_of_the_bars(angle):
    area = locator.locate(picture(angle=angle, size=(480, 440), offset=(30, -20), noise=2))[0]
    (x0, y0), (x1, y1) = area.axis
    assert abs(math.remainder(math.degrees(math.atan2(y1 - y0, x1 - x0)) - angle, 180)) < 2
    assert centre(area.corners) == pytest.approx((270, 200), abs=4)
    assert (length(area.corners), height(area.corners)) == pytest.approx((285, 120), abs=8)


@pytest.mark.parametrize("levels", [{}, {"ink": 190, "paper": 220}])
def test_trimming_leaves_out_what_lies_beyond_the_margins(levels):
    row = picture(size=(485, 60), surround=levels.get("ink", 30), **levels)[30]
    assert scanline.trim(row.astype(np.float32)) == (100, 385)


def test_the_spline_is_the_papers_matrix_equation():
    samples = np.random.default_rng(2).random(30).astype(np.float32)
    shifts = np.array([np.eye(30, 32, k) for k in range(3)])
    basis, slope, bend = np.tensordot(
        [[1 / 6, 4 / 6, 1 / 6], [-0.5, 0, 0.5], [1, -2, 1]], shifts, 1
    )
    weights = np.linalg.solve(basis.T @ basis + 0.5 * bend.T @ bend, basis.T @ samples)
    expected = np.array([basis @ weights, slope @ weights])
    assert np.array(scanline.smooth(samples, 0.5)) == pytest.approx(expected, abs=1e-5)


def test_midpoints_and_borders_are_found_through_noise():
    slope, borders = slope_of(noise=4, blur=0.3), 32.5 + 3 * borders_of()
    middles = scanline.midpoints(slope)
    assert middles == pytest.approx((borders[1:] + borders[:-1]) / 2, abs=1)
    assert scanline.borders(slope, middles) == pytest.approx(borders, abs=0.6)


def test_the_band_narrows_for_faint_bars_but_invents_none():
    assert len(scanline.midpoints(slope_of() / 20)) == 59
    assert len(scanline.midpoints(slope_of()[:200].copy())) == 0


def test_least_squares_places_borders_and_tilt_within_a_fraction_of_a_pixel():
    module, tilt = 1.4, math.radians(8)
    image = picture(module=module, angle=8, noise=2, size=(161, 81))
    pixels = fit.band_pixels(image, ((5.0, 40.0), (155.0, 40.0)), 4.0, 1)
    true = 75 + (borders_of() - 47.5) * module / math.cos(tilt)
    rough = true + np.random.default_rng(0).uniform(-0.4, 0.4, 60)
    found = fit.refine(pixels, rough, module)
    assert found[: fit.BORDERS] == pytest.approx(true, abs=0.08)
    assert found[fit.TILT] == pytest.approx(-math.tan(tilt), abs=0.01)


def test_correlation_is_that_of_the_sampled_waveforms():
    borders = borders_of() + np.random.default_rng(0).uniform(-0.3, 0.3, 60).astype(np.float32)
    shares = (np.arange(7000) + 0.5) / 7000
    seen = (-1) ** np.searchsorted(borders[4:7], borders[3] + shares * (borders[7] - borders[3]))
    three = np.repeat([1, -1, -1, -1, -1, 1, -1], 1000)
    assert matched_filter.correlations(borders)[0, 0, 3] == pytest.approx(
        seen @ three / 7000, abs=2e-3
    )
    exact = matched_filter.correlations(borders_of())
    assert exact[range(12), SETS[NUMBER[0]], NUMBER[1:]] == pytest.approx(1)


def test_matching_reads_both_ways_and_needs_the_check_digit():
    assert matched_filter.match(borders_of())[:2] == (NUMBER, False)
    assert matched_filter.match(95 - borders_of()[::-1])[:2] == (NUMBER, True)
    for wrong in "012345679":
        assert matched_filter.match(borders_of((EAN_13[0], EAN_13[1][:-1] + wrong))) is None


def test_ink_spread_is_taken_off():
    spread = borders_of() + np.resize(np.float32([-0.3, 0.3]), 60)
    assert matched_filter.without_ink_spread(spread) == pytest.approx(borders_of(), abs=1e-4)


def test_a_bar_lost_here_and_invented_there_makes_the_divisions_irregular():
    borders = borders_of()
    assert matched_filter.is_regular(borders)
    assert not matched_filter.is_regular(np.sort([*np.delete(borders, [8, 9]), 80.3, 80.6]))
