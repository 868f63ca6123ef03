"""The photo benchmark, on drawn pictures that a local server hands out in the photos' place."""

import io
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
from PIL import Image

from bench._symbols import laid, symbol
from bench.photos import __main__ as command
from bench.photos import cache, manifest
from bench.photos.codes import code_of
from bench.photos.sets import SETS

TEXT, OTHER = "9520000000011", "9520000000028"
BASE = "/owner/photos/abc123"
SOURCES = '[drawn]\nrepository = "owner/photos"\nrevision = "abc123"\n'


def picture(text, form="JPEG", size=(640, 480)):
    grey = np.full(size[::-1], 120, np.uint8)
    if text:
        grey = laid(grey, symbol("EAN13", text, size[0] / 200), size[0] / 2, size[1] / 2)
    Image.fromarray(grey).convert("RGB").save(stored := io.BytesIO(), form)
    return stored.getvalue()


class Host(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        if (body := self.server.files.get(self.path)) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def host():
    with HTTPServer(("127.0.0.1", 0), Host) as server:
        server.files, server.asked = {}, []
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def publish(host, tmp_path, monkeypatch):
    """Puts a picture on the server and into a manifest of the test's own."""
    monkeypatch.setattr(manifest, "_HERE", tmp_path)
    (tmp_path / "sources.toml").write_text(SOURCES)
    (tmp_path / "manifest.tsv").write_text("file\tdigests\tsource\tpath\n")

    def publish(file, body, *labels):
        digests = " ".join(code_of("EAN-13", label).digest for label in labels)
        with (tmp_path / "manifest.tsv").open("a") as table:
            print(file, digests, "drawn", f"all photos/{file}", sep="\t", file=table)
        host.files[f"{BASE}/all%20photos/{file}"] = body

    return publish


@pytest.fixture
def bench(host, tmp_path, monkeypatch, run):
    """Runs the command, and gives its status and the lines below the table's head."""
    monkeypatch.setattr(cache, "CACHE", tmp_path / "cache")
    monkeypatch.setattr(cache, "OWN_FOLDER", None)
    monkeypatch.setenv("no_proxy", "127.0.0.1")

    def bench(*arguments):
        usual = "--host", f"http://127.0.0.1:{host.server_port}", "--readers", "scanstation"
        status, lines = run(command, *usual, *arguments)
        return status, lines[2:]

    return bench


def test_reads_misses_and_wrong_reads_are_counted_and_named(publish, bench):
    publish("phone/read.jpg", picture(TEXT), TEXT)
    publish("phone/either.jpg", picture(TEXT), OTHER, TEXT)
    publish("phone/blank.jpg", picture(None), TEXT)
    publish("phone/other.jpg", picture(OTHER), TEXT)
    publish("none/code.jpg", picture(TEXT))
    assert bench("--sets", "phone", "none", "--list") == (
        1,
        [
            "| phone | 4 | 50.0% (1) | \N{EN DASH} |",
            "| none | 1 | \N{EN DASH} (1) | \N{EN DASH} |",
            "",
            f"phone, scanstation, wrong: phone/other.jpg: 0{OTHER}",
            "phone, scanstation, unread: phone/blank.jpg",
            "phone, scanstation, unread: phone/other.jpg",
            f"none, scanstation, wrong: none/code.jpg: 0{TEXT}",
        ],
    )


def test_a_peer_is_scored_and_timed_beside_us(publish, bench):
    publish("focused/a.jpg", picture(TEXT), TEXT)
    status, [row] = bench("--sets", "vga", "--readers", "scanstation", "zxing-cpp")
    *cells, ratio = row.strip("| ").split(" | ")
    assert (status, cells) == (0, ["vga", "1", "100.0%", "100.0%"])
    assert float(ratio) > 0


def test_photos_are_fetched_once_and_prepared(publish, bench, host):
    publish("phone/small.jpg", small := picture(TEXT), TEXT)
    publish("phone/large.jpg", picture(TEXT, size=(1600, 1200)), TEXT)
    publish("phone/converted.jpg", picture(TEXT, "PNG"), TEXT)
    publish("phone/grey.png", picture(TEXT, "PNG", (1600, 1200)), TEXT)
    publish("crops/not-needed.jpg", small, TEXT)
    assert bench("--sets", "phone") == bench("--sets", "phone")
    assert len(host.asked) == 4
    stored = {}
    for file in cache.CACHE.glob("*/*"):
        with Image.open(file) as image:
            stored[file.name] = image.format, image.mode, image.size
    assert stored == {
        "small.jpg": ("JPEG", "RGB", (640, 480)),
        "large.jpg": ("JPEG", "RGB", (1280, 960)),
        "converted.jpg": ("JPEG", "RGB", (640, 480)),
        "grey.png": ("PNG", "L", (1600, 1200)),
    }
    assert (cache.CACHE / "phone/small.jpg").read_bytes() == small


@pytest.mark.parametrize("fault", ["absent", "no picture", "cut short"])
def test_a_failed_fetch_leaves_nothing_and_the_next_run_goes_on(publish, bench, host, fault):
    whole = picture(TEXT)
    bodies = {"absent": None, "no picture": b"<html>", "cut short": whole[: len(whole) // 2]}
    publish("phone/a.jpg", whole, TEXT)
    publish("phone/b.jpg", bodies[fault], TEXT)
    with pytest.raises(SystemExit, match=r"Cannot fetch http://.*/phone/b\.jpg"):
        bench("--sets", "phone")
    assert [file.name for file in cache.CACHE.glob("*/*")] == ["a.jpg"]
    host.files[host.asked[-1]] = whole
    assert bench("--sets", "phone") == (0, ["| phone | 2 | 100.0% | \N{EN DASH} |"])
    assert len(host.asked) == 3


def test_nothing_is_fetched_into_a_folder_of_ones_own(publish, bench, host, tmp_path):
    publish("phone/a.jpg", picture(None), TEXT)
    with pytest.raises(SystemExit, match=r"lacks 1 of the photos, such as phone/a\.jpg"):
        bench("--sets", "phone", "--photos", tmp_path)
    (tmp_path / "phone").mkdir()
    (tmp_path / "phone/a.jpg").write_bytes(picture(TEXT))
    assert "100.0%" in bench("--sets", "phone", "--photos", tmp_path)[1][0]
    assert host.asked == []


@pytest.mark.parametrize("name", ["turned", "composite", "swiped", "ruined", "glare", "tags-soft"])
def test_a_degraded_picture_follows_from_its_seed(name, tmp_path):
    (tmp_path / "a.jpg").write_bytes(picture(TEXT))
    photo = manifest.Photo("a.jpg", "", frozenset())
    first, again, other = (SETS[name].picture(tmp_path, photo, seed) for seed in (0, 0, 1))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (("UPC-E", "04252614"), ("EAN13", "0042100005264")),
        (("UPC_A", "042100005264"), ("UPCE", "0042100005264")),
        (("EAN-13", "9780201379624+12"), ("ISBN13", "9780201379624")),
        (("Codabar", "A123B"), ("CODABAR", "123")),
        (("Code 128", "10AB\x1d21C"), ("CODE128", "10AB21C")),
        (("ITF", "123456"), ("I25", "123456")),
    ],
)
def test_a_code_is_the_same_however_a_reader_spells_it(one, other):
    assert code_of(*one) == code_of(*other)


@pytest.mark.parametrize("name", SETS)
def test_the_manifest_labels_every_photo_that_has_a_code(name):
    assert {bool(photo.digests) for photo in SETS[name].photos} == {name != "none"}
