"""Whole reads by the two methods that locate, and the survey that they share."""

import subprocess
import sys

import numpy as np
import pytest

import decoder
from decoder._choice import method_named
from decoder._geometry import centre, height
from decoder._methods._regions import Reading, Region, sampled, shrunk, survey_regions
from tests.support.codes import CODE_128, EAN_8, EAN_13, UPC_A, picture

both = pytest.mark.parametrize("method", ["blade", "hough"])


def read(image, method):
    return sorted((code.symbology, code.text) for code in decoder.decode(image, method))


@both
@pytest.mark.parametrize("code", [EAN_13, UPC_A])
@pytest.mark.parametrize("angle", [0, 14, 45, 90, 127, 180, 255, 338])
def test_reads_at_any_angle_and_outlines_the_bars_from_their_start(method, code, angle):
    image = picture(code, angle=angle, blur=0.3, noise=3, size=(420, 400), surround=90)
    (found,) = decoder.decode(image, method)
    assert (found.symbology, found.text) == code
    assert 0.5 < found.confidence <= 1
    middle = np.array([210, 200])
    half = 142.5 * np.array([np.cos(np.radians(angle)), np.sin(np.radians(angle))])
    a, b, c, d = np.array(found.corners)
    assert (a + d) / 2 == pytest.approx(middle - half, abs=12)
    assert (b + c) / 2 == pytest.approx(middle + half, abs=12)
    assert height(found.corners) == pytest.approx(120, abs=45)


@both
@pytest.mark.parametrize(
    "look",
    [
        {"module": 1.5},
        {"module": 14},
        {"perspective": 0.12},
        {"curvature": 1.2},
        {"ink_spread": 0.3},
        {"ink": 150, "paper": 210},
        {"blur": 0.5},
        {"module": 2, "size": (2400, 1800), "offset": (500, -300)},
    ],
    ids=str,
)
def test_reads_a_code_that_is_not_ideal(method, look):
    assert read(picture(angle=5, noise=1, **look), method) == [EAN_13]


@both
def test_bars_that_glare_parts_are_one_code(method):
    image = picture(height=80)
    image[105:160] = 255
    assert read(image, method) == [EAN_13]


@both
def test_reads_two_codes_unless_time_is_up(method):
    image = np.vstack([picture(code, size=(400, 240)) for code in (EAN_13, UPC_A)])
    assert read(image, method) == [EAN_13, UPC_A]
    assert len(method_named(method).survey(image, lambda: False)) == 1


@both
@pytest.mark.parametrize("code", [EAN_8, CODE_128, (EAN_13[0], "9521234500013")])
def test_other_bars_are_located_and_not_read(method, code):
    (seen,) = method_named(method).survey(picture(code, size=(520, 300)))
    assert seen.code is None
    assert centre(seen.corners) == pytest.approx((260, 150), abs=12)


@both
@pytest.mark.parametrize(
    "shape", [(1, 1), (2, 3), (1, 5000), (5000, 1), (9, 900), (21, 21), (300, 400)]
)
def test_pictures_without_a_code_give_nothing(method, shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    stripes = np.broadcast_to(noise[:1], shape)
    for image in np.zeros(shape, np.uint8), noise, stripes, stripes.T:
        assert read(image, method) == []


@both
def test_a_code_cut_by_any_side_is_read_rightly_or_not_at_all(method):
    rng = np.random.default_rng(0)
    found = [
        read(
            picture(angle=angle, size=(300, 260), offset=rng.uniform(-90, 90, 2), module=2), method
        )
        for angle in range(0, 360, 9)
    ]
    assert {tuple(codes) for codes in found} == {(), (EAN_13,)}


@both
def test_warming_up_leaves_nothing_to_compile_and_the_default_reader_alone(method):
    script = f"""
import sys
import decoder
from decoder._methods.{method} import warm_up
from decoder._synth import encode
from decoder._synth import Look, render

def compiled():
    modules = [module for name, module in sys.modules.items() if name.startswith("decoder.")]
    kernels = [x for m in modules for x in vars(m).values() if hasattr(x, "twin")]
    return sum(len(kernel.func.signatures) for kernel in kernels)

warm_up()
before = compiled()
image = render(encode(decoder.Symbology.UPC_A, "{UPC_A[1]}"), Look(module=9, angle=200))
assert decoder.decode(image, "{method}")
assert compiled() == before > 0
assert not any(name.startswith(("decoder._locate", "decoder._model")) for name in sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_shrinking_averages_whole_squares():
    image = np.random.default_rng(0).integers(0, 256, (10, 14), np.uint8)
    means = image[:9, :12].reshape(3, 3, 4, 3).mean(axis=(1, 3))
    assert (shrunk(image, 3) == np.rint(means)).all()


def test_sampling_interpolates_and_repeats_the_border():
    image = np.array([[0, 40], [100, 140]], np.uint8)
    assert sampled(image, ((-1.0, 0.5), (2.0, 0.5)), 6) == pytest.approx([50, 50, 60, 80, 90, 90])


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        ([None, EAN_13[1], None, EAN_13[1]], EAN_13[1]),
        ([None, EAN_13[1], None, None], None),
        (["9521234500025", EAN_13[1], EAN_13[1]], None),
    ],
)
def test_the_first_two_scanlines_that_read_must_agree(texts, expected):
    lines = {((0.0, float(y)), (9.0, float(y))): text for y, text in enumerate(texts)}
    region = Region(((0.0, 2.0), (9.0, 2.0)), 4.0, tuple(lines))

    def read_line(_, line):
        return lines[line] and Reading(tuple(map(int, lines[line])), line, 1.0)

    (seen,) = survey_regions(
        np.zeros((5, 10), np.uint8), lambda: True, lambda _: [region], read_line
    )
    assert (seen.code and seen.code.text) == expected
