"""Codes at the edge of the picture."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import decoder
from decoder._synth import encode
from tests.support.codes import CODE_128, EAN_13, picture, read

PICTURES = Path(__file__).parents[1] / "data" / "pictures"
SIZE, MODULE, HEIGHT = 520, 2.5, 50


def cut(code, angle, whole):
    """The left edge takes the start of the code from all but this share of its height."""
    image = picture(code, size=(SIZE, SIZE), module=MODULE, height=HEIGHT, angle=angle, blur=0.4)
    across, along = -len(encode(*code)) / 2 - 2, (whole - 0.5) * HEIGHT
    left = across * np.cos(np.radians(angle)) - along * np.sin(np.radians(angle))
    return image[:, round(SIZE / 2 + MODULE * left) :]


@pytest.mark.parametrize("code", [EAN_13, CODE_128], ids=lambda code: code[0])
@pytest.mark.parametrize("angle", [20, 40, 60])
@pytest.mark.parametrize("turns", [0, 1, 2])
def test_a_tilted_code_is_read_from_the_few_rows_that_are_whole(code, angle, turns):
    assert read(np.rot90(cut(code, angle, 0.15), turns)) == [code]


@pytest.mark.parametrize("angle", [20, 40, 60])
def test_but_not_if_no_row_is(angle):
    assert read(cut(EAN_13, angle, -0.5)) == []


def test_a_row_that_leaves_the_bars_does_not_give_a_cut_off_itf_an_end():
    image = Image.open(PICTURES / "itf-in-a-corner.png")
    assert decoder.decode(image, symbologies=["itf"], itf_length=0) == []
