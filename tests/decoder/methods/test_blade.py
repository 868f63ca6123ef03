"""Each stage of `blade`, on an input whose answer is known."""

import itertools
import math

import numpy as np
import pytest

from decoder._methods._ean13 import SETS
from decoder._methods.blade import digits, fixed_edges, locator, orientation
from decoder._synth import encode
from tests.support.codes import EAN_13, picture

NUMBER = tuple(map(int, EAN_13[1]))
MARGIN = 60


def strip_of(code=EAN_13):
    """Ten samples a module: 1 for paper and -1 for ink."""
    bars = np.repeat(np.where(encode(*code), -1, 1), fixed_edges.DELTA)
    return np.pad(bars, MARGIN, constant_values=1).astype(np.float32)


def true_edges():
    return (MARGIN + fixed_edges.DELTA * fixed_edges.PLACES).astype(np.int32)


def products_of(number=NUMBER, right=9.0):
    """Likelihoods of 0 for every digit but those of one number."""
    products = np.zeros((12, 3, 10), np.float32)
    products[range(12), SETS[number[0]], number[1:]] = right
    return products


def test_gradients_agree_with_a_plain_scharr_convolution():
    image = np.random.default_rng(1).integers(0, 60, (30, 40), np.uint8)
    windows = np.lib.stride_tricks.sliding_window_view(image.astype(float), (3, 3))
    scharr = np.outer([3, 10, 3], [-1, 0, 1])
    gx, gy = (windows * scharr).sum(axis=(2, 3)), (windows * scharr.T).sum(axis=(2, 3))
    size = np.hypot(gx, gy)
    magnitudes, bins = (plane[1:-1, 1:-1] for plane in orientation.gradients(image))
    assert magnitudes == pytest.approx(np.where(size > 160, size, 0), rel=1e-5)
    off_the_borders = abs(gx) != abs(gy)
    expected = np.floor(np.degrees(np.arctan2(gy, gx)) / 10 + 0.5) % 36
    assert (bins == expected)[off_the_borders].all()


@pytest.mark.parametrize("bins", [1, 4, 18])
def test_the_entropy_of_equal_votes_is_the_logarithm_of_their_number(bins):
    votes = np.where(np.arange(18) < bins, 7, 0).astype(np.float32)
    assert orientation.entropy(votes) == pytest.approx(math.log(bins), abs=1e-5)


def test_patches_of_bars_vote_and_patches_of_noise_do_not():
    image = picture(angle=30, size=(400, 300))
    image[:40] = np.random.default_rng(0).integers(0, 256, (40, 400))
    dominant, counts, histogram = orientation.patch_votes(*orientation.gradients(image))
    assert not counts[:2].any()
    assert counts[7, 10] > 200
    assert dominant[7, 10] == histogram.argmax() == 3


def test_a_lone_edge_has_no_part_in_the_histogram():
    image = np.zeros((60, 60), np.uint8)
    image[:, 30:] = 200
    _, counts, histogram = orientation.patch_votes(*orientation.gradients(image))
    assert counts.any()
    assert not histogram.any()


def test_modes_lie_between_bins_and_wrap_round():
    histogram = np.zeros(18, np.float32)
    histogram[[17, 0, 8]] = 5, 5, 3
    assert orientation.modes(histogram) == pytest.approx([17.5, 8], abs=0.03)


def test_mean_shift_finds_the_middle_of_each_heavy_cluster():
    weights = np.zeros((20, 30), np.int32)
    weights[2:5, 3:6], weights[12:16, 20:24], weights[17, 2] = 200, 300, 300
    points = [point for _, point in locator.centres(weights)]
    assert np.array(points) == pytest.approx(np.array([(440, 280), (90, 70)]), abs=2)


def test_the_sweep_ends_at_the_outer_bars_and_not_at_the_labels_edge():
    planes = orientation.gradients(picture(size=(401, 200), surround=20))
    (left, _), (right, _) = locator.segment(*planes, (170.0, 100.0), 0.0)
    assert (left, right) == pytest.approx((200 - 142.5, 200 + 142.5), abs=1)


def test_the_sweep_refuses_few_edges_and_edges_at_another_angle():
    image = picture(size=(401, 200))
    assert locator.segment(*orientation.gradients(image), (200.0, 100.0), 4.0) is None
    image[:, 150:] = 225
    assert locator.segment(*orientation.gradients(image), (100.0, 100.0), 0.0) is None


def test_the_edge_filter_finds_every_edge_with_its_polarity():
    strip = strip_of()
    places, strengths = fixed_edges.find_edges(strip)
    assert places.tolist() == (np.flatnonzero(np.diff(strip)) + 1).tolist()
    assert strengths == pytest.approx([-2, 2] * 30)


def test_viterbi_finds_the_fixed_edges_of_a_curved_code_between_stray_bars():
    places, strengths = fixed_edges.find_edges(strip_of())

    def curved(x):
        return np.rint(x + 15 * np.sin((x - MARGIN) / 950 * 2 * np.pi)).astype(np.int32)

    places = np.array([10, 25, *curved(places), 1045, 1060], np.int32)
    strengths = np.array([-2, 2, *strengths, -2, 2], np.float32)
    found, _ = fixed_edges.fixed_edges(places, strengths, 10.0)
    assert found.tolist() == curved(true_edges()).tolist()


def test_too_few_edges_have_no_solution():
    places, strengths = fixed_edges.find_edges(strip_of())
    for count in 0, 58:
        _, energy = fixed_edges.fixed_edges(places[:count], strengths[:count], 10.0)
        assert energy == fixed_edges.IMPOSSIBLE


def test_the_right_pattern_matches_all_nine_modules_and_no_other_does():
    products = digits.likelihoods(strip_of(), true_edges())
    right = products_of() > 0
    assert products[right] == pytest.approx(9)
    assert products[~right].max() == pytest.approx(7)


def test_the_two_best_valid_numbers_are_those_of_a_full_search():
    rng, sets = np.random.default_rng(3), SETS[4]
    products = np.full((12, 3, 10), -100, np.float32)
    options = [rng.choice(10, 2, replace=False) for _ in range(12)]
    for symbol, pair in enumerate(options):
        products[symbol, sets[symbol], pair] = rng.uniform(0, 9, 2)
    valid = sorted(
        (products[range(12), sets, number].sum(), number)
        for number in itertools.product(*options)
        if (4 + 3 * sum(number[::2]) + sum(number[1::2])) % 10 == 0
    )
    found, best, second = digits.two_best(products, 4)
    assert tuple(found) == (4, *valid[-1][1])
    assert (best, second) == pytest.approx((valid[-1][0], valid[-2][0]))


def test_the_check_digit_may_overrule_one_digit_and_not_two():
    products = products_of()
    products[7, 2, 4] = 9.5
    assert digits.joint_estimate([products])[0] == NUMBER
    products[9, 2, 4] = 9.5
    assert digits.joint_estimate([products]) is None


def test_a_close_second_is_not_trusted_in_either_direction():
    rival = (*NUMBER[:11], 2, 5)
    assert digits.joint_estimate([products_of(rival, 8), products_of()])[:2] == (NUMBER, 1)
    assert digits.joint_estimate([products_of(rival, 8.95), products_of()]) is None
    assert digits.joint_estimate([np.maximum(products_of(rival, 8.8), products_of())]) is None
