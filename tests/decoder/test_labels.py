"""Codes that lie one above another, low bars, and what parts two equal codes."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import decoder
from decoder import Symbology
from decoder._geometry import height
from decoder._symbols.gs1 import check_digit
from decoder._synth import Look, encode, photograph, render_widths, widths_of
from tests.support.codes import CODE_128, EAN_8, EAN_13, picture, read

PICTURES = Path(__file__).parents[1] / "data" / "pictures"
PAPER = 200


def texts(image, **options):
    return sorted(code.text for code in decoder.decode(image, **options))


def stack(codes, bars, gap, paper=PAPER, module=2):
    """Labels one above another, with their starts in line. Sizes are in modules."""
    rows = [encode(*code) for code in codes]
    ink = np.zeros((len(rows) * (bars + gap) - gap, max(map(len, rows))), bool)
    for at, row in enumerate(rows):
        ink[at * (bars + gap) :][:bars, : len(row)] = row
    ink = np.pad(ink, 14).repeat(module, 0).repeat(module, 1)
    return np.where(ink, 30, paper).astype(np.float32)


def seen(scene, angle=0, blur=0.3):
    turned = Image.fromarray(scene).rotate(
        angle, Image.Resampling.BICUBIC, expand=True, fillcolor=float(scene[0, 0])
    )
    look = Look(module=2, blur=blur, noise=2)
    return photograph(np.asarray(turned), look, np.random.default_rng(0))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("stacked-labels", ["BX-8052263", "LOT-1746694", "PN-48403687", "PN-9986330133"]),
        ("equal-labels", ["9527183000012", "9527183000012"]),
        ("low-bars", ["9527183000050"]),
    ],
)
def test_pictures_that_were_once_misjudged(name, expected):
    assert texts(Image.open(PICTURES / f"{name}.png")) == expected


@pytest.mark.parametrize("angle", [0, 33, 90])
@pytest.mark.parametrize(("bars", "gap"), [(12, 4), (30, 3), (20, 8)])
def test_every_label_of_a_stack_is_read_with_its_own_outline(bars, gap, angle):
    wanted = ["PN-1", "PN-48403687", "SN-000123", "SN-000124"]
    scene = stack([(Symbology.CODE_128, text) for text in wanted], bars, gap)
    codes = decoder.decode(seen(scene, angle))
    assert sorted(code.text for code in codes) == wanted
    assert all(height(code.corners) < 2 * (bars + 2 * gap) for code in codes)


@pytest.mark.parametrize("paper", [PAPER, 255])
@pytest.mark.parametrize("angle", [0, 20])
@pytest.mark.parametrize("gap", [5, 20])
def test_paper_parts_equal_labels(gap, angle, paper):
    assert read(seen(stack([EAN_13] * 3, 30, gap, paper), angle)) == [EAN_13] * 3


def test_a_sheet_of_equal_blurred_labels_is_read_whole():
    column = stack([EAN_13] * 13, 35, 10)
    assert read(seen(np.hstack([column] * 5), 2, blur=0.6)) == [EAN_13] * 65


@pytest.mark.parametrize("paper", [PAPER, 240, 255])
@pytest.mark.parametrize("width", [3, 7])
def test_glare_across_a_code_does_not_part_it(width, paper):
    scene = stack([EAN_13], 70, 0, paper)
    modules = (np.arange(len(scene), dtype=np.float32)[:, None] - len(scene) / 2) / 2
    scene += (255 - scene) * np.minimum(2 * np.exp(-((modules / width) ** 2) / 2), 1)
    assert read(seen(scene)) == [EAN_13]


@pytest.mark.parametrize(("level", "rows"), [(40, 30), (120, 30), (255, 30), (PAPER, 3)])
def test_nor_does_a_cover_or_a_crease(level, rows):
    scene = stack([EAN_13], 70, 0)
    scene[85 : 85 + rows] = level
    assert read(seen(scene)) == [EAN_13]


@pytest.mark.parametrize("code", [EAN_13, EAN_8, CODE_128], ids=lambda code: code[0])
@pytest.mark.parametrize("angle", [0, 25, 90])
@pytest.mark.parametrize("module", [1.6, 2.4])
def test_bars_ten_pixels_high_are_read(code, angle, module):
    look = {"module": module, "height": 10 / module, "blur": 0.3, "noise": 2}
    assert read(picture(code, size=(420, 420), angle=angle, **look)) == [code]


def test_low_codes_are_read_side_by_side():
    tiles = [picture(code, size=(340, 90), module=2, height=5) for code in (EAN_13, CODE_128)]
    assert read(np.hstack(tiles)) == sorted([EAN_13, CODE_128])


@pytest.mark.parametrize("top", [67, 110, 147])
def test_the_covered_rows_of_a_code_are_no_label_of_their_own(top):
    """By themselves they would show an EAN-8 in this UPC-A, and a shorter ITF in this one."""
    number, digits = f"40{EAN_8[1]}1", "34567812901234"
    upc = picture((Symbology.UPC_A, number + check_digit(number)), paper=PAPER, height=60)
    upc[top:, :75] = upc[top:, -75:] = PAPER
    assert EAN_8 not in read(upc)
    itf = render_widths(widths_of(Symbology.ITF, digits), Look(paper=PAPER, height=60))
    for left in range(190, 300, 4):
        covered = itf.copy()
        covered[top:, left:] = PAPER
        assert texts(covered, symbologies=["itf"], itf_length=0) in ([], [digits])


def test_a_region_over_two_equal_labels_is_not_a_further_one():
    image = Image.open(PICTURES / "equal-itf-labels.png")
    assert texts(image, symbologies=["itf"]) == ["45967910029312"] * 3
