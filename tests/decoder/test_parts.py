"""A valid symbol that is only a part of a larger one."""

import numpy as np
import pytest

import decoder
from decoder import Symbology
from decoder._locate.regions import locate
from decoder._read.region_reader import RegionReader
from decoder._sample.patch import sample_span
from decoder._station import Selection, check_digit
from decoder._symbols.families import Repertoire
from decoder._synth import Look, encode, encode_code_128, render, render_widths, widths_of
from tests.support.codes import EAN_8, picture, read

PAPER = Look().paper
# Its middle, from module 14 to 81, is the EAN-8 bar for bar.
LONG = Symbology.UPC_A, "439521234065"
START_A, CODE_B = 103, 100


def addons(image):
    return [code.addon for code in decoder.decode(image)]


@pytest.mark.parametrize("book", ["9788652300013", "9791234567896"])
def test_the_first_two_of_a_books_five_digits_are_not_its_add_on(book):
    for last in range(0, 1000, 50):
        modules = encode(Symbology.EAN_13, book, f"58{last:03}")
        assert addons(render(modules[:-27], Look(blur=0.25))) == [None]
    assert addons(render(modules)) == ["58950"]


def test_two_digits_beside_something_whiter_than_the_paper_are_no_add_on():
    image = picture(addon="07", paper=190)
    assert addons(image) == ["07"]
    image[:, -30:] = 235
    assert addons(image) == [None]


@pytest.mark.parametrize("blur", [0, 0.5, 0.9])
def test_the_middle_of_a_upc_a_is_not_an_ean_8_if_a_guard_differs(blur):
    middle = encode(*EAN_8)
    for before in "0346":
        for after in "0149":
            text = f"4{before}{EAN_8[1]}{after}"
            modules = encode(Symbology.UPC_A, text + check_digit(text))
            for hidden in 11, 13, 15:
                if not np.array_equal(shown := np.trim_zeros(modules[hidden:-hidden]), middle):
                    assert read(render(shown, Look(module=2, height=16, blur=blur))) == [], text


def covered(level, rows):
    image = picture(LONG, paper=190, height=60)
    image[rows, : 33 + 14 * 3] = image[rows, -33 - 14 * 3 :] = level
    return image


def test_nor_if_its_covers_are_whiter_than_the_paper():
    assert read(covered(190, np.s_[:])) == [EAN_8]  # Nothing tells this from one.
    assert read(covered(230, np.s_[:])) == []


def test_nor_if_the_bars_go_on_beside_the_covers():
    assert EAN_8 not in read(covered(190, np.s_[60:]))


@pytest.mark.parametrize("angle", [0, 100, 180])
@pytest.mark.parametrize(
    "look",
    [{}, {"blur": 0.8}, {"perspective": 0.1}, {"curvature": 1.2}, {"paper": 30, "ink": 220}],
    ids=str,
)
def test_nor_if_its_centre_guard_alone_is_longer_than_the_digits(angle, look):
    def seen(*guards):
        return read(render(encode(*EAN_8), Look(angle=angle, noise=2, **look), guards=guards))

    left, centre, right = (0, 3), (32, 35), (64, 67)
    assert seen(centre) == []
    assert seen() == seen(left, centre, right) == seen(left, centre) == [EAN_8]


def test_an_itf_does_not_end_where_the_sampled_rows_do():
    # The pair 12 opens with the three elements of a stop, and a wide space.
    image = render_widths(widths_of(Symbology.ITF, "3456781290", 3), Look(module=3, blur=0.2))
    pyramid, (region, *_) = locate(image, 1)
    repertoire = Repertoire(Selection(frozenset([Symbology.ITF]), itf_length=0))
    proven = set()
    for last in range(-120, 200, 2):
        patch = sample_span(pyramid, region, last - 400.0, float(last), 0.75)
        reader = RegionReader(patch, pyramid, repertoire)
        proven |= {reader.best.content.text} if reader.advance(lambda: True) else set()
    assert proven == {"3456781290"}


def test_an_itf_does_not_end_at_a_stripe_of_glare():
    label = render_widths(widths_of(Symbology.ITF, "3456781290", 3), Look(module=3, blur=0.2))
    overexposed = np.minimum(label * 1.3, 255).astype(np.uint8)
    texts = set()
    for start in range(0, label.shape[1], 3):
        image = overexposed.copy()
        image[:, start : start + 30] = 255
        texts |= {code.text for code in decoder.decode(image, symbologies=["itf"], itf_length=0)}
    assert texts == {"3456781290"}


def test_two_itfs_side_by_side_on_pure_white_are_both_read():
    look = Look(module=3, blur=0.2, paper=255, quiet=10)
    labels = [render_widths(widths_of(Symbology.ITF, t, 3), look) for t in ("345678", "901234")]
    codes = decoder.decode(np.hstack(labels), symbologies=["itf"], itf_length=0)
    assert {code.text for code in codes} == {"345678", "901234"}


@pytest.mark.parametrize("kind", [Symbology.CODE_39, Symbology.CODABAR])
def test_a_clear_label_on_pure_white_is_read_beside_other_print(kind):
    look = Look(module=3, blur=0.2, paper=255, quiet=10)
    label = render_widths(widths_of(kind, "345678", 3), look)
    rules = np.tile(np.repeat(np.uint8([0, 255]), 5), (len(label), 6))
    codes = decoder.decode(np.hstack([label, rules]), symbologies=["code39", "codabar"])
    assert [code.text for code in codes] == ["345678"]


def row(number):
    values = np.random.default_rng(number).integers(33, 59, 6).tolist()
    return encode_code_128([START_A, CODE_B, 11 + number, *values])


@pytest.mark.parametrize("rows", [2, 5])
@pytest.mark.parametrize("height", [10, 25])
@pytest.mark.parametrize("turns", [0, 1])
def test_the_rows_of_a_codablock_f_are_not_code_128(rows, height, turns):
    rule = np.r_[row(0)[:11], np.ones(len(row(0)) - 24, bool), row(0)[-13:]]
    lines = [line for number in range(rows) for line in [rule] + [row(number)] * height]
    lines[0] = np.ones_like(rule)
    bars = np.pad([*lines, lines[0]], 12).repeat(2, 0).repeat(2, 1)
    assert read(np.rot90(np.where(bars, 30, PAPER).astype(np.uint8), turns)) == []


def test_a_code_128_that_merely_opens_like_such_a_row_is_read_even_on_a_sheet():
    assert len(read(np.vstack([render(row(number), Look(height=15)) for number in range(3)]))) == 3
