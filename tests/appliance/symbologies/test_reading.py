"""Single pictures: what is read, what is refused, and what content can do."""

import io
import json
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from appliance.cli import main
from appliance.symbologies.options import NAMES, SymbologyOptions
from appliance.symbologies.still import read_still
from bench._symbols import INK, PAPER, laid, symbol
from bench.squares.packs import exposed
from bench.symbology_misreads import alone, gated, views
from decoder._station import Sighting, ZxingReader
from decoder._symbols.gs1 import check_digit
from decoder._zxing import databar
from decoder._zxing.contents import LONGEST_CONTENT
from tests.support.exports import exported_scans
from tests.support.symbology_rig import OATS, Till

ALL = SymbologyOptions(read=NAMES)
GROUND = np.full((640, 640), 100, np.uint8)
DATA = f"(01){OATS}(10)A1(17)270331"
RAW = f"01{OATS}10A1\x1d17270331"


def shown(label, x=320, y=320, angle=0):
    return laid(GROUND, label, x, y, angle)


def read(picture, options=ALL):
    return [(c.symbology, c.text, c.gtin) for c in read_still(picture, "auto", options)[0]]


def numbers(count):
    bodies = (f"0952{body:09d}" for body in np.random.default_rng(0).integers(10**9, size=count))
    return [body + check_digit(body) for body in bodies]


@pytest.mark.parametrize("angle", [0, 35, 90, 200])
@pytest.mark.parametrize(
    ("form", "content", "expected"),
    [
        ("QRCode", DATA, ("QR Code", RAW, OATS)),
        ("DataMatrix", DATA, ("Data Matrix", RAW, OATS)),
        ("DataBarOmni", f"(01){OATS}", ("DataBar", f"01{OATS}", OATS)),
        ("DataBarLtd", f"(01){OATS}", ("DataBar", f"01{OATS}", OATS)),
        ("DataBarStkOmni", f"(01){OATS}", ("DataBar", f"01{OATS}", OATS)),
        ("DataBarExp", DATA, ("DataBar Expanded", RAW, OATS)),
        ("DataBarExpStk", DATA, ("DataBar Expanded", RAW, OATS)),
        ("ITF", OATS, ("ITF", OATS, OATS)),
        ("Code39Std", "A+B/C", ("Code 39", "A+B/C", None)),
    ],
)
def test_each_kind_at_any_angle(form, content, expected, angle):
    if "Stk" in form and angle == 35:
        angle = 15  # Further from level or upright, nothing finds a small stack.
    options = {"gs1": True} if form in ("QRCode", "DataMatrix") else {}
    label = symbol(form, content, 4 if options else 2.2, **options)
    assert read(shown(label, angle=angle)) == [expected]


def test_only_what_is_turned_on_is_read():
    forms = (
        "QRCode",
        "DataMatrix",
        "PDF417",
        "AztecCode",
        "DataBarOmni",
        "ITF",
        "Code39Std",
        "Code93",
    )
    pictures = [shown(symbol(form, OATS, 2)) for form in forms]
    pictures.append(shown(symbol("Codabar", f"A{OATS}B", 2)))
    for place, name in enumerate(NAMES):
        options = SymbologyOptions(read=(name,))
        assert [n for n, picture in enumerate(pictures) if read(picture, options)] == [place]


def test_an_aztec_code_gives_its_gs1_data():
    assert read(shown(symbol("AztecCode", DATA, 4, gs1=True), angle=35)) == [("Aztec", RAW, OATS)]


@pytest.mark.parametrize("form", ["QRCode", "DataMatrix", "Code39Std"])
@pytest.mark.parametrize("text", [f"01{OATS}", OATS])
def test_a_plain_code_that_only_looks_like_gs1_data_has_no_gtin(form, text):
    assert [found[1:] for found in read(shown(symbol(form, text, 2)))] == [(text, None)]


def test_an_itf_needs_its_length_and_an_itf_14_its_check_digit():
    short, wrong = (shown(symbol("ITF", text)) for text in ("123456", f"{OATS[:-1]}9"))
    assert read(short) == read(wrong) == []
    for length in 0, 6:
        options = SymbologyOptions(read=NAMES, itf_length=length)
        assert (read(short, options), read(wrong, options)) == ([("ITF", "123456", None)], [])


def test_a_part_of_an_itf_is_not_taken_for_a_shorter_one():
    any_length, fooled = SymbologyOptions(read=("itf",), itf_length=0), set()
    for number in numbers(6):
        label = symbol("ITF", number, 2)
        cut = [shown(label, x)[240:400] for x in range(530, 640, 2)]
        for picture in *cut, *(shown(label, angle=angle) for angle in range(16, 40, 4)):
            if wrong := alone(picture) - {number}:
                fooled |= wrong
                assert gated(picture, any_length) <= {number}
    assert len(fooled) >= 3


def test_the_halves_of_two_databars_are_not_joined():
    fooled, gtins = 0, numbers(300)
    for pair in zip(gtins[::2], gtins[1::2], strict=True):
        upper, lower = (np.array(symbol("DataBarStkOmni", gtin, 2)) for gtin in pair)
        picture = np.vstack([upper[len(upper) // 2 :], lower[: len(lower) // 2]])
        if alone(picture):
            fooled += 1
            assert gated(picture) == set()
    assert fooled


def test_nor_are_they_when_the_gap_between_the_labels_fills_most_of_the_read():
    (picture, _), texts = views("DataBar Stacked", "paired", np.random.default_rng([42, 6]))
    assert alone(picture) - texts
    assert gated(picture) <= texts


@pytest.mark.parametrize("shape", [(1, 1), (2, 900), (900, 2), (64, 64)])
def test_odd_pictures_and_outlines_give_nothing(shape):
    picture = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    hints = [((x, 0.0), (x + 50, 0.0), (x + 50, y), (x, y)) for x, y in ((0, 0), (-80, 9), (9, 60))]
    bars, survey = [Sighting(hint, (), None) for hint in hints], ZxingReader(ALL.selection).survey
    assert not any(seen.code for seen in survey(picture, bars) + survey(picture * 0, bars))


def test_content_past_the_limit_is_passed_over():
    longest = "7" * LONGEST_CONTENT
    assert read(shown(symbol("QRCode", longest))) == [("QR Code", longest, None)]
    assert read(shown(symbol("QRCode", longest + "7"))) == []


def by_zint(tmp_path, content, *options):
    if not shutil.which("zint"):
        pytest.skip("zint is not installed")
    (tmp_path / "content").write_bytes(content)
    command = ["zint", "--barcode=58", "--binary", "--input=content", "--scale=2", *options]
    subprocess.run([*command, "--output=qr.bmp"], cwd=tmp_path, check=True, capture_output=True)
    return np.pad(Image.open(tmp_path / "qr.bmp").convert("L"), 30, constant_values=PAPER)


@pytest.mark.parametrize(
    ("content", "options", "text"),
    [
        ("Crème 5 €".encode(), ["--eci=26"], "Crème 5 €"),
        ("Чай".encode("iso8859-5"), ["--eci=7"], "Чай"),
        (b"a\0b\x1b[2J\r\n", [], "a\0b\x1b[2J\r\n"),
        (b"\0\xff\x9b\xfe", ["--eci=899"], "\0\xff\x9b\xfe"),
        (b"=1+1", [], "=1+1"),
        (b"\xd8\x00\x00a", ["--eci=25"], None),  # half a surrogate pair, in UTF-16
        (b"a\xed\xa0\x80", ["--eci=26"], None),  # and in UTF-8
        (b"a\xe9", ["--eci=9999"], "a\xe9"),
    ],
)
def test_any_content_is_stored_and_exported_as_harmless_text(tmp_path, content, options, text):
    (scan,) = Till(tmp_path).scans([by_zint(tmp_path, content, *options)])
    assert scan.text == (text or scan.text.encode().decode()) != ""
    assert scan.as_json().isascii() and json.loads(scan.as_json())["text"] == scan.text
    (row,) = exported_scans(tmp_path)
    assert min(row["text"]) >= " " and not row["text"].startswith("=")


@pytest.fixture
def decode(tmp_path, capfd):
    def decode(label, *flags):
        label.save(tmp_path / "label.png")
        status = main(["decode", "-q", str(tmp_path / "label.png"), *flags])
        return status, capfd.readouterr().out

    return decode


@pytest.mark.skipif(not shutil.which("zbarimg"), reason="zbarimg is not installed")
@pytest.mark.parametrize(
    ("form", "content"),
    [
        ("QRCode", "hello"),
        ("DataBarOmni", f"(01){OATS}"),
        ("DataBarExp", f"(01){OATS}(17)270331"),
        ("ITF", OATS),
        ("Code39Std", "A+B"),
        ("Code93", "A+b"),
    ],
)
def test_decode_prints_what_zbarimg_does_but_only_with_the_flag(decode, tmp_path, form, content):
    assert decode(symbol(form, content)) == (4, "")
    theirs = subprocess.run(["zbarimg", "-q", tmp_path / "label.png"], capture_output=True)
    assert decode(symbol(form, content), "--symbologies", "all") == (0, theirs.stdout.decode())


@pytest.mark.parametrize("form", ["DataMatrix", "Code128"])
def test_decode_gives_batch_and_expiry_in_json(decode, form):
    _, line = decode(symbol(form, DATA, gs1=True), "--symbologies", "QR, Data Matrix", "--json")
    expected = {"text": RAW, "gtin": OATS, "batch": "A1", "expiry": "2027-03-31"}
    assert json.loads(line).items() >= expected.items()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["maxicode"], "--symbologies may hold qr,"),
        (["itf", "--itf-length=7"], "--itf-length must"),
    ],
)
def test_decode_names_a_wrong_flag(capfd, flags, cause):
    with pytest.raises(SystemExit):
        main(["decode", "label.png", "--symbologies", *flags])
    assert cause in capfd.readouterr().err


def test_a_picture_too_wide_for_zxing_has_no_other_codes():
    assert read(np.zeros((3, 70_000), np.uint8)) == []


def test_a_sheet_of_bars_that_never_read_is_given_up(monkeypatch):
    """A stop waits for the look that is under way."""
    tried = []
    monkeypatch.setattr(databar, "isolate", lambda luma, place: tried.append(place))
    labels = [np.asarray(symbol("DataBarOmni", f"(01){gtin}", 2)) for gtin in numbers(40)]
    assert read(np.vstack(labels)) == []
    assert 0 < len(tried) <= 12


def test_decode_reads_the_linear_codes_without_zxing_and_with_code_39s_flags(decode, monkeypatch):
    label = symbol("Code39Std", "+A8")
    monkeypatch.setitem(sys.modules, "zxingcpp", None)
    flags = "--symbologies", "code39,codabar", "--code39-full-ascii", "--code39-check"
    assert decode(label, *flags) == (0, "CODE-39:a\n")
    assert decode(symbol("Codabar", "A1234B"), *flags) == (0, "Codabar:1234\n")


@pytest.mark.parametrize(
    ("form", "content", "flags", "advice"),
    [
        ("Codabar", "A1234B", [], "Codabar: try --symbologies codabar\n"),
        ("ITF", OATS, [], "ITF: try --symbologies itf\n"),
        ("ITF", "123456", [], "ITF: try --symbologies itf --itf-length 6\n"),
        ("ITF", "123456", ["--symbologies=itf"], "ITF: try --itf-length 6\n"),
    ],
)
def test_decode_says_which_flag_would_read_the_bars(tmp_path, capfd, form, content, flags, advice):
    symbol(form, content).save(tmp_path / "label.png")
    assert main(["decode", str(tmp_path / "label.png"), *flags]) == 4
    assert advice in capfd.readouterr().err


def test_explain_draws_the_modules_that_were_recovered(decode, tmp_path):
    label = symbol("DataMatrix", "Oats 2027", 5)
    ink = np.pad((PAPER - np.asarray(label, np.float32)) / (PAPER - INK), 60)
    blurred = Image.fromarray(exposed(np.random.default_rng(0), ink, 7))
    flags = "--symbologies", "datamatrix", "--explain", str(tmp_path / "why.png")
    assert decode(blurred, *flags) == (0, "DataMatrix:Oats 2027\n")
    assert alone(np.asarray(blurred)) == set()
    assert alone(np.asarray(Image.open(tmp_path / "why.png").convert("L"))) == {"Oats 2027"}


def test_decode_takes_a_picture_from_a_pipe():
    symbol("EAN13", OATS[1:]).save(picture := io.BytesIO(), "PNG")
    command = [sys.executable, "-m", "appliance", "decode", "-q", "--json", "-"]
    found = json.loads(
        subprocess.run(command, input=picture.getvalue(), capture_output=True).stdout
    )
    assert (found["file"], found["gtin"]) == ("-", OATS)


@pytest.mark.parametrize(
    ("flags", "labels", "status", "out"),
    [
        (["--raw"], ["A-1", "B-2"], 0, "A-1\nB-2\n"),
        (["--raw", "--oneshot"], ["A-1", "B-2"], 0, "A-1\n"),
        (["--oneshot"], [], 4, ""),
    ],
)
def test_run_prints_raw_lines_and_stops_after_one(tmp_path, capfd, flags, labels, status, out):
    (pictures := tmp_path / "pictures").mkdir()
    Image.fromarray(GROUND).save(pictures / "0.png")
    for text in labels:
        Image.fromarray(shown(symbol("Code93", text))).save(pictures / f"{text}.png")
    (config := tmp_path / "settings.toml").write_text(
        '[symbologies]\nread = ["code93"]\n[web]\nenabled = false\n[signals]\nbackend = "mock"'
    )
    assert main(["run", f"--config={config}", f"--source={pictures}", *flags]) == status
    assert capfd.readouterr().out == out
