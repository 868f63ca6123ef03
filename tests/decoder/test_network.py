"""The network against an obvious twin, what it proposes, and the examples that it learns from."""

import itertools

import numpy as np
import pytest

from decoder import Symbology
from decoder._model.blurs import WIDTHS
from decoder._propose import channels
from decoder._propose.alignment import align
from decoder._propose.any_length import any_length_seed
from decoder._propose.network import BLOCKS, STEM, infer, weights
from decoder._propose.proposal import Proposal
from decoder._selection import DEFAULT
from decoder._symbols.families import Repertoire
from tests.support import codes
from training.examples import draw_examples
from training.symbols import UNLABELLED, draw_symbols

MODULE, QUIET = 3.5, 16


def profile_of(code, **look):
    image = codes.picture(code, module=MODULE, quiet=QUIET, height=12, **look)
    return image[len(image) // 2].astype(np.float32)


def convolved(rows, matrix, layer):
    _, taps, stride, dilation = layer
    padded = np.pad(rows, [[(dilation * (taps - 1) + 1 - stride) // 2] * 2, [0, 0]])
    seen = padded[stride * np.arange(len(rows) // stride)[:, None] + dilation * np.arange(taps)]
    return np.maximum(seen.reshape(len(seen), -1) @ matrix[:-1] + matrix[-1], 0)


def outputs_of(rows):
    *hidden, head = weights()
    for depth, (matrix, layer) in enumerate(zip(hidden, STEM + BLOCKS, strict=True)):
        rows = convolved(rows, matrix, layer) + (rows if depth >= len(STEM) else 0)
    return (rows @ head[:-1] + head[-1]).reshape(-1, channels.OUTPUTS)


@pytest.mark.parametrize("samples", [24, 100, 120])
def test_inference_is_the_layers_in_turn(samples):
    profile = np.random.default_rng(0).uniform(0, 255, samples).astype(np.float32)
    expected = outputs_of(channels.inputs_of(profile, 0))
    np.testing.assert_allclose(infer(profile, weights()), expected, rtol=1e-3, atol=1e-2)


def test_the_alignment_is_the_likeliest_of_all_paths():
    outputs = np.random.default_rng(1).normal(0, 0.3, (9, channels.OUTPUTS)).astype(np.float32)
    parts, odds = np.int32([0, 7, 10, 0]), outputs - outputs[:, :1]
    paths = {
        (a, b, c): odds[a:b, 7].sum() + odds[b:c, 10].sum()
        for a, b, c in itertools.combinations(range(9), 3)
    }
    best, rows = align(outputs, parts)
    assert tuple(rows[1:]) == max(paths, key=paths.get)
    assert best == pytest.approx(max(paths.values()), rel=1e-5)


@pytest.mark.parametrize("code", [codes.EAN_13, codes.EAN_8, codes.UPC_E], ids=lambda c: c[0])
@pytest.mark.parametrize("way", [1, -1])
def test_it_proposes_a_blurred_codes_digits_places_and_blur(code, way):
    profile = profile_of(code, blur=0.7)[::way].copy()
    seed = Proposal(profile, False).retail_seeds[0]
    assert seed.layout.spell(seed.shapes.tolist())[:2] == code
    middles = MODULE * (QUIET + seed.layout.middles) - 0.5
    expected = middles if way > 0 else len(profile) - 1 - middles
    np.testing.assert_allclose(seed.centres, expected, atol=MODULE)
    assert WIDTHS[seed.blur] == pytest.approx(0.7, abs=0.2)


def test_it_doubts_a_digit_that_is_not_there():
    proposal = Proposal(profile_of(codes.EAN_13, blur=0.7), False)
    seed = proposal.retail_seeds[0]
    other = seed.shapes.copy()
    other[9] = 20 + (other[9] + 3) % 10
    assert proposal.doubt(seed) < 0.5 < 3 < proposal.doubt(seed._replace(shapes=other))


def test_it_tells_light_bars_from_dark_ones():
    assert Proposal(profile_of(codes.EAN_13, blur=0.5, paper=30, ink=220), False).inverted
    assert not Proposal(profile_of(codes.EAN_13, blur=0.5), True).inverted


def test_the_beam_search_spells_a_code_128_where_the_network_sees_one():
    proposal = Proposal(profile_of(codes.CODE_128, blur=0.6), False)
    seed = any_length_seed(proposal, Repertoire(DEFAULT))
    assert proposal.symbologies == [Symbology.CODE_128]
    assert seed.layout.spell(seed.shapes.tolist())[:2] == codes.CODE_128


def test_blank_paper_gives_no_seed():
    proposal = Proposal(np.full(240, 200, np.float32), False)
    assert proposal.probability(channels.ANY_LENGTH) < 0.1
    assert proposal.retail_seeds == proposal.even_seeds() == []


@pytest.mark.slow
def test_a_seed_gives_the_same_examples_and_the_weights_fit_their_labels():
    symbols = draw_symbols(np.random.default_rng(0), 200)
    first, again = (draw_examples(symbols, 40, 5) for _ in range(2))
    np.testing.assert_array_equal(first.inputs, again.inputs)
    said = np.array([outputs_of(rows) for rows in first.inputs])[
        ..., channels.DIGIT : channels.BLUR
    ]
    assert np.mean((said.argmax(2) == first.digits)[first.digits != UNLABELLED]) > 0.6
