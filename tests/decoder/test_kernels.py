"""Kernels against slow and obvious twins."""

import itertools

import numpy as np
import pytest

from decoder._edge.matcher import find_symbols, room_for_matches
from decoder._edge.reader import edge_read
from decoder._edge.trace import is_crisp
from decoder._locate.pyramid import COS, SIN, halve, level_of
from decoder._locate.regions import locate
from decoder._model import measures, priors, rivals, solve
from decoder._model.forward import (
    BLUR,
    CONTRAST,
    CURVES,
    EXCESS,
    FLOOR,
    INK,
    MODEL,
    PAPER,
    QUIET,
    RATIO,
    RESIDUAL,
    SKEW,
    SMOOTHING,
    TONE,
    UNKNOWNS,
    compare,
)
from decoder._model.linear_algebra import row_products
from decoder._model.signal import SAMPLES, signal_of
from decoder._sample.blend import blend, coherence
from decoder._sample.edges import bold_edges, find_edges, local_contrast
from decoder._sample.rows import _SLACK, BLOCK, _slide, sample_lines
from decoder._selection import LINEAR, Selection
from decoder._symbols.code39 import CODE_39
from decoder._symbols.families import FAMILIES, Repertoire
from decoder._symbols.layout import Proportions
from decoder._symbols.retail import EAN_8, RETAIL_LAYOUTS
from decoder._synth import Look, encode, render_widths, widths_of
from tests.support import codes

# 95212340 and *A7*, as drawn. The latter is 57 modules long at a ratio of 2.5.
SHAPES = np.int32([30, 9, 5, 2, 1, 32, 22, 23, 24, 20, 30])
LABEL = np.int32([0, 11, 8, 44])
MEMORY = 0.5
EVERYTHING = Repertoire(Selection(LINEAR))


def profile_of(**look):
    image = codes.picture(codes.EAN_8, module=4, **look)
    return image[len(image) // 2].astype(np.float32)


def edges_of(profile):
    edges, levels = np.empty((2, len(profile)), np.float32)
    count = find_edges(profile, local_contrast(profile), 0.1, edges, levels)
    return edges[:count], levels[: count + 1]


def problem(kind):
    """A picture's own shapes, with its problem and the camera that took it."""
    profile, layout, shapes, middles = profile_of(blur=0.85), EAN_8, SHAPES, EAN_8.middles
    if kind == "label":
        image = render_widths(widths_of(CODE_39.symbology, "A7"), Look(module=4, blur=0.85))
        profile, layout, shapes = np.float32(image[len(image) // 2]), CODE_39.layout(4), LABEL
        middles = 6.75 + 14.5 * np.arange(4)
    prior = priors.prior(4, layout.alphabet.rigid, kind == "clipped")
    signal, centres = signal_of(profile, False, False), np.float32(43.5 + 4 * middles)
    p, state = priors.begin(layout.tables, signal, shapes, centres, prior, (0.03, 2.5, 1.0))
    state[[PAPER, CONTRAST, TONE, SMOOTHING]] = 225, 195, 0, 0
    return p, shapes, state


def residual(p, shapes, state, memory=MEMORY):
    return solve.whiten(compare(p, shapes, state)[: RESIDUAL + 1], np.ones_like(p.weights), memory)[
        -1
    ]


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


@pytest.mark.parametrize(("first", "excess"), [(9, 3), (20, 3), (119, 3), (131, 3), (70, 0.64)])
def test_the_excess_is_the_misfit_of_a_stretch_near_either_end_over_the_middle(first, excess):
    p, shapes, state = problem("plain")
    rows = compare(p, shapes, state)
    rows[RESIDUAL], rows[RESIDUAL, first : first + 15] = 1, 3
    found = measures.Measures(*measures.shortcomings(rows, p.curves, state), 0)
    assert found.excess == pytest.approx(excess, rel=0.04)


def test_row_products_are_a_matrix_product():
    a, b = (np.random.default_rng(n).normal(size=(n, 64)).astype(np.float32) for n in (5, 7))
    np.testing.assert_allclose(row_products(a, b, False)[:, :7], a @ b.T, atol=1e-4)


@pytest.mark.parametrize("kind", ["plain", "label"])
def test_the_true_symbol_and_camera_leave_almost_no_residual(kind):
    assert compare(*problem(kind))[RESIDUAL].std() < 0.02


@pytest.mark.parametrize(
    ("kind", "unknowns"),
    [("plain", range(RATIO)), ("label", range(RATIO, SKEW)), ("clipped", range(SKEW, UNKNOWNS))],
)
def test_each_row_of_a_comparison_is_the_slope_of_its_residual(kind, unknowns):
    p, shapes, state = problem(kind)
    for unknown in unknowns:
        size = 0.05 if unknown < BLUR else 0.05 if kind == "label" else 0.002
        change = np.float32(size * (np.arange(UNKNOWNS) == unknown))
        slope = compare(p, shapes, state - change) - compare(p, shapes, state + change)
        slope, row = slope[RESIDUAL] / (2 * size), compare(p, shapes, state)[unknown]
        # Edges that lie on the borders of samples move into different ones in each direction.
        error = 0.3 if kind == "label" else 0.2
        assert np.linalg.norm(slope - row) < error * np.linalg.norm(slope), unknown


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


@pytest.mark.parametrize("kind", ["plain", "label"])
def test_a_rival_leaves_the_residual_that_it_would_if_drawn_in_full(kind):
    p, shapes, state = problem(kind)
    own = residual(p, shapes, state)
    changes = rivals.changes_of(p, shapes, state, 0 * p.weights, own, MEMORY)
    others = rivals.rivals_of(p, shapes, changes)
    residuals, _ = rivals.residuals_of(p, others, shapes, changes, own)
    assert len(others) > 8
    for other, left in zip(others[:12], residuals, strict=False):
        inner = slice(QUIET * SAMPLES, -QUIET * SAMPLES + len(p.weights))
        np.testing.assert_allclose(left[inner], residual(p, other, state)[inner], atol=0.02)


def test_the_cheapest_symbol_and_the_cheapest_pairs_are_those_of_a_full_search():
    p, truth, state = problem("plain")
    shapes = np.int32([30, 1, 7, 2, 3, 32, 27, 23, 24, 29, 30])
    own = residual(p, shapes, state)
    changes = rivals.changes_of(p, shapes, state, 0 * p.weights, own, MEMORY)
    best, first_pair, *_ = rivals.cheapest(p, shapes, changes, 1)
    np.testing.assert_array_equal(best, truth)
    pairs = [[30, a, b, *shapes[3:]] for a, b in itertools.product(range(10), repeat=2)]
    pairs = np.int32([pair for pair in pairs if pair[1] != shapes[1] and pair[2] != shapes[2]])
    errors = (rivals.residuals_of(p, pairs, shapes, changes, own)[0] ** 2).sum(1)
    np.testing.assert_array_equal(first_pair, pairs[errors.argmin()])


def test_the_model_is_the_printed_bars_through_the_blur_filter():
    p, shapes, state = problem("plain")
    state[INK], taps = 0, state[BLUR:INK]
    bars = np.pad(encode(*codes.EAN_8), QUIET).repeat(SAMPLES)
    blurred = np.convolve(bars, [*taps[::-1], 1 - 2 * taps.sum(), *taps], "same")
    np.testing.assert_allclose(compare(p, shapes, state)[MODEL], blurred, atol=1e-4)


def test_coherence_is_the_median_share_of_slope_that_survives_averaging():
    rng = np.random.default_rng(0)
    rows = (rng.normal(0, 20, 5 * BLOCK + 3) + rng.normal(0, 15, (4, 5 * BLOCK + 3))).astype("f4")
    slopes = (rows[:, 3:] - rows[:, :-3]).reshape(4, 5, BLOCK)
    shares = (slopes.mean(0) ** 2).sum(1) / (slopes**2).mean(0).sum(1)
    assert coherence(rows, (0.0, 999.0)) == pytest.approx(np.median(shares), rel=1e-3)


@pytest.mark.parametrize(
    "layout",
    [*RETAIL_LAYOUTS, *(each.layout(6) for each in FAMILIES.values())],
    ids=lambda each: each.symbology,
)
def test_edges_spell_their_shapes_backwards_and_under_ink_spread(layout):
    rng, alphabet = np.random.default_rng(0), layout.alphabet
    for way in [1, -1] * 4:
        shapes = [first + int(rng.integers(count)) for first, count in layout.ranges]
        widths = [
            int(each) for shape in shapes for each in alphabet.shapes[shape].replace("W", "3")
        ]
        if alphabet in FAMILIES.values():
            widths = alphabet.widths(shapes, Proportions(3, 1.5))
        edges = np.cumsum([0, *widths[::way]]) + rng.uniform(-0.08, 0.08, len(widths) + 1)
        edges[1::2] += 0.25
        matches = room_for_matches(len(edges), 8)
        levels = np.resize(np.float32([200, 20]), len(edges) + 1)
        found = find_symbols(np.float32(3.7 * edges), levels, EVERYTHING.kinds, matches, 0)
        reads = [edge_read(matches, row, EVERYTHING) for row in range(found)]
        [read] = [r for r in reads if r.shapes.tolist() == shapes and r.layout.alphabet is alphabet]
        assert read.error < 0.3
        assert not read.inverted
        assert read.ends == pytest.approx((3.7 * edges[[0, -1]])[::way])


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
    others = np.tile(own, (2, 1))
    others[0, 40] = others[1, 160] = 1
    spans, behind = np.int32([[30, 50], [150, 170]]), np.float32([2, 2])
    leads = measures.leads(own, np.zeros_like(own), others, spans, behind)
    assert leads == pytest.approx([2 / own.var(), 2 / 0.3**2], rel=2e-2)


def test_the_clipped_model_is_the_plain_one_less_its_floor_and_never_under_white():
    p, shapes, state = problem("clipped")
    state[[FLOOR, FLOOR + 6]] = 0.3, 0.4
    rows, plain = compare(p, shapes, state), compare(*problem("plain"))[MODEL]
    excess = plain - state[FLOOR:] @ p.curves[CURVES:, :-1]
    np.testing.assert_allclose(rows[EXCESS], excess, atol=1e-4)
    np.testing.assert_allclose(rows[MODEL], np.maximum(excess, 0), atol=0.035)


def test_a_row_slides_as_linear_interpolation_would_have_it():
    rng = np.random.default_rng(0)
    row, shifts = rng.uniform(0, 255, 48).astype("f4"), rng.uniform(-2.5, 1.2, 48).astype("f4")
    expected = np.interp(np.arange(48) + shifts, np.arange(48), row)
    _slide(row, shifts, -2.5, 1.2, np.empty(48 + 2 * _SLACK, np.float32))
    np.testing.assert_allclose(row, expected, atol=0.01)
