"""What `decoder.decode` reads."""

import numpy as np
import pytest
from PIL import Image

import decoder
from bench.scenes import random_text
from decoder import Symbology
from tests.support.codes import ALL, CODE_128, EAN_8, EAN_13, RETAIL, UPC_A, UPC_E, picture, read

LOOKS = {
    "clean": {},
    "one pixel a module": {"module": 1},
    "large": {"module": 19, "height": 20},
    "twelve pixels high": {"module": 2, "size": (340, 12)},
    "light on dark": {"paper": 30, "ink": 225},
    "dim": {"paper": 60, "ink": 25, "noise": 2},
    "noisy": {"noise": 20},
    "tilted": {"perspective": 0.12, "keystone": 0.1},
    "on a can": {"curvature": 1.8},
    "wrinkled": {"wrinkle": 0.7},
    "heavy ink": {"ink_spread": 0.45, "blur": 0.2},
    "thin ink": {"ink_spread": -0.45, "blur": 0.2},
    "on a dark pack": {"surround": 20, "quiet": 7},
    "blurred": {"blur": 0.8, "noise": 2},
    "defocused": {"defocus": 1.6, "noise": 2},
    "smeared": {"smear": 3.0, "noise": 2},
    "blurred and light on dark": {"blur": 0.7, "paper": 30, "ink": 225},
    "low resolution": {"module": 1.2, "blur": 0.4, "angle": 3, "noise": 2},
}
HARD_LOOKS = {
    "very blurred": {"blur": 1.3, "noise": 1},
    "very defocused": {"defocus": 2.6, "noise": 1},
    "very smeared": {"smear": 4.5, "noise": 1},
    "blurred in dim light": {"blur": 0.8, "paper": 45, "ink": 15, "noise": 5},
    "blurred and tilted": {"blur": 0.8, "perspective": 0.08},
    "blurred on a can": {"blur": 0.7, "curvature": 1.4},
    "blurred and wrinkled": {"blur": 0.7, "wrinkle": 0.3},
    "blurred with glare": {"blur": 0.7, "glare": 1.2, "height": 60},
}


@pytest.mark.parametrize("code", ALL, ids=lambda code: code[0])
@pytest.mark.parametrize("look", LOOKS)
def test_every_symbology_is_read_however_it_looks(code, look):
    assert read(picture(code, **LOOKS[look])) == [code]


@pytest.mark.parametrize("look", HARD_LOOKS)
def test_most_numbers_are_read_far_past_their_edges_and_none_wrongly(look):
    rng = np.random.default_rng(0)
    codes = [(Symbology.EAN_13, random_text(rng, Symbology.EAN_13)) for _ in range(20)]
    reads = [read(picture(code, seed=k, **HARD_LOOKS[look])) for k, code in enumerate(codes)]
    assert all(found in ([], [code]) for found, code in zip(reads, codes, strict=True))
    assert sum(map(len, reads)) >= 15


@pytest.mark.parametrize("blur", [0, 0.8])
@pytest.mark.parametrize("angle", range(0, 360, 15))
def test_any_angle_is_read_and_so_is_its_mirror_image(angle, blur):
    image = picture(angle=angle, blur=blur)
    assert read(image) == read(image[:, ::-1]) == [EAN_13]


@pytest.mark.parametrize("code", [EAN_13, CODE_128])
def test_a_long_code_needs_no_margin(code):
    assert read(picture(code, quiet=0, module=2)) == [code]


def test_a_code_may_fill_a_48_megapixel_photo():
    assert read(np.asarray(Image.fromarray(picture(height=70)).resize((8000, 6000)))) == [EAN_13]


@pytest.mark.parametrize(
    ("code", "gtin"),
    [
        (EAN_13, "09521234500018"),
        (UPC_A, "00412345678903"),
        (EAN_8, "00000095212340"),
        (UPC_E, "00001234000057"),
        (CODE_128, None),
    ],
)
def test_a_gtin_has_14_digits(code, gtin):
    assert [found.gtin for found in decoder.decode(picture(code))] == [gtin]


@pytest.mark.parametrize("code", [EAN_13, UPC_A, UPC_E], ids=lambda code: code[0])
@pytest.mark.parametrize("addon", [None, "07", "51295"])
@pytest.mark.parametrize("angle", [0, 100, 180])
def test_an_add_on_comes_with_its_code(code, addon, angle):
    found = decoder.decode(picture(code, addon, angle=angle, blur=0.25, noise=2))
    assert [(each.text, each.addon) for each in found] == [(code[1], addon)]


def test_corners_outline_the_bars_from_the_start_of_the_code():
    for angle, start, end in (0, 57, 342), (180, 342, 57):
        (code,) = decoder.decode(picture(size=(400, 300), angle=angle))
        x, y = np.array(code.corners).T
        np.testing.assert_allclose(x, [start, end, end, start], atol=2)
        np.testing.assert_allclose(sorted(y), [90, 90, 210, 210], atol=12)


def test_confidence_falls_as_the_picture_worsens():
    looks = {"blur": 0.5, "noise": 2}, {"blur": 1.2, "noise": 9}
    good, poor = (decoder.decode(picture(**look))[0].confidence for look in looks)
    assert 0.5 <= poor < good <= 1


def test_every_code_on_a_sheet_is_read_once():
    rng = np.random.default_rng(0)
    codes = [(kind, random_text(rng, kind)) for kind, _ in RETAIL * 6]
    tiles = [picture(code, size=(300, 200), module=2, angle=rng.uniform(-25, 25)) for code in codes]
    assert read(np.block([tiles[row : row + 4] for row in range(0, 24, 4)])) == sorted(codes)


def test_a_blurred_code_is_read_beside_a_sharp_one():
    image = np.hstack([picture(UPC_A, size=(400, 200)), picture(size=(400, 200), blur=0.9)])
    assert read(image) == [EAN_13, UPC_A]


def test_two_labels_of_one_product_are_two_codes():
    assert read(np.hstack([picture(), picture()])) == [EAN_13, EAN_13]


def test_bars_parted_by_a_streak_are_one_code():
    image = picture(height=70)
    image[90:140] = 240
    assert read(image) == [EAN_13]


@pytest.mark.parametrize("blur", [0, 0.7])
def test_damage_on_every_row_is_bridged_by_the_others(blur):
    image = picture(height=60, blur=blur)
    for step in range(6):
        image[12 + 30 * step : 42 + 30 * step, 50 + 42 * step : 75 + 42 * step] = 225
    assert read(image) == [EAN_13]


@pytest.mark.parametrize("shift", [2, 5, 11, 30])
def test_a_combed_frame_is_read_by_field(shift):
    image = picture(size=(720, 480), module=2.5, blur=0.4, angle=10)
    image[1::2] = np.roll(image[1::2], shift, axis=1)
    assert read(image) == [EAN_13]


def test_the_finest_horizontal_bars_are_not_taken_for_combing():
    assert read(picture(module=1, angle=90, height=200)) == [EAN_13]


@pytest.mark.parametrize(
    ("text", "blur"), [("12345678", 0.5), ("1bCbBc1Ab31c", 0.39), ("0C3CC1-B32BB", 0.54)]
)
@pytest.mark.parametrize("module", [2.5, 3.4])
def test_a_code_128_just_too_soft_for_its_edges_is_read(text, blur, module):
    code = Symbology.CODE_128, text
    assert read(picture(code, module=module, blur=blur, angle=10)) == [code]


def test_a_blurred_code_on_overexposed_paper_is_read_in_linear_light():
    light = 1.2 * picture(blur=1.0, ink_spread=-0.2, paper=255, ink=5) / 255
    assert read((255 * np.minimum(light, 1) ** (1 / 2.2)).astype(np.uint8)) == [EAN_13]
