"""The stages of `symbol`, each on an input with a known answer."""

import numpy as np
import pytest

from decoder._methods._ean13 import SYMBOL_STARTS
from decoder._methods.symbol import digits_of, survey
from decoder._methods.symbol.dictionary import BLURS, COLUMNS, GUARDS, MARGIN, RATE, blurred
from decoder._methods.symbol.recovery import KNOWN, NO_FIT, choose, fit_gain, recover, sample
from decoder._methods.symbol.search import align, estimate_blur, find_spans
from decoder._symbols.isbn import isbn10
from decoder._synth import encode
from tests.support.codes import EAN_13, picture

MODULES = encode(*EAN_13).astype(np.int32)
# 9 521234 500018: sets ABBABA, and then C.
TRUE_COLUMNS = [5, 12, 11, 2, 13, 4, 25, 20, 20, 20, 21, 28]


def texts(image):
    return [sighting.code and sighting.code.text for sighting in survey(image)]


@pytest.mark.parametrize("blur", BLURS)
def test_the_dictionary_is_the_bars_under_a_gaussian(blur):
    fine = 20 * RATE
    beam = np.exp(-0.5 * (np.arange(-4 * fine + 0.5, 4 * fine) / fine / blur) ** 2)
    naive = np.convolve(np.repeat(np.pad(MODULES, MARGIN), fine), beam / beam.sum(), "same")
    model = GUARDS[BLURS.index(blur)].copy()
    for start, column in zip(SYMBOL_STARTS, TRUE_COLUMNS, strict=True):
        model[start * RATE :][: COLUMNS.shape[2]] += COLUMNS[BLURS.index(blur), column]
    np.testing.assert_allclose(model, naive[10::20], atol=0.005)


def test_the_greedy_choice_recovers_a_blurred_noisy_signal():
    clean = blurred(MODULES, BLURS[2])
    noise = np.random.default_rng(0).normal(0, 0.1, len(clean)).astype(np.float32)
    columns, model, lead = choose(clean + noise, 2)
    assert columns.tolist() == TRUE_COLUMNS
    np.testing.assert_allclose(model, clean, atol=1e-4)
    assert lead > 0


def test_a_symbol_halfway_between_two_digits_has_no_lead():
    other = encode(EAN_13[0], "9521234500118").astype(np.int32)
    assert choose(blurred(MODULES, BLURS[0]), 0)[2] > 0.9
    assert choose((blurred(MODULES, BLURS[0]) + blurred(other, BLURS[0])) / 2, 0)[2] < 0.05


def test_the_guards_alone_give_the_gain():
    signal = 40 + 150 * blurred(MODULES, BLURS[0])
    assert fit_gain(signal, GUARDS[0], KNOWN) == pytest.approx((150, 40), abs=4)


@pytest.mark.parametrize("blur", range(len(BLURS)))
def test_the_blur_is_estimated_whatever_the_gain(blur):
    signal = 90 + 35 * blurred(MODULES, BLURS[blur])
    assert estimate_blur(signal) == (blur, pytest.approx(0, abs=1e-3))
    assert recover(signal, blur)[0].tolist() == TRUE_COLUMNS


def test_a_flat_or_inverted_signal_has_no_fit():
    signal = blurred(MODULES, BLURS[0])
    assert recover(0 * signal, 0)[1] == recover(200 - 150 * signal, 0)[1] == NO_FIT


def test_sampling_interpolates_in_both_directions_and_stops_at_the_ends_of_the_row():
    row = np.arange(190, dtype=np.uint8)
    places = 2 * ((np.arange(101 * RATE) + 0.5) / RATE - MARGIN) - 0.5
    darkness = 255 - places.clip(0, 189)
    np.testing.assert_allclose(sample(row, 0.0, 190.0, 0.0), darkness, atol=1e-3)
    np.testing.assert_allclose(sample(row, 190.0, 0.0, 0.0), darkness[::-1], atol=1e-3)


def test_the_span_is_the_code_without_the_print_beside_it():
    bars = np.r_[1, 0, 1, [0] * 9, MODULES, [0] * 9, 1]
    row = np.repeat(220 - 200 * bars, 2).astype(np.uint8)
    assert [24, 214] in find_spans(row).tolist()
    assert len(find_spans(row[:100])) == 0


def test_aligning_finds_the_ends_and_the_perspective():
    row = picture(size=(400, 50), blur=0.5, perspective=0.02)[25]
    start, end = 200 - 142.5 / 1.02, 200 + 142.5 / 0.98
    expected = start, end, 200 - (start + end) / 2
    assert align(row, start + 2, end - 2, 2) == pytest.approx(expected, abs=0.7)


def test_the_sets_give_the_first_digit():
    assert digits_of(np.array(TRUE_COLUMNS)) == tuple(map(int, EAN_13[1]))
    assert digits_of(np.array([15, *TRUE_COLUMNS[1:]]))[0] == -1


@pytest.mark.parametrize("blur", [0, 0.4, 0.7])
def test_a_blurred_dim_picture_is_read(blur):
    assert texts(picture(blur=blur, noise=2, paper=140, ink=60)) == [EAN_13[1]]


def test_two_rows_must_agree_unless_there_is_only_one():
    row = picture()[60:61]
    assert texts(row) == texts(np.vstack([row, row])) == [EAN_13[1]]
    assert texts(np.vstack([row, np.full_like(row, 225)])) == [None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("9780306406157", "0306406152"),
        ("9780804429573", "080442957X"),
        ("9780306406158", None),
        ("9791090636071", None),
        ("9521234500018", None),
        ("978030640615", None),
        ("9780306406157\n", None),
        ("978030640615\N{ARABIC-INDIC DIGIT SEVEN}", None),
        ("", None),
    ],
)
def test_only_a_valid_isbn_13_under_978_has_an_isbn_10(text, expected):
    assert isbn10(text) == expected
