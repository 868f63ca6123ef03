"""What `decoder.decode` must not read."""

import csv
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import decoder
from bench.misreads import readings_of, upper_bound
from bench.scenes import random_text
from decoder import Symbology
from decoder._synth import Look, encode, render
from tests.support.codes import ALL, EAN_8, EAN_13, picture, read

# Rendered frames that have been read wrongly, each with the only text that it may give.
NEAR_MISSES = Path(__file__).parents[1] / "data" / "near-misses"


@pytest.mark.parametrize("code", ALL, ids=lambda code: code[0])
@pytest.mark.parametrize("blur", [0, 0.7])
def test_a_code_cut_off_by_the_frame_gives_nothing(code, blur):
    image, quiet = picture(code, blur=blur), 33
    for cut in range(quiet + 6, image.shape[1] - quiet, 3):
        assert read(image[:, cut:]) == read(image[:, :-cut]) == [], cut


@pytest.mark.parametrize("blur", [0, 0.6])
def test_the_left_half_of_an_ean_13_is_not_a_upc_e(blur):
    rng = np.random.default_rng(0)
    for _ in range(150):
        half = encode(Symbology.EAN_13, random_text(rng, Symbology.EAN_13))[:51]
        assert read(render(half, Look(module=2, blur=blur))) == []


def test_an_ean_8_drawn_inside_a_longer_code_is_not_read():
    # Digits 3 to 10 are a valid EAN-8, and those either side supply its guards.
    long_code = Symbology.UPC_A, "439521234065"
    np.testing.assert_array_equal(encode(*long_code)[16:80], encode(*EAN_8)[2:66])
    image = picture(long_code)
    for start in range(40, 84, 3):
        assert read(image[:, start:-start]) == []


@pytest.mark.parametrize("blur", [0, 0.5, 1.0])
@pytest.mark.parametrize("digit", "012345679")
def test_a_wrong_check_digit_is_not_corrected(digit, blur):
    assert read(picture((Symbology.EAN_13, EAN_13[1][:-1] + digit), blur=blur, noise=2)) == []


def test_five_digits_cut_short_are_not_a_two_digit_add_on():
    image = picture(addon="01234")
    for cut in range(40, 170, 2):
        assert [(c.text, c.addon) for c in decoder.decode(image[:, :-cut])] == [(EAN_13[1], None)]


def test_no_random_frame_is_misread():
    readings = [r for index in range(1200) for r in readings_of(0, index)[1] if r.accepted]
    assert len(readings) > 200
    assert [reading for reading in readings if not reading.right] == []


def test_the_upper_bound_is_the_poisson_one():
    assert upper_bound(0, 1000) == pytest.approx(0.002996, rel=1e-3)
    assert upper_bound(2, 1000) == pytest.approx(0.006296, rel=1e-3)


@pytest.mark.parametrize("blur", [0.45, 0.55, 0.62])
def test_blur_does_not_swap_an_add_ons_look_alike_digits(blur):
    for addon in "12", "72", "18", "57", "59", "27", "81", "17282":
        for ink_spread in -0.3, 0, 0.15:
            image = picture(addon=addon, module=2, blur=blur, ink_spread=ink_spread, noise=1)
            assert [code.addon for code in decoder.decode(image)] in ([addon], [None])


def test_five_digits_parted_by_glare_are_not_a_two_digit_add_on():
    for last in range(10):
        image = picture(addon=f"0896{last}")
        image[:, 407:432] = 225
        assert [(c.text, c.addon) for c in decoder.decode(image)] == [(EAN_13[1], None)]


with (NEAR_MISSES / "texts.csv").open(newline="") as file:
    CLOSE_CALLS = list(csv.DictReader(file))


@pytest.mark.parametrize("row", CLOSE_CALLS, ids=lambda row: row["picture"])
def test_a_picture_that_comes_close_to_another_code_is_not_read_wrongly(row):
    image, length = Image.open(NEAR_MISSES / row["picture"]), int(row["itf_length"])
    codes = decoder.decode(image, symbologies=list(Symbology), itf_length=length)
    assert {code.text for code in codes} <= {row["text"]}
