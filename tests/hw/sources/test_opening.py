"""From the name of a source to the source."""

import os

import pytest

from hw.sources.camera import CameraOptions
from hw.sources.grabber import Grabber, GrabberOptions
from hw.sources.opening import make_source
from hw.sources.picamera import PiCamera
from hw.sources.source import SourceError
from hw.sources.stills import Stills
from hw.sources.video import VideoFile
from tests.support.devices import all_frames, flat, label, write_video


def source(spec):
    return make_source(str(spec), camera=CameraOptions(), grabber=GrabberOptions())


@pytest.mark.parametrize(
    ("spec", "kind"), [("picamera", PiCamera), ("v4l2:/dev/v4l/by-path/usb-0:1.2:1.0", Grabber)]
)
def test_a_device_is_live_and_may_still_be_absent(spec, kind):
    made = source(spec)
    assert (type(made), made.name, made.live) == (kind, spec, True)


def test_recordings_are_told_apart_by_name_or_content(tmp_path):
    label().save(tmp_path / "a.JPG")
    label().save(tmp_path / "download", "PNG")
    write_video(tmp_path / "a.mp4", [flat(0)])
    write_video(tmp_path / "a.mjpeg", [flat(0)] * 2, "mjpeg", "yuvj420p")
    kinds = {
        "": Stills,
        "a.JPG": Stills,
        "download": Stills,
        "a.mp4": VideoFile,
        "a.mjpeg": VideoFile,
    }
    for name, kind in kinds.items():
        made = source(tmp_path / name)
        assert (type(made), made.live) == (kind, False), name


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    label().save(tmp_path / "a.png")
    assert len(all_frames(source("~/a.png"))) == 1


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("", "the source is empty; a source is picamera"),
        ("picamara", "picamara: No such file or directory; a source is picamera"),
        ("v4l2", "needs a device"),
        ("v4l2:", "needs a device"),
        (os.devnull, f"write v4l2:{os.devnull}"),
        ("a\0b", "not a usable path"),
    ],
)
def test_a_wrong_name_is_explained(spec, message):
    with pytest.raises(SourceError, match=message):
        source(spec)


@pytest.mark.parametrize("colour", [False, True])
def test_colour_is_asked_of_a_video_file_and_of_a_grabber(tmp_path, colour):
    options = {"camera": CameraOptions(), "grabber": GrabberOptions(), "colour": colour}
    clip = write_video(tmp_path / "clip.mp4", [flat(90)])
    (frame,) = all_frames(make_source(str(clip), **options))
    assert (frame.colour and frame.colour().shape) == ((48, 64, 3) if colour else None)
    assert make_source("v4l2:/dev/video0", **options)._colour == colour
