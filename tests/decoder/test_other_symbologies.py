"""2D codes, DataBar and picture files through the library's one function."""

import os
import subprocess
import sys

import numpy as np
import pytest
from PIL import ExifTags, Image

import decoder
from bench._symbols import laid, symbol
from decoder import Barcode, Symbology

GTIN = "09521234500018"
GROUND = np.full((300, 400), 100, np.uint8)


@pytest.mark.parametrize(
    ("name", "form", "content", "symbology", "gtin"),
    [
        ("qr", "QRCode", f"https://example.com/01/{GTIN}", Symbology.QR_CODE, GTIN),
        ("datamatrix", "DataMatrix", f"01{GTIN}", Symbology.DATA_MATRIX, None),
        ("pdf417", "PDF417", "text", Symbology.PDF417, None),
        ("aztec", "AztecCode", "text", Symbology.AZTEC, None),
        ("databar", "DataBarOmni", f"(01){GTIN}", Symbology.DATABAR, GTIN),
        ("databar", "DataBarExp", f"(01){GTIN}", Symbology.DATABAR_EXPANDED, GTIN),
    ],
)
def test_each_is_read_only_when_it_is_named(name, form, content, symbology, gtin):
    picture = laid(GROUND, symbol(form, content, 2), 200, 150)
    for named in name, symbology:
        (code,) = decoder.decode(picture, symbologies=[named])
        assert (type(code), code.symbology, code.gtin) == (Barcode, symbology, gtin)
        assert np.mean(code.corners, 0) == pytest.approx((200, 150), abs=4)
    assert decoder.decode(picture) == []
    assert decoder.decode(picture, symbologies={"qr", "aztec", "databar"} - {name}) == []


def test_a_path_is_read_as_its_picture_is_shown(tmp_path):
    upright = Image.fromarray(laid(GROUND, symbol("QRCode", "text"), 100, 80))
    (exif := Image.Exif())[ExifTags.Base.Orientation] = 6
    upright.rotate(90, expand=True).save(path := tmp_path / "photo.png", exif=exif)
    expected = decoder.decode(upright, symbologies=["qr"])
    assert [code.text for code in expected] == ["text"]
    for given in path, str(path):
        assert decoder.decode(given, symbologies=["qr"]) == expected


def test_a_file_that_is_no_picture_is_named(tmp_path):
    (tmp_path / "page.eps").write_text("%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 0 0 9 9\n")
    for name in "page.eps", "absent.png":
        with pytest.raises(OSError, match=name):
            decoder.decode(tmp_path / name)


def python(program, **environment):
    command = [sys.executable, "-c", f"import sys, numpy, decoder\n{program}"]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_a_missing_extra_is_named():
    program = "sys.modules['zxingcpp'] = None; decoder.decode('photo.png', symbologies=['aztec'])"
    assert "pip install '.[symbologies]'" in python(program).stderr.splitlines()[-1]


@pytest.mark.slow
def test_only_a_call_that_compiles_says_so(tmp_path):
    program = "decoder.decode(numpy.zeros((9, 9), 'uint8'), 'scanline')"
    first, second = (python(program, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert (first.stderr.count("compiling"), first.stdout, second.stderr) == (1, "", "")
