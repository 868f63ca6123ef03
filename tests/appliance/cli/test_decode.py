"""`scanstation decode`, on the files that people have."""

import io
import json
import os
import shutil
import struct
import subprocess
import sys
import zlib
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps

from appliance.cli import main
from decoder import Symbology
from decoder._synth import encode, render
from tests.support.devices import OTHER_TEXT, TEXT, label
from tests.support.paths import ROOT

LINE, OTHER_LINE = f"EAN-13:{TEXT}", f"EAN-13:{OTHER_TEXT}"
COMMAND = [sys.executable, "-m", "appliance", "decode"]
# Room for compiling the decoder.
DEADLINE = 600


@pytest.fixture
def decode(capfd, monkeypatch, tmp_path):
    """Runs the command in a folder that holds good.png, other.png and blank.png."""
    monkeypatch.chdir(tmp_path)
    label().save("good.png")
    label(OTHER_TEXT).save("other.png")
    Image.new("L", (200, 100), 255).save("blank.png")

    def run(*arguments):
        try:
            status = main(["decode", *arguments])
        except SystemExit as leaving:
            status = leaving.code
        out, err = capfd.readouterr()
        return SimpleNamespace(status=status, out=out.splitlines(), err=err.splitlines())

    return run


def save_code(name, symbology, text, addon=None):
    Image.fromarray(render(encode(symbology, text, addon))).save(name)


def coloured(ink, paper):
    return ImageOps.colorize(label(), ink, paper)


def on_clear_ground(ink, mode="RGBA"):
    """Every pixel has the ink's colour, so the bars are in the alpha channel alone."""
    image = Image.new("RGB", label().size, ink).convert(mode)
    image.putalpha(ImageOps.invert(label()))
    return image


def palette_of_blacks():
    image = Image.fromarray((np.array(label()) > 127).astype(np.uint8)).convert("P")
    image.putpalette([0, 0, 0, 1, 1, 1])
    image.info["transparency"] = 1
    return image


def deep(black, white, dtype=np.uint16):
    return Image.fromarray((black + np.array(label()) / 255 * (white - black)).astype(dtype))


def oriented(orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    return exif


PICTURES = {
    "grey.jpg": (label, {}),
    "progressive.jpg": (lambda: label().convert("RGB"), {"progressive": True, "quality": 40}),
    "cmyk.jpg": (lambda: label().convert("RGB").convert("CMYK"), {}),
    "turned.jpg": (lambda: label(angle=90), {"exif": oriented(8)}),
    "black on clear.png": (lambda: on_clear_ground("black"), {}),
    "white on clear.png": (lambda: on_clear_ground("white"), {}),
    "grey on clear.png": (lambda: on_clear_ground("black", "LA"), {}),
    "16-bit.png": (lambda: deep(3000, 60_000), {}),
    "10 of 16 bits.png": (lambda: deep(300, 1000), {}),
    "palette.png": (lambda: coloured("navy", "wheat").quantize(4), {}),
    "palette on clear.png": (palette_of_blacks, {}),
    "1-bit.png": (lambda: label().convert("1"), {}),
    "plain.gif": (label, {}),
    "clear.gif": (palette_of_blacks, {}),
    "1-bit.tif": (lambda: label().convert("1"), {}),
    "fax.tif": (lambda: label().convert("1"), {"compression": "group4"}),
    "cmyk.tif": (lambda: label().convert("CMYK"), {"compression": "tiff_lzw"}),
    "16-bit.tif": (lambda: deep(3000, 60_000), {}),
    "float.tif": (lambda: deep(0, 1, np.float32), {}),
    "colour.bmp": (lambda: label().convert("RGB"), {}),
    "1-bit.bmp": (lambda: label().convert("1"), {}),
    "lossy.webp": (label, {"quality": 50}),
    "clear.webp": (lambda: on_clear_ground("black"), {"lossless": True}),
    "plain.pgm": (label, {}),
    "plain.jp2": (label, {}),
    "blue on yellow.png": (lambda: coloured("blue", "yellow"), {}),
    "green on orange.jpg": (lambda: coloured("darkgreen", "orange"), {}),
    "white on red.png": (lambda: coloured("white", "red"), {}),
    "red on green of equal luma.png": (lambda: coloured((255, 0, 0), (0, 130, 0)), {}),
    "12 pixels high.png": (lambda: label(size=(351, 12)), {}),
    "crème brûlée n°2.PNG": (label, {}),
    "really a PNG.jpg": (label, {"format": "PNG"}),
    "no suffix": (label, {"format": "JPEG"}),
}


@pytest.mark.parametrize("name", PICTURES)
def test_the_code_is_read(decode, name):
    make, options = PICTURES[name]
    make().save(name, **options)
    assert vars(decode("-q", name)) == {"status": 0, "out": [LINE], "err": []}


def test_corners_are_those_of_the_picture_as_a_viewer_shows_it(decode):
    upright = label(size=(600, 300), offset=(100, -50))
    upright.transpose(Image.Transpose.ROTATE_90).save("phone.jpg", exif=oriented(6))
    corners = json.loads(decode("--json", "phone.jpg").out[0])["corners"]
    assert np.mean(corners, axis=0) == pytest.approx((400, 100), abs=20)


def test_every_page_of_a_scan_counts(decode):
    label().save("a.tif", save_all=True, append_images=[label(OTHER_TEXT), label()])
    codes = [json.loads(line) for line in decode("--json", "a.tif").out]
    assert [(c["page"], c["text"]) for c in codes] == [(1, TEXT), (2, OTHER_TEXT), (3, TEXT)]


@pytest.mark.parametrize("name", ["a.gif", "a.png", "a.webp"])
def test_an_animation_gives_each_code_once(decode, name):
    later = [label(offset=(3, 0)), label(OTHER_TEXT), label()]
    label().save(name, save_all=True, append_images=later)
    assert decode(name).out == [LINE, OTHER_LINE]


def test_lines_go_to_stdout_in_the_order_of_the_files_and_a_summary_to_stderr(decode):
    assert vars(decode("other.png", "good.png")) == {
        "status": 0,
        "out": [OTHER_LINE, LINE],
        "err": ["scanned 2 barcodes from 2 files"],
    }


SYMBOLOGIES = [
    (Symbology.EAN_13, TEXT, "EAN-13"),
    (Symbology.UPC_A, "036000291452", "UPC-A"),
    (Symbology.EAN_8, "95212340", "EAN-8"),
    (Symbology.UPC_E, "00123457", "UPC-E"),
    (Symbology.CODE_128, "Lot 7/b", "CODE-128"),
]


@pytest.mark.parametrize(("symbology", "text", "name"), SYMBOLOGIES)
def test_each_symbology_has_its_line(decode, symbology, text, name):
    save_code("a.png", symbology, text)
    assert decode("a.png").out == [f"{name}:{text}"]
    assert decode("--raw", "a.png").out == [text]


@pytest.mark.skipif(not shutil.which("zbarimg"), reason="needs zbarimg")
@pytest.mark.parametrize("files", [["code.png"], ["code.png", "blank.png"]])
@pytest.mark.parametrize(("symbology", "text"), [row[:2] for row in SYMBOLOGIES])
def test_lines_and_status_are_those_of_zbarimg(decode, symbology, text, files):
    save_code("code.png", symbology, text)
    peer = subprocess.run(
        ["zbarimg", "--nodbus", "-q", "-Supca.enable", "-Supce.enable", *files],
        capture_output=True,
        text=True,
    )
    ours = decode("-q", *files)
    assert (ours.status, ours.out) == (peer.returncode, peer.stdout.splitlines())


def test_an_add_on_has_a_line_of_its_own(decode):
    save_code("book.png", Symbology.EAN_13, TEXT, "51295")
    assert decode("book.png").out == [LINE, "EAN-5:51295"]


def test_json_has_every_field(decode):
    code = json.loads(decode("--json", "good.png").out[0])
    assert 0 < code.pop("confidence") <= 1
    assert np.shape(code.pop("corners")) == (4, 2)
    assert code == {
        "file": "good.png",
        "page": 1,
        "text": TEXT,
        "symbology": "EAN-13",
        "gtin": f"0{TEXT}",
        "addon": None,
        "isbn10": None,
    }


@pytest.mark.parametrize("method", ["auto", "symbol"])
def test_a_book_also_shows_its_isbn_10_but_not_among_the_lines(decode, method):
    save_code("book.png", Symbology.EAN_13, "9780804429573")
    book = "--method", method, "book.png"
    assert vars(decode(*book)) == {
        "status": 0,
        "out": ["EAN-13:9780804429573"],
        "err": ["ISBN-10 080442957X", "scanned 1 barcode from 1 file"],
    }
    assert decode("-q", *book).err == []
    assert json.loads(decode("--json", *book).out[0])["isbn10"] == "080442957X"


def test_the_same_digits_in_a_code_128_are_no_isbn(decode):
    save_code("a.png", Symbology.CODE_128, "9780804429573")
    assert json.loads(decode("--json", "a.png").out[0])["isbn10"] is None


def test_the_chosen_method_does_the_reading(decode):
    save_code("short.png", Symbology.EAN_8, "95212340")
    result = decode("-q", "--method", "threshold", "good.png", "short.png")
    assert (result.status, result.out) == (4, [LINE])


def test_on_a_terminal_only_the_chosen_method_is_warmed_up(decode, monkeypatch):
    warmed = []
    monkeypatch.setattr("decoder._survey.warm_up", lambda: warmed.append("auto"))
    monkeypatch.setattr("decoder._methods.threshold.warm_up", lambda: warmed.append("threshold"))
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert decode("--method", "threshold", "good.png").out == [LINE]
    assert warmed == ["threshold"]


def test_control_characters_reach_a_program_but_not_a_terminal(decode, monkeypatch):
    save_code("a.png", Symbology.CODE_128, "a\x1b[2Jb")
    assert decode("a.png").out == ["CODE-128:a␛[2Jb"]
    assert json.loads(decode("--json", "a.png").out[0])["text"] == "a\x1b[2Jb"
    assert decode("--raw", "a.png").out == ["a\x1b[2Jb"]
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    assert decode("--raw", "a.png").out == ["a␛[2Jb"]


def test_a_file_name_stays_on_its_line(decode):
    assert decode("a\nb.png").err == ["scanstation: a␊b.png: No such file or directory"]


def test_a_picture_without_a_code_is_status_4_unless_there_is_an_error(decode):
    assert vars(decode("blank.png", "good.png")) == {
        "status": 4,
        "out": [LINE],
        "err": ["scanstation: blank.png: no barcode found", "scanned 1 barcode from 2 files"],
    }
    assert vars(decode("-q", "blank.png")) == {"status": 4, "out": [], "err": []}
    assert decode("blank.png", "absent.png").status == 1


def encoded(kind, **options):
    file = io.BytesIO()
    label(noise=20).save(file, kind, **options)
    return file.getvalue()


def first_half(kind):
    data = encoded(kind)
    return data[: len(data) // 2]


def garbled_tiff():
    data = encoded("TIFF", compression="tiff_adobe_deflate")
    return data[:8] + bytes(500) + data[508:]


def png_that_claims(width, height):
    """It has too few pixels, so a refusal for its size shows that none were unpacked."""
    data = encoded("PNG")
    header = b"IHDR" + struct.pack(">II", width, height) + data[24:29]
    return data[:12] + header + struct.pack(">I", zlib.crc32(header)) + data[33:]


BROKEN = {
    "empty.png": (lambda: b"", "the file is empty"),
    "page.jpg": (lambda: b"<html>404</html>", "not a picture in a known format"),
    "label.pdf": (lambda: b"%PDF-1.7\n", "PDF is not supported; save it as PNG or JPEG"),
    "label.eps": (lambda: encoded("EPS"), "PostScript is not supported"),
    "label.svg": (lambda: b'<?xml version="1.0"?>\n<svg></svg>', "SVG is not supported"),
    "phone.heic": (lambda: b"\0\0\0\x18ftypheic\0\0\0\0mif1heic", "HEIC is not supported"),
    **{
        f"cut.{kind.lower()}": (lambda kind=kind: first_half(kind), "damaged")
        for kind in ("JPEG", "PNG", "GIF", "TIFF", "BMP", "WEBP")
    },
    "garbled.tif": (garbled_tiff, "damaged picture"),
    "big.png": (lambda: png_that_claims(9000, 9000), "9000x9000 pixels is more than the limit"),
    "huge.png": (lambda: png_that_claims(90_000, 90_000), "more than the limit of 80 megapixels"),
}


@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_file_gets_one_line_and_the_others_are_read(decode, name):
    content, cause = BROKEN[name]
    Path(name).write_bytes(content())
    result = decode("-q", "good.png", name, "other.png")
    assert (result.status, result.out) == (1, [LINE, OTHER_LINE])
    (line,) = result.err
    assert line.startswith(f"scanstation: {name}: ")
    assert cause in line


def test_a_folder_is_not_a_file(decode):
    assert vars(decode(".")) == {"status": 1, "out": [], "err": ["scanstation: .: Is a directory"]}


@pytest.mark.parametrize(
    "arguments", [[], ["--raw", "--json", "good.png"], ["--method", "magic", "good.png"]]
)
def test_wrong_usage_reads_nothing(decode, arguments):
    result = decode(*arguments)
    assert (result.status, result.out) == (2, [])
    assert result.err[0].startswith("usage: scanstation decode")


def as_a_process(*arguments, **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
    return subprocess.run([*COMMAND, *arguments], cwd=ROOT, timeout=DEADLINE, **options)


def test_a_picture_may_come_through_a_pipe():
    result = as_a_process("-q", "/dev/stdin", input=encoded("PNG"))
    assert (result.returncode, result.stdout, result.stderr) == (0, f"{LINE}\n".encode(), b"")


def test_a_reader_that_has_gone_gets_no_traceback():
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "wb") as pipe:
        result = as_a_process("/dev/stdin", input=encoded("PNG"), stdout=pipe)
    assert (result.returncode, result.stderr) == (1, b"")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_disk_is_an_error():
    with Path("/dev/full").open("wb") as disk:
        result = as_a_process("/dev/stdin", input=encoded("PNG"), stdout=disk)
    assert result.returncode == 1
    assert result.stderr == b"scanstation: cannot write the result: No space left on device\n"


def assert_explains(name, picture):
    from appliance.cli.explain import explain

    with Image.open(name) as saved:
        assert saved.format == "PNG"
        np.testing.assert_array_equal(saved, explain(np.array(picture)))


def test_explain_prints_the_codes_and_pictures_the_first_page(decode):
    label().save("a.tif", save_all=True, append_images=[label(OTHER_TEXT)])
    result = decode("-q", "--explain", "why.png", "a.tif")
    assert vars(result) == {"status": 0, "out": [LINE, OTHER_LINE], "err": []}
    assert_explains("why.png", label())


def test_explain_pictures_a_miss_too(decode):
    assert decode("--explain", "why.png", "blank.png").status == 4
    assert_explains("why.png", Image.new("L", (200, 100), 255))


def test_explain_names_a_file_that_it_cannot_write(decode):
    assert vars(decode("--explain", "absent/why.png", "good.png")) == {
        "status": 1,
        "out": [LINE],
        "err": ["scanstation: cannot write absent/why.png: No such file or directory"],
    }


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["why.png", "good.png", "other.png"], 2, "--explain takes exactly one FILE, not 2"),
        (["good.png", "good.png"], 2, "--explain would overwrite its input, good.png"),
        (["symbolic.png", "good.png"], 2, "--explain would overwrite its input, good.png"),
        (["hard.png", "good.png"], 2, "--explain would overwrite its input, good.png"),
        (["photo.jpg", "good.png"], 2, "--explain needs a name that ends in .png, not photo.jpg"),
        (["why.png", "good.png", "--method", "symbol"], 2, "the method auto reads, not symbol"),
        (["other.png", "absent.png"], 1, "absent.png: No such file or directory"),
    ],
)
def test_explain_refuses_and_changes_no_file(decode, tmp_path, arguments, status, message):
    Path("symbolic.png").symlink_to("good.png")
    Path("hard.png").hardlink_to("good.png")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = decode("--explain", *arguments)
    assert (result.status, result.out) == (status, [])
    assert result.err[-1].endswith(message)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
