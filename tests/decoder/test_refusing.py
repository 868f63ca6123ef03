"""What `decoder.decode` must not read."""

import numpy as np
import pytest

import decoder
from bench.misreads import readings_of, upper_bound
from bench.scenes import random_text, scene
from decoder import Symbology
from decoder._synth import Look, encode, render
from tests.support.codes import ALL, EAN_8, EAN_13, picture, read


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


def test_a_local_best_fit_of_a_misprinted_code_is_overruled_by_another_start():
    assert read(scene(3, 152_253).image) == []


def test_a_misprinted_code_is_not_mended_in_two_neighbouring_characters():
    assert read(scene(4, 169_266).image) == []


@pytest.mark.parametrize(
    "other_guard_off",
    [("decoder._read.cross_check._ALIKE", 2), ("decoder._read.acceptance._USUAL_FLAW", 9)],
    ids=["its flaw", "its edges"],
)
def test_either_guard_stops_a_wrinkle_from_passing_for_other_digits(monkeypatch, other_guard_off):
    monkeypatch.setattr(*other_guard_off)
    frame = scene(5, 121_443)
    assert set(read(frame.image)) <= {(Symbology.UPC_A, frame.text)}


def test_half_a_blurred_code_is_not_read_as_a_upc_e_that_fits_poorly():
    assert read(scene(5, 196_278).image) == []


def test_wrinkles_do_not_turn_a_short_blurred_itf_into_another():
    assert [reading for reading in readings_of(7, 8543)[1] if reading.accepted] == []


@pytest.mark.parametrize(
    ("seed", "index", "kind"),
    [
        pytest.param(1, 5635, "clipped, bad check digit", id="glare thins a misprint's bars"),
        pytest.param(1001, 315_443, "clipped, bad check digit", id="two digits change together"),
        pytest.param(1001, 442_707, "clipped, bad check digit", id="the plain fit was closer"),
        pytest.param(1001, 100_772, "bad check digit", id="another number fits nearly as well"),
        pytest.param(1001, 246_892, "stripes", id="stripes roughly spell an ITF"),
        pytest.param(1001, 361_377, "Codabar", id="a wrinkle makes another character"),
        pytest.param(1001, 488_657, "optional, cut off", id="blurred bars end at the border"),
        pytest.param(2002, 409_465, "clipped, bad check digit", id="a guard is hidden"),
        pytest.param(2002, 410_543, "clipped, bad check digit", id="clipped and blurred"),
        pytest.param(2002, 14_945, "optional, covered", id="part of a 0 passes for a start"),
        pytest.param(2002, 182_765, "optional, covered", id="part of a digit passes for a stop"),
        pytest.param(2002, 440_527, "optional, covered", id="a wrinkle makes a start"),
        pytest.param(2002, 457_761, "optional, covered", id="data passes for check characters"),
        pytest.param(2002, 220_931, "optional, covered", id="a part passes both checks"),
        pytest.param(2002, 168_823, "Codabar", id="another symbology passes both checks"),
        pytest.param(2002, 254_927, "Code 39", id="a character passes for a stop"),
        pytest.param(2002, 301_799, "Code 39", id="a wrinkle in a short label"),
        pytest.param(2002, 219_095, "covered at both ends", id="a digit passes for a guard"),
        pytest.param(3003, 56_037, "clipped", id="glare leaves a sharp part with a false start"),
        pytest.param(3003, 90_406, "cut off", id="a part of a Code 128 has a right check"),
        pytest.param(4004, 113_457, "clipped", id="glare thins a character into a stop"),
        pytest.param(4004, 400_560, "retail", id="too wide a blur fits other digits"),
    ],
)
def test_a_frame_that_comes_close_to_another_code_is_not_read_wrongly(seed, index, kind):
    drawn, readings = readings_of(seed, index)
    assert drawn == kind
    assert [reading for reading in readings if reading.accepted and not reading.right] == []
