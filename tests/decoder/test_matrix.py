"""QR and Data Matrix codes that zxing-cpp cannot read by itself."""

import numpy as np
import pytest
import zxingcpp
from PIL import Image

import decoder
from bench.squares.packs import exposed, random_pack
from bench.squares.troubles import TROUBLES, troubled
from decoder import Symbology
from decoder._matrix import deblur, network, reader
from decoder._matrix.layouts import LAYOUTS, UNKNOWN
from decoder._station import Selection, ZxingReader, search
from decoder._zxing.contents import code_drawn, codes_in
from tests.decoder.test_other_symbologies import python

BOTH = frozenset((Symbology.QR_CODE, Symbology.DATA_MATRIX))
# zxing-cpp's names and numbers of the sizes, in the order of the layouts.
SIZES = [("QRCode", n) for n in range(1, 7)]
SIZES += [("DataMatrix", n) for n in (*range(1, 11), *range(25, 31))]


def modules_of(form, version, text="A1"):
    made = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat[form], version=version)
    return np.array(made.to_image(add_quiet_zones=False)) == 0


def flat(modules, radius=1.4, seed=0, angle=25):
    """At 5 pixels a module, in the middle of a picture of 400 by 320."""
    ink = Image.new("F", (400, 320))
    code = Image.fromarray(modules.astype(np.float32).repeat(5, 0).repeat(5, 1))
    ink.paste(code, (200 - code.width // 2, 160 - code.height // 2))
    turned = np.asarray(ink.rotate(angle, Image.Resampling.BILINEAR))
    return exposed(np.random.default_rng(seed), turned, 5 * radius)


def texts(picture, symbologies=BOTH):
    return [code.text for code in decoder.decode(picture, symbologies=symbologies)]


@pytest.mark.parametrize(("size", "layout"), list(zip(SIZES, LAYOUTS, strict=False)))
def test_each_size_has_its_fixed_modules_and_is_read_out_of_focus(size, layout):
    modules, known = modules_of(*size), layout.modules != UNKNOWN
    np.testing.assert_array_equal(modules[known], layout.modules[known])
    assert codes_in(flat(modules), BOTH) == []
    assert texts(flat(modules)) == ["A1"]


@pytest.mark.parametrize("size", [("QRCode", 2), ("DataMatrix", 5), ("DataMatrix", 27)])
def test_light_on_dark_and_in_a_mirror(size):
    modules = modules_of(*size)
    assert texts(255 - flat(modules)) == texts(flat(modules[::-1])) == ["A1"]


@pytest.mark.parametrize("angle", [0, 100, 190, 315])
def test_the_corners_start_at_the_code_s_top_left(angle):
    (code,) = decoder.decode(flat(modules_of("QRCode", 2), angle=angle), symbologies=["qr"])
    upright = 62.5 * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j])
    expected = upright * np.exp(-1j * np.radians(angle)) + 199.5 + 159.5j
    assert abs(np.array(code.corners) @ [1, 1j] - expected).max() < 3


@pytest.mark.parametrize(("form", "least"), [("QRCode", 28), ("DataMatrix", 26)])
def test_packs_that_are_tilted_bent_and_printed_all_over(form, least):
    packs = [random_pack(np.random.default_rng(n), form, 1.5, (300, 360)) for n in range(30)]
    found = [(texts(pack.picture), pack.text) for pack in packs]
    assert all(read in ([], [text]) for read, text in found)
    assert sum(bool(read) for read, _ in found) >= least


def test_a_blurred_code_is_read_beside_a_sharp_one_and_each_only_once():
    sharp, soft = modules_of("QRCode", 1, "sharp"), modules_of("DataMatrix", 5, "soft")
    picture = np.hstack([flat(sharp, 0.2), flat(soft), flat(soft, seed=1)])
    assert texts(picture) == ["sharp", "soft", "soft"]
    assert texts(picture, ["qr"]) == ["sharp"]


@pytest.mark.parametrize("trouble", TROUBLES)
def test_nothing_is_read_wrongly(trouble):
    for number in range(40):
        picture, text = troubled(np.random.default_rng(number), trouble)
        assert texts(picture) in ([], [text])


def test_a_small_code_may_not_use_up_its_error_correction():
    """Random modules come within two words of some Data Matrix of this size too often."""
    drawing = np.pad(np.where(modules_of("DataMatrix", 1), 0, 255), 1, constant_values=255)
    drawing = drawing.astype(np.uint8)
    drawing[3, 3] ^= 255
    assert code_drawn(drawing, Symbology.DATA_MATRIX).text == "A1"
    drawing[8, 8] ^= 255
    assert [code.text for code in codes_in(drawing, BOTH, is_pure=True)] == ["A1"]
    assert code_drawn(drawing, Symbology.DATA_MATRIX) is None


def test_an_unread_code_is_found_with_its_symbology_and_module():
    modules = modules_of("QRCode", 3)
    modules[9:20] = np.random.default_rng(0).random((11, 29)) < 0.5
    modules[:, 9:20] = np.random.default_rng(1).random((29, 11)) < 0.5
    assert texts(flat(modules)) == []
    seen = next(search(flat(modules), Selection(BOTH)))
    assert (seen.code, seen.symbology) == (None, Symbology.QR_CODE)
    assert (seen.module, *np.mean(seen.corners, 0)) == pytest.approx((5, 200, 160), rel=0.1)


def test_in_video_a_grid_is_the_start_for_the_next_frame(monkeypatch):
    modules = modules_of("DataMatrix", 7)
    video, stills = (ZxingReader(Selection(BOTH), video=video) for video in (True, False))
    for each in video, stills:
        assert [seen.code.text for seen in each.survey(flat(modules))] == ["A1"]
    monkeypatch.setattr(reader, "places_in", lambda pyramid: [])
    for frame in range(1, 6):
        moved = np.roll(flat(modules, seed=frame, angle=25 + 3 * frame), 8 * frame, 1)
        (attempt,) = video.matrices.attempts(moved)
        assert (attempt.code.text, stills.survey(moved)) == ("A1", [])
    other = np.roll(flat(modules_of("DataMatrix", 7, "B2"), angle=40), 40, 1)
    assert [seen.code.text for seen in video.survey(other)] == ["B2"]
    assert video.survey(flat(modules & False)) == []


@pytest.mark.parametrize("shape", [(0, 0), (1, 1), (12, 12), (13, 5000), (5000, 13), (33, 31)])
def test_odd_pictures_give_nothing(shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert texts(noise) == texts(noise * 0) == []


def test_no_kernel_is_left_to_compile_after_the_warm_up():
    result = python("""if True:
        from bench.squares.packs import random_pack
        from decoder._matrix import deblur, network, normal_equations, sampling
        def count():
            names = vars(deblur) | vars(network) | vars(normal_equations) | vars(sampling)
            return sum(len(k.func.overloads) for k in names.values() if hasattr(k, "twin"))
        decoder.decode(numpy.zeros((1, 1), "uint8"), symbologies=["qr"])
        before = count()
        pack = random_pack(numpy.random.default_rng(0), "QRCode", 1.2)
        assert decoder.decode(pack.picture, symbologies=["qr"]) and count() == before > 5
    """)
    assert result.returncode == 0, result.stderr


def test_nothing_of_it_is_loaded_while_these_symbologies_are_off():
    program = "decoder.decode(numpy.zeros((99, 99), 'uint8'), symbologies=['aztec', 'pdf417'])"
    result = python(f"{program}; print([name for name in sys.modules if '._matrix' in name])")
    assert result.stdout == "[]\n", result.stderr


@pytest.mark.parametrize(("size", "stride", "margin"), [(3, 1, 1), (4, 2, 0), (1, 1, -1)])
def test_a_layer_equals_its_naive_twin(size, stride, margin):
    rng = np.random.default_rng(0)
    given, bias = rng.standard_normal((11, 13, 5), np.float32), rng.random(32, np.float32)
    weights = rng.standard_normal((size, size, 5, 32), np.float32)
    windows = np.lib.stride_tricks.sliding_window_view(given, (size, size), (0, 1))
    naive = np.einsum("yxcji,jico->yxo", windows[::stride, ::stride], weights) + bias
    if margin >= 0:
        naive = np.pad(naive.clip(0), [(margin, margin)] * 2 + [(0, 0)])
    out = network.convolve(given, weights.reshape(size, -1, 32), bias, stride, margin)
    np.testing.assert_allclose(out, naive, atol=1e-4)


def test_the_taps_are_the_shares_of_a_disc_that_fall_on_each_module():
    taps = deblur.taps_of(np.float32([[1.7, 0.3, 0, 0]]), np.float32([[1.25, 0], [0, 0.8]]))
    v, u = (np.indices((350, 350)) + 0.5) / 50 - 3.5
    for phase, shares in zip(deblur.PHASES, taps[0], strict=True):
        disc = np.hypot(1.25 * (u - phase), 0.8 * (v - phase)) < 1.7
        naive = disc.reshape(7, 50, 7, 50).sum((1, 3)) / disc.sum()
        np.testing.assert_allclose(shares, naive, atol=0.004)
