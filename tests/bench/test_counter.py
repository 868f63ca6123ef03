"""The counter's benchmarks tell right counts from wrong ones."""

import av
import pytest
from PIL import Image

from bench._symbols import symbol
from bench.counter import photos, recording
from bench.counter.counting import tally
from bench.counter.takes import run_take, shoot
from bench.photos.sets import SETS


def test_each_kind_of_fault_is_counted():
    counts = tally({"a": 2, "b": 1, "c": 1}, "bbbcx")
    assert counts == {"items": 4, "missed": 2, "doubled": 2, "wrong": 1}


def test_a_take_follows_the_settings(tmp_path):
    (config := tmp_path / "settings.toml").write_text("[station]\nzone = [0, 0, 100, 50]\n")
    assert +run_take("pair", "slow", 0, config=config) == {"items": 2, "missed": 1}


@pytest.mark.parametrize(
    ("named", "status", "row"), [(1, 0, "2 | 0 | 0 | 0"), (0, 1, "0 | 0 | 0 | 2")]
)
def test_a_recording_is_counted_at_each_rate(named, status, row, tmp_path, run):
    script, frames = shoot("gloss", "plain", 0, 0)
    with av.open(str(clip := tmp_path / "clip.avi"), "w") as video:
        stream = video.add_stream("rawvideo", 30, width=640, height=480, pix_fmt="gray")
        for frame in frames:
            video.mux(stream.encode(av.VideoFrame.from_ndarray(frame.luma, format="gray")))
    texts = list(script.due) * named
    result, lines = run(recording, clip, *texts)
    assert (result, lines[-3:]) == (status, [f"| {rate} | {row} |" for rate in (15, 10, 5)])


def test_a_photo_that_shows_another_number_is_a_wrong_scan(tmp_path, run):
    picture = Image.new("L", (640, 480), 120)
    picture.paste(symbol("EAN13", "9520000000011"), (140, 170))
    picture.save(drawn := tmp_path / "drawn.png")
    for photo in SETS["vga"].photos:
        (tmp_path / photo.file).parent.mkdir(exist_ok=True)
        (tmp_path / photo.file).symlink_to(drawn)
    arguments = "--photos", tmp_path, "--takes", 4
    status, lines = run(photos, *arguments)
    assert status == 1
    assert lines[-3:] == [
        "| stops | 2 | 2 | 0 | 2 |",
        "| passes | 1 | 1 | 0 | 1 |",
        "| hidden | 1 | 1 | 0 | 1 |",
    ]
