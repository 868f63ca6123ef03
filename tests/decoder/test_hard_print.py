"""Codes that are hard to read: overexposed, rounded to pixels, scratched, wrinkled or crowded."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from bench.scenes import random_text
from decoder import Symbology
from decoder._diagnose import diagnose
from decoder._synth import encode
from tests.support.codes import CODE_128, EAN_13, UPC_A, picture, read


def some(symbology, count):
    rng = np.random.default_rng(0)
    return [(symbology, random_text(rng, symbology)) for _ in range(count)]


def count_read(codes, draw):
    reads = [read(draw(code)) for code in codes]
    assert all(found in ([], [code]) for found, code in zip(reads, codes, strict=True))
    return sum(map(len, reads))


def overexposed(code):
    light = 2.38 * (picture(code, module=2.5, blur=0.55, paper=230, ink=70, noise=1) / 230) ** 2.2
    light += 0.3 * np.exp(-0.5 * ((np.arange(light.shape[1]) - 120) / 30) ** 2)
    return (255 * np.minimum(light, 1) ** (1 / 2.2)).astype(np.uint8)


def test_the_clipped_model_reads_many_overexposed_codes_that_the_plain_one_does_not(monkeypatch):
    codes = some(Symbology.EAN_13, 20)
    with_it = count_read(codes, overexposed)
    monkeypatch.setattr("decoder._read.region_reader.is_overexposed", lambda patch, profile: False)
    assert with_it >= count_read(codes, overexposed) + 5


def test_the_curves_of_an_overexposed_code_lie_under_its_rows():
    firsts = [diagnose(overexposed(code))[0] for code in some(Symbology.EAN_13, 8)]
    attempts = [each.attempt for each in firsts if each.outcome == "accepted"]
    assert len(attempts) >= 4
    for attempt in attempts:
        places, darkness = attempt.profile
        levels = np.interp(places, np.arange(attempt.rows.shape[1]), attempt.rows.mean(0))
        assert np.corrcoef(levels, darkness)[0, 1] < -0.9


def shaded_on_a_white_pack(code):
    """The label darkens towards one end, and the pack beyond its quiet zone is bright."""
    image = picture(code, module=2.5, blur=1.1, quiet=30, paper=220, ink=60, noise=1)
    modules = np.arange(image.shape[1]) / 2.5 - (image.shape[1] / 2.5 - 95) / 2
    return (image * np.interp(modules, [0, 60, 104, 108], [1, 0.6, 0.6, 1])).astype(np.uint8)


def test_a_step_in_the_lighting_beyond_a_quiet_zone_is_not_taken_for_the_last_bar():
    assert count_read(some(Symbology.EAN_13, 20), shaded_on_a_white_pack) >= 18


def test_an_overexposed_misprint_is_not_mended():
    for digit in "012345679":
        assert read(overexposed((Symbology.EAN_13, EAN_13[1][:-1] + digit))) == []


def test_a_digit_that_a_highlight_has_erased_is_not_guessed():
    for start in range(40, 230, 20):
        image = overexposed(EAN_13)
        image[:, start : start + 36] = 255
        assert read(image) == []


def rounded(code, module, phase=0.4):
    modules = np.pad(encode(*code), 12)
    row = modules[((np.arange(int(len(modules) * module) - 1) + phase) / module).astype(int)]
    return np.tile(np.where(row, 0, 255).astype(np.uint8), (50, 1))


def test_a_misprint_rounded_to_whole_pixels_is_not_mended():
    rng = np.random.default_rng(0)
    for kind, text in some(Symbology.EAN_13, 100):
        wrong = text[:-1] + str((int(text[-1]) + rng.integers(1, 10)) % 10)
        assert read(rounded((kind, wrong), rng.uniform(1.05, 1.7), rng.random())) == []


@pytest.mark.parametrize("symbology", [Symbology.EAN_13, Symbology.CODE_128])
@pytest.mark.parametrize("module", [1.25, 1.3, 1.5, 1.7])
def test_bars_rounded_to_whole_pixels_are_read(symbology, module):
    assert count_read(some(symbology, 12), lambda code: rounded(code, module)) >= 10


@pytest.mark.parametrize("module", np.arange(1.1, 1.6, 0.05).round(2))
def test_a_small_smooth_code_128_is_read_at_every_size(module):
    code = Symbology.CODE_128, "INV204817"
    assert read(picture(code, module=module, paper=255, ink=0)) == [code]


@pytest.mark.parametrize("code", [EAN_13, CODE_128], ids=lambda code: code[0])
def test_dead_dots_inside_bars_are_bridged(code):
    image, modules = picture(code, module=4), encode(*code)
    wide = np.flatnonzero(modules[:-2] & modules[1:-1] & modules[2:])
    for module in wide[[0, len(wide) // 2, -1]]:
        image[:, 4 * (11 + module) + 5] = 225
    assert read(image) == [code]


def with_a_pale_bar(code):
    image, modules = picture(code, module=4, paper=225), encode(*code).astype(bool)
    narrow = 1 + np.flatnonzero(~modules[:-2] & modules[1:-1] & ~modules[2:])
    left = 4 * (11 + narrow[3])
    image[:, left - 2 : left + 6] = 225
    image[:, left + 1 : left + 3] = 195
    return image


def beside_the_side_of_a_pack(code):
    label = picture(code, module=2.5, blur=1, noise=1, height=28)
    image, side = np.full((600, 500), label[0, 0]), 60 + int((11 + 95 + 8) * 2.5)
    image[280 : 280 + len(label), 60 : 60 + label.shape[1]] = label
    beyond = np.arange(500 - side)
    image[:, side:] = int(label[0, 0]) - 50 + 40 * np.cos(beyond / 2.5) * (beyond < 24)
    return image


def with_shaded_quiet_zones(code):
    label = np.pad(picture(code, module=2.5, blur=1, noise=1), ((0, 0), (60, 60)), "edge")
    width = label.shape[1]
    light = np.interp(np.arange(width), [20, 90, width - 90, width - 20], [1, 0.6, 0.6, 1])
    return (label * light).astype(np.uint8)


@pytest.mark.parametrize(
    "draw", [with_a_pale_bar, beside_the_side_of_a_pack, with_shaded_quiet_zones]
)
def test_a_code_is_read(draw):
    assert count_read(some(Symbology.EAN_13, 10), draw) == 10


@pytest.mark.parametrize("gap", [0, 1])
@pytest.mark.parametrize("way", [1, -1])
def test_a_label_that_is_cut_at_its_last_bar_is_read_on_a_dark_pack(gap, way):
    image = picture(UPC_A, blur=0.25, noise=1)
    image[:, -3 * (11 - gap) :] = 25
    assert read(image[:, ::way]) == [UPC_A]


def test_a_wrinkled_bag_is_read():
    image = Image.open(Path(__file__).parents[1] / "data" / "pictures" / "wrinkled.png")
    assert read(image) == [(Symbology.EAN_13, "9527183000067")]


def wrinkled(code):
    """Each row is stretched here and squeezed there, and not as its neighbours are."""
    image = picture(code, blur=0.2, noise=2, height=50)
    y, x = np.indices(image.shape)
    moved = x + 3 * np.sin(x / 30 + y / 9) + 3 * np.sin(y / 6)
    return np.uint8([np.interp(at, x[0], row) for at, row in zip(moved, image, strict=True)])


def test_wrinkles_are_read_row_by_row_and_mend_no_misprint():
    codes = some(Symbology.EAN_13, 20)
    assert count_read(codes, wrinkled) >= 16
    for kind, text in codes:
        for digit in set("0178") - {text[-1]}:
            assert read(wrinkled((kind, text[:-1] + digit))) == []


def test_print_two_modules_from_an_ean_13_does_not_hide_it():
    image = picture(blur=0.25)
    image[:, 15:27] = 30
    assert read(image) == [EAN_13]


def test_every_label_of_a_crowd_is_read_though_most_need_a_second_look():
    codes = some(Symbology.CODE_128, 8)
    looks = [{}, *[{"blur": 0.55, "noise": 1}] * 7]
    tiles = [
        picture(code, size=(480, 160), module=2.5, **look)
        for code, look in zip(codes, looks, strict=True)
    ]
    assert read(np.block([tiles[row : row + 2] for row in range(0, 8, 2)])) == sorted(codes)
