"""A small picture for each path through the decoder: few enough to run with compilation off."""

import numpy as np
import pytest

import decoder
from decoder import Symbology
from decoder._read.picture import examine
from decoder._station import Selection
from decoder._symbols.families import Repertoire
from decoder._synth import Look, render_widths, widths_of
from tests.support.codes import ALL, EAN_8, picture, read

SMALL = {"module": 2, "height": 14}


@pytest.fixture(autouse=True)
def no_warm_up(monkeypatch):
    """As plain Python it would take longer than all of these."""
    monkeypatch.setattr("decoder._warm_up.warm_up", lambda: None)


@pytest.mark.parametrize("code", ALL, ids=lambda code: code[0])
def test_sharp_bars_are_read_by_their_edges(code):
    assert read(picture(code, **SMALL)) == [code]


def test_blurred_bars_are_read_by_the_model():
    assert read(picture(EAN_8, **SMALL, blur=0.8, angle=180)) == [EAN_8]


def test_light_bars_are_read_on_a_slant_in_colour():
    grey = picture(EAN_8, **SMALL, angle=20, paper=30, ink=225)
    assert read(np.dstack([grey] * 3)) == [EAN_8]


@pytest.mark.parametrize("blur", [0, 0.7])
def test_a_table_of_widths_is_read_by_its_edges_or_by_the_model(blur):
    image = render_widths(widths_of(Symbology.CODABAR, "407"), Look(**SMALL, blur=blur))
    reader = Repertoire(Selection(frozenset([Symbology.CODABAR])))
    found = [each for each in examine(image, lambda: True, reader) if each.accepted]
    assert [each.reading.content.text for each in found] == ["407"]


def test_an_add_on_is_read():
    assert [code.addon for code in decoder.decode(picture(addon="51295", **SMALL))] == ["51295"]


def test_a_combed_picture_is_read():
    image = picture(EAN_8, module=2, height=20)
    image[1::2] = np.roll(image[1::2], 5, axis=1)
    assert read(image) == [EAN_8]


def test_a_misprinted_code_is_refused():
    assert read(picture((Symbology.EAN_8, "95212341"), **SMALL)) == []


def test_bars_that_run_off_the_picture_are_refused():
    assert read(picture(**SMALL)[:, 60:-60]) == []


@pytest.mark.parametrize("shape", [(0, 0), (1, 20), (9, 49), (50, 50)])
def test_noise_has_no_codes(shape):
    assert read(np.random.default_rng(0).integers(0, 256, shape, np.uint8)) == []
