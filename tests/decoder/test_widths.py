"""Code 39, Code 93, Codabar and ITF: what is read, and what must not be."""

from dataclasses import replace

import numpy as np
import pytest
import zxingcpp

import decoder
from bench.harder_scenes import OPTIONAL, random_label
from decoder import Symbology
from decoder._station import hint_for, method_named
from decoder._synth import Look, render, render_widths, widths_of
from tests.decoder.test_reading import LOOKS as USUAL_LOOKS
from tests.support import codes

CODE_39, CODE_93, CODABAR, ITF = OPTIONAL
LABELS = (
    (CODE_39, "LOT-42/B"),
    (CODE_93, "LOT-42/B"),
    (CODABAR, "4015-6/23"),
    (ITF, "09521234500018"),
)
LOOKS = USUAL_LOOKS | {"smeared": {"smear": 2.4, "noise": 2}}
every_label = pytest.mark.parametrize("label", LABELS, ids=lambda label: label[0])


def read(image, **options):
    found = decoder.decode(image, **{"symbologies": list(Symbology), "itf_length": 0} | options)
    return [(code.symbology, code.text) for code in found]


def picture(label, ratio=2.5, gap=1.0, **look):
    return render_widths(widths_of(*label, ratio, gap), Look(**look))


def by_zxing(form, text):
    symbol = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat[form])
    pixels = np.array(symbol.to_image(add_quiet_zones=False))
    return render(pixels[len(pixels) // 2] < 128, Look(module=2, height=20))


@pytest.mark.parametrize(
    ("form", "symbology", "text"),
    [
        ("Code39Std", CODE_39, "0123456789ABCDEFGHIJK"),
        ("Code39Std", CODE_39, "LMNOPQRSTUVWXYZ-. $/+%"),
        ("Code93", CODE_93, "0123456789ABCDEFGHIJK"),
        ("Code93", CODE_93, "LMNOPQRSTUVWXYZ-. $/+%"),
        *(("Code93", CODE_93, "".join(map(chr, range(at, at + 16)))) for at in range(0, 128, 16)),
        ("ITF", ITF, "01234567891032547698"),
    ],
)
def test_every_character_is_read_as_another_encoder_draws_it(form, symbology, text):
    assert read(by_zxing(form, text)) == [(symbology, text)]


@pytest.mark.parametrize("letters", ["AB", "BC", "CD", "DA"])
def test_a_codabar_is_read_without_its_letters(letters):
    text = "0123456789-$:/.+"
    assert read(by_zxing("Codabar", text.join(letters))) == [(CODABAR, text)]


@every_label
@pytest.mark.parametrize("look", sorted(set(LOOKS) - {"twelve pixels high"}))
def test_each_is_read_however_it_looks(label, look):
    # At exactly one pixel, half of the edges at a ratio of 2.5 are in the middle of a pixel.
    assert read(picture(label, 2 if look == "one pixel a module" else 2.5, **LOOKS[look])) == [
        label
    ]


@every_label
@pytest.mark.parametrize("blur", [0, 0.75])
@pytest.mark.parametrize(("ratio", "gap"), [(2, 1), (2.2, 1.5), (2.7, 1), (3, 1), (3, 2.5)])
def test_any_ratio_and_gap_is_read(label, ratio, gap, blur):
    assert read(picture(label, ratio, gap, blur=blur, noise=2, angle=200)) == [label]


@every_label
def test_only_what_is_listed_is_read(label):
    image = np.vstack(
        [render_widths(widths_of(*label), size=(560, 150)), codes.picture(size=(560, 150))]
    )
    assert codes.read(image) == [codes.EAN_13]
    assert read(image, symbologies=[label[0]]) == [label]
    assert read(image, symbologies=set(Symbology) - {label[0]}) == [codes.EAN_13]
    assert read(image, symbologies=[]) == []


def test_a_upc_a_is_not_an_ean_13():
    image = codes.picture(codes.UPC_A)
    assert (read(image, symbologies=["ean13"]), read(image, symbologies=["upca"])) == (
        [],
        [codes.UPC_A],
    )


def test_a_published_method_leaves_them_to_auto():
    assert read(picture(LABELS[0]), method="scanline") == [LABELS[0]]


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"symbologies": ["maxicode"]}, ValueError, "'maxicode'.*codabar"),
        ({"symbologies": "code39"}, TypeError, "list"),
        ({"itf_length": 7}, ValueError, "itf_length"),
    ],
)
def test_a_wrong_argument_is_named(options, error, words):
    with pytest.raises(error, match=words):
        read(codes.picture(), **options)


def test_an_itf_has_14_digits_and_a_gtin_unless_another_length_is_asked_for():
    whole, short = picture(LABELS[3]), picture((ITF, "123456"))
    assert [code.gtin for code in decoder.decode(whole, symbologies=["itf"])] == [LABELS[3][1]]
    assert decoder.decode(short, symbologies=["itf"]) == read(whole, itf_length=6) == []
    assert read(short, itf_length=6) == read(short) == [(ITF, "123456")]


@pytest.mark.parametrize("blur", [0, 0.7])
def test_a_wrong_check_is_not_mended(blur):
    assert read(picture((ITF, "09521234500019"), blur=blur)) == []
    assert read(picture((CODE_39, "CODE39X"), blur=blur), code39_check=True) == []
    spliced = widths_of(CODE_93, "XODE")[:12] + widths_of(CODE_93, "CODE")[12:]
    assert read(render_widths(spliced, Look(blur=blur))) == []


@pytest.mark.parametrize(
    ("drawn", "options", "text"),
    [
        ("CODE39W", {}, "CODE39W"),
        ("CODE39W", {"code39_check": True}, "CODE39"),
        ("A+B/C%U$M", {}, "A+B/C%U$M"),
        ("A+B/C%U$M", {"code39_full_ascii": True}, "Ab#\0\r"),
        ("1+1", {"code39_full_ascii": True}, "1+1"),
        ("+A8", {"code39_full_ascii": True, "code39_check": True}, "a"),
    ],
)
def test_code_39_has_its_dialects_only_on_request(drawn, options, text):
    assert read(picture((CODE_39, drawn)), **options) == [(CODE_39, text)]


@pytest.mark.parametrize("symbology", OPTIONAL)
@pytest.mark.parametrize("blur", [0, 0.7])
def test_a_part_at_the_edge_of_the_picture_is_never_a_shorter_code(symbology, blur):
    label = symbology, random_label(np.random.default_rng(1), symbology)
    image = picture(label, module=2, height=16, blur=blur)
    for cut in range(30, image.shape[1] // 2, 3):
        assert read(image[:, cut:]) == read(image[:, :-cut]) == [], cut


@pytest.mark.parametrize("wide", range(4))
@pytest.mark.parametrize("blur", [0.2, 0.45])
def test_an_itf_needs_its_own_start(wide, blur):
    widths = widths_of(ITF, "86520017", 2.6)
    widths[wide] = 2.6
    assert read(render_widths(widths, Look(module=2.2, height=20, blur=blur, noise=2))) == []


def test_an_itf_that_glare_fades_out_is_not_a_shorter_one():
    label, rng = (ITF, "9123311108012901"), np.random.default_rng(0)
    for _ in range(80):
        look = Look(
            module=2, height=20, paper=170, glare=rng.uniform(1, 1.6), blur=rng.uniform(0, 0.9)
        )
        assert read(render_widths(widths_of(*label), look, rng=rng)) in ([], [label])


def test_an_itf_whose_bars_go_on_beside_a_cover_is_not_a_shorter_one():
    widths, look = widths_of(ITF, "12345684"), Look(height=60)
    short = render_widths(widths_of(ITF, "123456"), look)
    image = render_widths(widths, replace(look, quiet=11))
    image[40:, : short.shape[1]], image[40:, short.shape[1] :] = short[40:], look.paper
    assert (ITF, "123456") not in read(image)


@pytest.mark.parametrize("period", [(1, 1), (1, 2), (2, 1), (1, 1, 1, 2), (2, 2, 1)])
def test_a_grille_is_no_code(period):
    for count in range(29, 71, 2):
        assert (
            read(render_widths(np.resize(period, count).tolist(), Look(module=2, height=16))) == []
        )


@every_label
def test_bars_of_a_symbology_that_is_off_are_named(label):
    [seen] = method_named("auto").survey(picture(label, angle=170, blur=0.25, noise=2))
    assert hint_for(seen).symbology is label[0]


def test_other_bars_are_not_named():
    sightings = method_named("auto").survey(codes.picture((Symbology.EAN_13, "9521234500019")))
    assert {hint_for(seen) for seen in sightings} == {None}
