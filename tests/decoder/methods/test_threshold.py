"""The stages of `threshold`, each on an input with a known answer."""

import numpy as np
import pytest

from decoder import Symbology
from decoder._methods.threshold import has_guards, look_up, otsu, sample_modules, spans, survey
from decoder._synth import encode
from tests.support.codes import EAN_13, picture

MODULES = encode(*EAN_13).astype(np.int32)


def texts(image):
    return [sighting.code and sighting.code.text for sighting in survey(image)]


@pytest.mark.parametrize("seed", range(5))
def test_otsu_leaves_the_least_variance_within_the_classes(seed):
    rng = np.random.default_rng(seed)
    levels = np.r_[rng.normal(70, 25, 1000 + 500 * seed), rng.normal(170, 25, 2000)]
    image = levels.clip(0, 255).astype(np.uint8)[None]

    def within(level):
        return sum(part.size * part.var() for part in (image[image <= level], image[image > level]))

    assert within(otsu(image)) == pytest.approx(min(map(within, range(image.min(), image.max()))))


def test_otsu_is_halfway_between_two_levels_and_finds_no_black_in_one():
    assert otsu(np.array([[20, 20, 20, 221]], np.uint8)) == 120
    assert otsu(np.zeros((4, 4), np.uint8)) == -1


def test_the_code_is_found_between_other_print():
    bars = np.r_[1, 0, 1, 1, [0] * 9, MODULES, [0] * 9, 1, 1]
    row = np.repeat(255 - 255 * bars, 2).astype(np.uint8)
    assert spans(row, 127).tolist() == [[26, 216]]


def test_samples_do_not_drift_when_a_module_is_no_whole_number_of_pixels():
    row = picture(module=2.4)[20]
    ((start, end),) = spans(row, 127).tolist()
    assert sample_modules(row, 127, start, end).tolist() == MODULES.tolist()
    assert sample_modules(row, 127, end, start).tolist() == MODULES[::-1].tolist()


def test_the_guard_check_looks_at_the_eleven_guard_modules_alone():
    spoilt = [at for at in range(95) if not has_guards(MODULES ^ (np.arange(95) == at))]
    assert spoilt == [0, 1, 2, 45, 46, 47, 48, 49, 92, 93, 94]


def test_the_table_gives_the_digits_and_marks_an_unknown_pattern():
    assert look_up(MODULES).tolist() == [9, 5, 2, 1, 2, 3, 4, 5, 0, 0, 0, 1, 8]
    modules = MODULES.copy()
    modules[50:57] = 1
    assert look_up(modules).tolist() == [9, 5, 2, 1, 2, 3, 4, -1, 0, 0, 0, 1, 8]


def test_a_check_digit_of_zero_is_accepted():
    assert texts(picture((Symbology.EAN_13, "9521234500070"))) == ["9521234500070"]


def test_guards_with_a_wrong_check_digit_are_bars_without_a_code():
    assert texts(picture((Symbology.EAN_13, "9521234500071"))) == [None]


def test_the_centre_row_is_read_first_and_left_when_it_fails():
    image = picture()
    centre = len(image) // 2
    assert survey(image)[0].scanlines[0][0][1] == centre
    image[centre - 20 : centre + 10, 100:130] = 30
    (sighting,) = survey(image)
    assert (sighting.code.text, sighting.scanlines[0][0][1]) == (EAN_13[1], centre + 10)
    assert survey(image, lambda: False) == []
