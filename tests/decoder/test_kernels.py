"""Kernels against slow and obvious twins."""

import itertools

import numpy as np
import pytest

from decoder._clipped import forward as clipped_model
from decoder._edge.reader import chains_in
from decoder._edge.sharpness import is_crisp
from decoder._locate.pyramid import COS, SIN, halve, level_of
from decoder._locate.regions import locate
from decoder._model import characters, grids, margins, priors, solve
from decoder._model.forward import BLUR, CONTRAST, INK, MODEL, PAPER, PLACE, RESIDUAL, TONE, compare
from decoder._model.linear_algebra import row_products
from decoder._model.n_best import is_valid, valid_symbols
from decoder._model.signal import signal_of
from decoder._sample.blend import blend, coherence
from decoder._sample.edges import bold_edges, find_edges, local_contrast
from decoder._sample.rows import _SLACK, BLOCK, _slide, sample_lines
from decoder._symbols.code39 import CODE_39
from decoder._symbols.layouts import EAN_8, RETAIL
from decoder._synth import Look, encode, render_widths, widths_of
from decoder._widths import forward as widths_model
from decoder._widths.rivals import rivals_of
from tests.support import codes

# 95212340, as drawn.
SHAPES = np.array([30, 9, 5, 2, 1, 31, 22, 23, 24, 20, 30], np.int32)
MEMORY = 0.5


def profile_of(**look):
    image = codes.picture(codes.EAN_8, module=4, **look)
    return image[len(image) // 2].astype(np.float32)


def edges_of(profile):
    edges, levels = np.empty((2, len(profile)), np.float32)
    count = find_edges(profile, local_contrast(profile), 0.1, edges, levels)
    return edges[:count], levels[: count + 1]


def comparison(shapes=SHAPES, change=0.0):
    state = priors.prior(4)[0].copy()
    state[[PLACE, PLACE + 1, PAPER, CONTRAST, TONE]] = 177.5, 134, 225, 195, 0
    state += change
    signal, curves = signal_of(profile_of(blur=0.85), False, False), priors.curves(EAN_8.modules)
    return state, compare(signal, shapes, EAN_8.cells, RETAIL.ink, curves, state)


def residual(shapes):
    return solve.whiten(comparison(shapes)[1][: RESIDUAL + 1], MEMORY)[-1]


def costs():
    state, ink = comparison()[0], RETAIL.ink[: RETAIL.characters]
    taps, spread = state[BLUR:INK], float(state[INK])
    return characters.character_costs(
        residual(SHAPES), SHAPES, EAN_8.cells, ink, taps, spread, MEMORY
    )


def cost(table, symbols):
    cells = np.flatnonzero(EAN_8.cells[:, 1] > 1)
    total = sum(table.own[cell, symbols[..., cell]] for cell in cells)
    pairs = [cell for cell in cells if cell + 1 in cells]
    return total + sum(table.pairs[symbols[..., c], symbols[..., c + 1]] for c in pairs)


@pytest.mark.parametrize("shape", [(16, 24), (17, 25)])
def test_halving_averages_blocks_and_measures_their_structure_tensor(shape):
    image = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    half = np.empty((8, 12), np.uint8)
    cells = halve(image, half)[:, 1:-1, 1:-1]
    a, b, c, d = (image[y:16:2, x:24:2].astype(int) for y in (0, 1) for x in (0, 1))
    np.testing.assert_array_equal(half, (a + b + c + d + 2) // 4)
    p, q = d - a, b - c
    pp, qq, pq = (x.reshape(2, 4, 3, 4).sum((1, 3)) for x in (p * p, q * q, p * q))
    np.testing.assert_allclose(cells[[COS, SIN]], [2 * pq, pp - qq] / (pp + qq), atol=1e-3)


def test_each_level_of_the_pyramid_is_the_one_before_at_half_size():
    image = np.random.default_rng(0).integers(0, 256, (75, 203), np.uint8)
    pyramid, _ = locate(image, 1)
    assert pyramid.depth == 3
    for level in range(pyramid.depth + 1):
        np.testing.assert_array_equal(level_of(pyramid, level), image)
        height, width = image.shape[0] // 2, image.shape[1] // 2
        blocks = image[: 2 * height, : 2 * width].reshape(height, 2, width, 2)
        image = (blocks.sum((1, 3)) + 2) // 4


def test_slanted_lines_through_a_ramp_are_sampled_exactly():
    y, x = np.mgrid[:40, :50]
    image, along = (3 * x + 2 * y).astype(np.uint8), np.arange(30)
    lines = sample_lines(image, (4.3, 6.6, 1.2, 0.5, -0.5, 1.2), np.array([0, 2], np.float32), 30)
    for line, row in zip(lines, (0, 2), strict=True):
        x, y = 4.3 + 1.2 * along - 0.5 * row, 6.6 + 0.5 * along + 1.2 * row
        np.testing.assert_allclose(line, 3 * x + 2 * y, atol=1e-3)


def test_a_blend_is_the_weighted_mean_of_its_rows():
    rows = np.random.default_rng(0).uniform(0, 255, (3, 2 * BLOCK)).astype(np.float32)
    weights, profile = (
        np.array([[1, 1], [0.5, 0.5], [0.1, 0.1]], np.float32),
        np.empty_like(rows[0]),
    )
    blend(rows, weights, profile)
    np.testing.assert_allclose(profile, np.average(rows, 0, weights[:, 0]), rtol=1e-5)


@pytest.mark.parametrize(("blur", "crisp"), [(0.1, True), (0.6, False), (1.3, False)])
def test_bars_are_crisp_until_blur_fades_the_narrow_ones(blur, crisp):
    profile = profile_of(blur=blur)
    assert is_crisp(*edges_of(profile), (0.0, float(len(profile))), 0) == crisp


def test_edges_are_placed_to_a_small_fraction_of_a_sample():
    places, x = np.array([10.3, 21.7, 30.5, 44.1]), np.arange(60)[:, None]
    profile = 200 + 80 * (np.tanh((x - places) / 1.2) * [-1, 1, -1, 1]).sum(1)
    np.testing.assert_allclose(edges_of(profile.astype(np.float32))[0], places, atol=0.1)


def test_the_bold_edges_are_those_that_a_higher_sensitivity_finds():
    profile = profile_of(blur=0.3, noise=9)
    contrast, (edges, levels, kept, between) = np.full(25, 200, "f4"), np.empty((4, 400), "f4")
    count = find_edges(profile, contrast, 0.07, edges, levels)
    bold = bold_edges(edges[:count], levels, contrast, 0.22, kept, between)
    assert count > bold == find_edges(profile, contrast, 0.22, edges, levels) >= EAN_8.edges
    np.testing.assert_array_equal(between[: bold + 1], levels[: bold + 1])
    np.testing.assert_allclose(kept[:bold], edges[:bold], atol=0.01)


@pytest.mark.parametrize(("first", "excess"), [(8, 3), (22, 3), (118, 3), (132, 3), (70, 0.65)])
def test_the_outer_excess_is_that_of_a_stretch_near_either_end_over_the_middle(first, excess):
    errors = np.ones(154, np.float32)
    errors[first : first + 14] = 3
    assert margins.outer_excess(errors) == pytest.approx(excess, abs=0.01)


def test_row_products_are_a_matrix_product():
    a, b = (np.random.default_rng(n).normal(size=(n, 64)).astype(np.float32) for n in (5, 7))
    np.testing.assert_allclose(row_products(a, b, False)[:, :7], a @ b.T, atol=1e-4)


def test_the_true_symbol_and_camera_leave_almost_no_residual():
    assert comparison()[1][RESIDUAL].std() < 0.02


@pytest.mark.parametrize("unknown", range(RESIDUAL))
def test_each_row_of_a_comparison_is_the_slope_of_its_residual(unknown):
    change = np.zeros(RESIDUAL, np.float32)
    change[unknown] = size = 0.05 if unknown < BLUR else 0.002
    _, rows = comparison()
    slope = (comparison(change=-change)[1] - comparison(change=change)[1])[RESIDUAL] / (2 * size)
    assert np.linalg.norm(slope - rows[unknown]) < 0.2 * np.linalg.norm(slope)


def test_a_step_solves_the_least_squares_problem_with_its_prior():
    rows = np.random.default_rng(0).normal(size=(7, 64)).astype(np.float32)
    prior, state = np.array([[0.5] * 6, [0.2] * 6], np.float32), np.zeros(6, np.float32)
    spring = np.sqrt(rows[-1] @ rows[-1] / 64) / 0.2
    system, wanted = (
        np.vstack([rows[:-1].T, spring * np.eye(6)]),
        np.r_[rows[-1], spring * prior[0]],
    )
    solve.step(rows, state, prior, 64.0)
    np.testing.assert_allclose(state, np.linalg.lstsq(system, wanted, rcond=None)[0], atol=1e-3)


def test_prices_add_up_to_the_squared_error_of_any_symbol():
    rng, table = np.random.default_rng(0), costs()
    for _ in range(20):
        other = (EAN_8.cells[:, 0] + rng.integers(EAN_8.cells[:, 1])).astype(np.int32)
        added = (residual(other) ** 2).sum() - (residual(SHAPES) ** 2).sum()
        assert cost(table, other) - cost(table, SHAPES) == pytest.approx(added, rel=0.02)


def test_the_rivals_are_the_cheapest_of_all_valid_symbols():
    table, halves = costs(), np.array(list(itertools.product(range(10), repeat=4)))
    left, right = np.tile(SHAPES, (2, len(halves), 1))
    left[:, 1:5], right[:, 6:10] = halves, halves + 20
    left, right = (each[np.argsort(cost(table, each))[:100]] for each in (left, right))
    symbols = np.array([[*a[:5], *b[5:]] for a in left for b in right])
    valid = [s for s in symbols[np.argsort(cost(table, symbols))][:400].tolist() if EAN_8.spell(s)]
    found = valid_symbols(table, EAN_8.cells, EAN_8.check_rule, 0.1, 1.0)
    assert len(found) >= 6
    assert found[0].tolist() == SHAPES.tolist()
    np.testing.assert_allclose(
        cost(table, found), cost(table, np.array(valid[: len(found)])), atol=1e-3
    )


def test_the_model_is_the_printed_bars_through_the_blur_filter():
    change = np.zeros(RESIDUAL, np.float32)
    change[INK] = -comparison()[0][INK]
    state, rows = comparison(change=change)
    bars = np.pad(encode(*codes.EAN_8), grids.QUIET).repeat(grids.SAMPLES)
    taps = state[BLUR:INK]
    blurred = np.convolve(bars, [*taps[::-1], 1 - 2 * taps.sum(), *taps], "same")
    np.testing.assert_allclose(rows[MODEL], blurred, atol=1e-5)


def test_coherence_is_the_median_share_of_slope_that_survives_averaging():
    rng = np.random.default_rng(0)
    rows = (rng.normal(0, 20, 5 * BLOCK + 3) + rng.normal(0, 15, (4, 5 * BLOCK + 3))).astype("f4")
    slopes = (rows[:, 3:] - rows[:, :-3]).reshape(4, 5, BLOCK)
    shares = (slopes.mean(0) ** 2).sum(1) / (slopes**2).mean(0).sum(1)
    assert coherence(rows, (0.0, 999.0)) == pytest.approx(np.median(shares), rel=1e-3)


def test_edges_match_the_digits_whose_widths_are_nearest():
    rng, bars = np.random.default_rng(0), encode(*codes.EAN_8)
    exact = np.flatnonzero(np.diff(bars, prepend=False, append=False))
    for _ in range(20):
        edges = exact + rng.uniform(-0.1, 0.1, len(exact))
        [(first, shapes)] = chains_in((3.7 * edges).astype(np.float32), EAN_8, 5.0)
        assert first == 0
        for shape, at, (low, count) in zip(shapes, EAN_8.border_edges, EAN_8.ranges, strict=False):
            if count > 1:
                misfit = RETAIL.widths[low : low + count, :4] - np.diff(edges[at : at + 5])
                assert shape == low + (misfit**2).sum(1).argmin()


def test_a_refitted_error_is_what_least_squares_leaves():
    rng = np.random.default_rng(0)
    rows, others = (rng.normal(size=(count, 64)).astype(np.float32) for count in (7, 3))
    free, state = np.array([[0] * 6, [1e4] * 6], np.float32), np.zeros(6, np.float32)
    _, factor, tension = solve.step(rows, state, free, 64.0)
    left = np.linalg.lstsq(rows[:-1].T, others.T, rcond=None)[1]
    np.testing.assert_allclose(
        solve.refitted_errors(others, rows, factor, tension), left, rtol=1e-3
    )


def test_a_lead_is_counted_in_the_noise_where_the_rival_differs():
    own = np.resize(np.float32([0.1, 0.1, -0.1, -0.1]), 200)
    own[100:] *= 3
    rivals = np.tile(own, (2, 1))
    rivals[0, 40] = rivals[1, 160] = 1
    nearest, lead = margins.lead(own, rivals, np.float32([2, 2]))
    assert (nearest, lead) == (1, pytest.approx(2 / 0.3**2, rel=1e-2))


# *A7*, which is 57 modules long at a ratio of 2.5.
LABEL = np.array([0, 11, 8, 44], np.int32)
TABLE = CODE_39.terms, CODE_39.sizes, CODE_39.groups


def label_comparison(shapes=LABEL, change=0.0):
    image = render_widths(widths_of(CODE_39.symbology, "A7"), Look(module=4, blur=0.7))
    signal = signal_of(image[len(image) // 2].astype(np.float32), False, False)
    state = np.concatenate([np.float32([2.5, 1]), priors.prior(3)[0]])
    state[2 + np.array([PLACE, PLACE + 1, PAPER, CONTRAST, TONE, INK])] = 157.5, 114, 225, 195, 0, 0
    state += change
    return state, widths_model.compare(signal, shapes, *TABLE[:2], priors.curves(57), state)


@pytest.mark.parametrize("unknown", [0, 1], ids=["ratio", "gap"])
def test_the_rows_of_the_proportions_are_the_slopes_of_the_residual(unknown):
    (state, rows), size = label_comparison(), 0.02
    assert rows[2 + RESIDUAL].std() < 0.02
    change = size * (np.arange(len(state)) == unknown)
    slope = (label_comparison(change=-change)[1] - label_comparison(change=change)[1])[2 + RESIDUAL]
    assert np.linalg.norm(slope / (2 * size) - rows[unknown]) < 0.2 * np.linalg.norm(rows[unknown])


def test_a_cells_rivals_are_the_shapes_that_leave_least_when_drawn_in_full():
    def left(shape):
        rows = label_comparison(np.int32([0, 11, shape, 44]))[1]
        return np.convolve(rows[2 + RESIDUAL], [1, -MEMORY])[:-1].astype(np.float32)

    own, state = left(8), label_comparison()[0]
    which, residuals = rivals_of(own, len(own), LABEL, TABLE, state, MEMORY)
    cheapest = sorted(set(range(1, 44)) - {8}, key=lambda shape: (left(shape) ** 2).sum())
    assert set(which[which[:, 0] == 2, 1]) == set(cheapest[:3])
    for (_, shape), rest in zip(which[6:9], residuals[6:9], strict=True):
        np.testing.assert_allclose(rest, left(shape), atol=1e-3)


def test_the_clipped_model_is_the_plain_one_less_its_floor_and_never_under_white():
    state, rows = comparison()
    floors, floor = clipped_model.floor_curves(EAN_8.modules), np.zeros(clipped_model.CAMERA, "f4")
    floor[[0, 6]] = 0.3, 0.4
    signal, curves = signal_of(profile_of(blur=0.85), False, False), priors.curves(EAN_8.modules)
    clipped = clipped_model.compare(
        signal, SHAPES, EAN_8.cells, RETAIL.ink, curves, floors, np.r_[floor, state]
    )
    expected = np.maximum(rows[MODEL] - floor[: len(floors)] @ floors, 0)
    np.testing.assert_allclose(clipped[clipped_model.CAMERA + MODEL], expected, atol=0.035)


@pytest.mark.parametrize("unknown", range(clipped_model.CAMERA))
def test_each_row_of_the_floor_skew_and_smoothing_is_the_slope_of_the_residual(unknown):
    signal, curves = signal_of(profile_of(blur=0.85), False, False), priors.curves(EAN_8.modules)
    floors, own = clipped_model.floor_curves(EAN_8.modules), np.zeros(clipped_model.CAMERA, "f4")
    own[0], size, last = 0.3, 0.002, clipped_model.CAMERA + RESIDUAL

    def rows(change):
        state = np.r_[own, comparison()[0]]
        state[unknown] += change
        return clipped_model.compare(signal, SHAPES, EAN_8.cells, RETAIL.ink, curves, floors, state)

    slope = (rows(-size) - rows(size))[last] / (2 * size)
    assert np.linalg.norm(slope - rows(0)[unknown]) < 0.05 * np.linalg.norm(slope)


def test_shapes_are_valid_just_when_they_spell_a_number():
    rng, valid = np.random.default_rng(0), 0
    for _ in range(200):
        shapes = (EAN_8.cells[:, 0] + rng.integers(EAN_8.cells[:, 1])).astype(np.int32)
        assert is_valid(shapes, EAN_8.check_rule) == bool(EAN_8.spell(shapes.tolist()))
        valid += is_valid(shapes, EAN_8.check_rule)
    assert valid >= 10


def test_a_row_slides_as_linear_interpolation_would_have_it():
    rng = np.random.default_rng(0)
    row, shifts = rng.uniform(0, 255, 48).astype("f4"), rng.uniform(-2.5, 1.2, 48).astype("f4")
    expected = np.interp(np.arange(48) + shifts, np.arange(48), row)
    _slide(row, shifts, -2.5, 1.2, np.empty(48 + 2 * _SLACK, np.float32))
    np.testing.assert_allclose(row, expected, atol=0.01)
