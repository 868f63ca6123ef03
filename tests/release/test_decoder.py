"""The names that `decoder` offered in release 28f19b7."""

import inspect

import numpy as np
import pytest
from PIL import Image

import decoder
from decoder import METHODS, Barcode, Symbology, decode

from .driving import FIXTURES


def test_the_public_names_remain():
    assert {"METHODS", "Barcode", "Symbology", "decode"} <= set(decoder.__all__)
    assert {"auto", "scanline", "threshold", "blade", "symbol", "hough"} <= set(METHODS)
    assert {kind.name: str(kind) for kind in Symbology}.items() >= {
        "EAN_13": "EAN-13",
        "UPC_A": "UPC-A",
        "EAN_8": "EAN-8",
        "UPC_E": "UPC-E",
        "CODE_128": "Code 128",
    }.items()


def test_decode_takes_the_same_arguments():
    signature = inspect.signature(decode)
    assert signature.parameters["method"].default == "auto"
    assert signature.bind("picture").arguments == {"image": "picture"}
    by_name = signature.bind(image="picture", method="blade")
    assert by_name.arguments == signature.bind("picture", "blade").arguments


@pytest.mark.parametrize("mode", ["L", "RGB", "RGBA"])
def test_a_barcode_has_the_same_fields(mode):
    with Image.open(FIXTURES / "pictures/book.png") as picture:
        [code] = decode(np.asarray(picture.convert(mode)))
    assert isinstance(code, Barcode)
    assert code.symbology is Symbology.EAN_13
    assert (code.text, code.gtin) == ("9780804429573", "09780804429573")
    assert (code.addon, code.isbn10) == ("51299", "080442957X")
    assert 0 < code.confidence <= 1
    assert np.shape(code.corners) == (4, 2)


def test_a_barcode_is_made_from_the_same_fields():
    fields = {
        "text": "A1",
        "symbology": Symbology.CODE_128,
        "gtin": None,
        "addon": None,
        "confidence": 0.5,
        "corners": ((0, 0), (9, 0), (9, 4), (0, 4)),
    }
    assert len({Barcode(**fields), Barcode(**fields)}) == 1


def test_wrong_arguments_raise_the_same_errors():
    with pytest.raises(TypeError):
        decode(np.zeros((9, 9), np.float32))
    with pytest.raises(ValueError):
        decode(np.zeros(9, np.uint8))
    with pytest.raises(ValueError):
        decode(np.zeros((9, 9), np.uint8), "no such method")
