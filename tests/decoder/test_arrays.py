"""The arrays that `decoder.decode` takes, and those that it refuses."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import decoder
from decoder._survey import survey
from tests.support.codes import EAN_13, UPC_A, picture, read


def read_only(grey):
    grey.flags.writeable = False
    return grey


FORMS = {
    "RGB": lambda grey: np.dstack([grey] * 3),
    "BGR view": lambda grey: np.dstack([grey] * 3)[..., ::-1],
    "one channel": lambda grey: grey[..., None],
    "transparent paper": lambda grey: np.dstack([0 * grey] * 3 + [255 - grey]),
    "transposed": lambda grey: grey.T,
    "every other pixel": lambda grey: grey.repeat(2, 1)[:, ::2],
    "read-only": read_only,
    "boolean": lambda grey: grey > 128,
    "boolean ink": lambda grey: grey < 128,
}
MODES = "1", "L", "LA", "La", "P", "PA", "RGB", "RGBA", "RGBa", "RGBX", "CMYK", "YCbCr", "HSV"
DEEP_MODES = "LAB", "I", "I;16", "I;16B", "F"


@pytest.mark.parametrize("mode", MODES + DEEP_MODES)
def test_a_pillow_image_of_any_mode_is_read(mode):
    grey = Image.fromarray(picture(paper=255, ink=0))
    if mode.startswith("I;"):
        image = Image.frombytes(mode, grey.size, (np.array(grey, "u2") * 4 + 255).tobytes())
    elif mode == "LAB":
        image = Image.merge(mode, [grey, *[Image.new("L", grey.size, 128)] * 2])
    else:
        image = grey.convert({"La": "LA", "RGBa": "RGBA"}.get(mode, "L")).convert(mode)
    assert (image.mode, read(image)) == (mode, [EAN_13])


@pytest.mark.parametrize("clear", [False, True])
def test_a_palette_is_read_by_its_colours_and_not_by_their_numbers(clear):
    image = Image.fromarray((picture() > 128).astype(np.uint8)).convert("P")
    image.putpalette([0, 0, 0] + [0 if clear else 255] * 3)
    image.info |= {"transparency": 1} if clear else {}
    assert read(image) == [EAN_13]


@pytest.mark.parametrize("form", FORMS)
def test_any_layout_in_memory_is_read_and_left_unchanged(form):
    image = FORMS[form](picture())
    before = image.copy()
    assert read(image) == [EAN_13]
    np.testing.assert_array_equal(image, before)


@pytest.mark.parametrize("shape", [(0, 0), (0, 99), (1, 1), (1, 500), (500, 1), (2, 99), (3, 3, 3)])
def test_a_degenerate_picture_has_no_codes(shape):
    assert read(np.random.default_rng(0).integers(0, 256, shape, np.uint8)) == []


def test_a_single_row_of_pixels_is_enough():
    assert read(picture()[50:51]) == read(picture()[50:51].T) == [EAN_13]


@pytest.mark.parametrize(
    ("image", "error", "words"),
    [
        (np.zeros((9, 9)), TypeError, "float64"),
        (np.zeros(9, np.uint8), ValueError, "shape"),
        (np.zeros((3, 9, 9), np.uint8), ValueError, "shape"),
        (np.broadcast_to(np.uint8(0), (40_000, 40_000)), ValueError, "more than"),
    ],
)
def test_what_is_not_a_picture_is_refused_by_name(image, error, words):
    with pytest.raises(error, match=words):
        decoder.decode(image)


def test_an_unknown_method_is_refused_with_the_choices():
    with pytest.raises(ValueError, match=r"'magic'.*auto"):
        decoder.decode(picture(), method="magic")


def test_a_survey_stops_when_told_to():
    image = np.hstack([picture(), picture(UPC_A)])
    assert len(survey(image)) == 2
    assert len(survey(image, lambda: False)) == 1


def run_python(program, **environment):
    return subprocess.run(
        [sys.executable, "-W", "ignore", "-c", program],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )


def test_no_kernel_is_left_to_compile_after_the_warm_up():
    result = run_python("""if True:
        import sys
        from bench.misreads import readings_of
        from decoder import Symbology
        from decoder._station import Selection, method_named
        method_named("auto", Selection(frozenset(Symbology))).warm_up()
        def signatures():
            modules = [m for name, m in sys.modules.items() if name.startswith("decoder.")]
            kernels = [f for m in modules for f in vars(m).values() if hasattr(f, "twin")]
            return [len(kernel.func.overloads) for kernel in kernels]
        before = signatures()
        for index in range(300):
            readings_of(0, index)
        assert sum(before) > 10 and signatures() == before
    """)
    assert result.returncode == 0, result.stderr
