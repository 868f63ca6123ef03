"""What every published method must do, and the blocks that they share."""

import subprocess
import sys

import numpy as np
import pytest

import decoder
from decoder import Symbology
from decoder._choice import method_named
from decoder._methods import _ean13 as ean13
from decoder._methods._rows import dark_runs, is_set_apart, outline, rows_outward
from decoder._symbols.gs1 import check_digit
from decoder._synth import encode
from tests.support.codes import CODE_128, EAN_8, EAN_13, UPC_A, picture
from tests.support.paths import ROOT

PUBLISHED = [name for name in decoder.METHODS if name != "auto"]
each_method = pytest.mark.parametrize("method", PUBLISHED)
FRAME = 640, 480
DEFAULT_READER = tuple(
    f"decoder._{name}"
    for name in ("survey", "warm_up", "locate", "sample", "edge", "model", "read")
)


def read(image, method):
    return [(code.symbology, code.text) for code in decoder.decode(image, method)]


def number(first):
    digits = f"{first}52123450678"
    return digits + check_digit(digits)


@each_method
@pytest.mark.parametrize("angle", [0, 180])
def test_a_clean_code_is_read_and_outlined_from_its_start(method, angle):
    (code,) = decoder.decode(picture(size=FRAME, module=4, angle=angle), method)
    assert (code.symbology, code.text, code.gtin) == (*EAN_13, "0" + EAN_13[1])
    assert 0 < code.confidence <= 1
    start, end = (129.5, 509.5) if angle == 0 else (509.5, 129.5)
    assert [x for x, _ in code.corners] == pytest.approx([start, end, end, start], abs=20)


@each_method
def test_a_leading_zero_makes_a_upc_a(method):
    assert read(picture(UPC_A, size=FRAME, module=4), method) == [UPC_A]


@each_method
@pytest.mark.parametrize("first", range(1, 10))
def test_every_first_digit_is_read(method, first):
    code = Symbology.EAN_13, number(first)
    assert read(picture(code, size=FRAME, module=4), method) == [code]


@each_method
@pytest.mark.parametrize("code", [(Symbology.EAN_13, "9521234500013"), EAN_8, CODE_128])
def test_a_wrong_check_digit_or_another_symbology_gives_nothing(method, code):
    assert read(picture(code, size=FRAME, module=3), method) == []


@each_method
@pytest.mark.parametrize(
    "shape", [(0, 0), (0, 9), (9, 0), (1, 1), (2, 3), (1, 5000), (5000, 1), (3, 700), (240, 320)]
)
def test_pictures_without_a_code_give_nothing(method, shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    stripes = np.broadcast_to(np.arange(shape[1]) // 2 % 2 * 255, shape).astype(np.uint8)
    for image in np.zeros(shape, np.uint8), np.full(shape, 255, np.uint8), noise, stripes:
        assert read(image, method) == []


@each_method
def test_a_code_cut_anywhere_is_read_rightly_or_not_at_all(method):
    image = picture(module=2)
    for cut in range(0, 60, 3):
        for part in image[:, cut:], image[:, : image.shape[1] - cut], image[cut : cut + 2]:
            assert read(part, method) in ([], [EAN_13])


@each_method
def test_with_no_time_left_a_method_still_answers(method):
    sightings = method_named(method).survey(picture(module=4), lambda: False)
    assert {sighting.code.text for sighting in sightings if sighting.code} <= {EAN_13[1]}


@each_method
def test_a_method_needs_nothing_of_the_default_reader(method):
    program = (
        "import sys; from decoder._choice import method_named;"
        f"method_named({method!r}).warm_up(); print(*sys.modules)"
    )
    modules = subprocess.check_output([sys.executable, "-c", program], cwd=ROOT, text=True).split()
    assert f"decoder._methods.{method}" in modules
    assert [name for name in modules if ".".join(name.split(".")[:2]) in DEFAULT_READER] == []


@pytest.mark.parametrize("first", range(10))
def test_the_tables_draw_what_the_encoder_draws(first):
    text, modules = number(first), np.full(ean13.MODULES, -1)
    modules[ean13.GUARD_PLACES] = ean13.GUARD_BARS
    for start, number_set, digit in zip(
        ean13.SYMBOL_STARTS, ean13.SETS[first], text[1:], strict=True
    ):
        modules[start : start + 7] = ean13.PATTERNS[number_set, int(digit)]
    assert modules.tolist() == encode(Symbology.EAN_13, text).tolist()
    assert ean13.FIRST_DIGIT[int("".join(map(str, ean13.SETS[first, :6])), 2)] == first


def test_rows_go_outward_and_stay_inside():
    assert rows_outward(10, 0.5, 5) == [5, 3, 7, 1, 9]
    assert rows_outward(3, 0.75, 48) == [2, 1, 0]


def test_dark_runs_reach_both_ends_of_a_row():
    row = np.array([0, 9, 5, 5, 9, 9, 1], np.uint8)
    assert dark_runs(row, 5).tolist() == [[0, 1], [2, 4], [6, 7]]


def test_a_code_is_set_apart_by_light_or_by_the_end_of_the_row():
    runs = np.array([[0, 2], [7, 8], [101, 102], [110, 111]], np.int32)
    assert is_set_apart(runs, 1, 2, 5.0)
    assert not is_set_apart(runs, 1, 2, 6.0)
    assert is_set_apart(runs, 0, 3, 50.0)


@pytest.mark.parametrize("angle", [0, 15, -20, 180])
def test_the_outline_is_the_rectangle_of_the_bars(angle):
    image = picture(size=(501, 401), module=3, height=50, angle=angle, blur=0.3, noise=3)
    turn = np.exp(1j * np.radians(angle))
    line = (250 - 142.5 / turn.real, 200), (250 + 142.5 / turn.real, 200)
    expected = 250 + 200j + turn * np.array([-142.5 - 75j, 142.5 - 75j, 142.5 + 75j, -142.5 + 75j])
    assert np.abs(np.array(outline(image, line)) @ (1, 1j) - expected).max() < 8
