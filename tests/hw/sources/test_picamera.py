"""The Pi camera, on a double of picamera2."""

import sys

import numpy as np
import pytest

from hw.sources.picamera import CameraOptions, PiCamera
from hw.sources.source import SourceError
from tests.support.picamera2_double import MODULE_1, MODULE_2, MODULE_3, WEBCAM, Library, scene


@pytest.fixture
def pi(monkeypatch):
    library = Library(MODULE_3)
    monkeypatch.setitem(sys.modules, "picamera2", library)
    return library


def opened(**options):
    camera = PiCamera(CameraOptions(**options))
    camera.open()
    return camera


@pytest.mark.parametrize(("width", "alignment"), [(1280, 64), (1000, 64), (1344, 128)])
def test_frames_are_luma_without_padding_and_outlive_their_buffers(pi, width, alignment):
    pi.row_alignment = alignment
    camera = opened(width=width, height=200)
    frames = [camera.read() for _ in range(10)]  # more than there are buffers
    for number, frame in enumerate(frames):
        np.testing.assert_array_equal(frame.luma, scene(number, width, 200))
        assert frame.luma.flags.c_contiguous
        assert frame.time == pytest.approx(5 + 0.04 * number)


@pytest.mark.parametrize(
    ("sensor", "options", "mode", "shape"),
    [
        (MODULE_1, {}, (1296, 972), (960, 1280)),
        (MODULE_1, {"width": 640}, (1296, 972), (480, 640)),
        (MODULE_2, {}, (1640, 1232), (962, 1280)),
        (MODULE_2, {"width": 640, "fps": 90}, (1640, 1232), (480, 640)),
        (MODULE_2, {"width": 2000, "fps": 15}, (3280, 2464), (1502, 2000)),
        (MODULE_3, {}, (2304, 1296), (720, 1280)),
        (MODULE_3, {"width": 641, "height": 481}, (2304, 1296), (480, 640)),
    ],
)
def test_the_sensor_mode_sees_the_whole_view(pi, sensor, options, mode, shape):
    pi.sensor = sensor
    assert opened(**options).read().luma.shape == shape
    assert pi.camera.configuration["sensor"] == {"output_size": mode, "bit_depth": 10}


THIRTY_FPS = {"FrameDurationLimits": (33333, 33333)}
MACRO = {"AfMode": 2, "AfRange": 1}


@pytest.mark.parametrize(
    ("sensor", "options", "controls"),
    [
        (MODULE_3, {}, {**THIRTY_FPS, "ExposureTime": 2000, **MACRO}),
        (MODULE_3, {"exposure_us": 0}, {**THIRTY_FPS, "AeExposureMode": 1, **MACRO}),
        (
            MODULE_3,
            {"autofocus": False, "focus_cm": 20},
            {**THIRTY_FPS, "ExposureTime": 2000, "AfMode": 0, "LensPosition": 5},
        ),
        (MODULE_2, {}, {**THIRTY_FPS, "ExposureTime": 2000}),
        (MODULE_2, {"fps": 90}, {"FrameDurationLimits": (23895, 23895), "ExposureTime": 2000}),
    ],
)
def test_controls_follow_the_options_as_far_as_the_camera_can(pi, sensor, options, controls):
    pi.sensor = sensor
    opened(**options)
    assert pi.camera.controls == controls


def test_a_capture_that_never_returns_is_an_error_and_the_camera_opens_again(pi):
    camera = opened()
    pi.ribbon_loose = True
    with pytest.raises(SourceError, match="no frame for 3 s; check its ribbon cable"):
        camera.read()
    camera.close()
    assert not pi.acquired
    pi.ribbon_loose = False
    camera.open()
    assert camera.read().luma.shape == (720, 1280)


def test_no_camera_is_an_error_that_leaks_nothing(pi):
    pi.sensor = None
    with pytest.raises(SourceError, match="no Pi camera found"):
        opened()
    assert pi.leaked_pipes == 0


def test_a_camera_in_use_is_an_error(pi):
    pi.acquired = True
    with pytest.raises(SourceError, match=r"resource busy.*another program"):
        opened()


def test_a_camera_that_fails_to_start_is_released(pi):
    pi.start_failure = OSError(12, "Cannot allocate memory")
    with pytest.raises(SourceError, match="Cannot allocate memory"):
        opened()
    assert not pi.acquired


def test_a_webcam_is_referred_to_v4l2(pi):
    pi.sensor = WEBCAM
    with pytest.raises(SourceError, match="use the source v4l2:"):
        opened()
    assert not pi.acquired


def test_closing_twice_is_harmless_and_ends_reading(pi):
    camera = opened()
    camera.close()
    camera.close()
    assert not pi.acquired
    with pytest.raises(SourceError, match="not open"):
        camera.read()


@pytest.mark.parametrize(
    ("failure", "cure"),
    [
        ("ModuleNotFoundError('libcamera')", "install python3-picamera2"),
        ("ValueError('numpy.dtype size changed')", "uninstall numpy"),
    ],
)
def test_a_library_that_does_not_load_names_the_cure(monkeypatch, tmp_path, failure, cure):
    (tmp_path / "picamera2.py").write_text(f"raise {failure}")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "picamera2", raising=False)
    with pytest.raises(SourceError, match=cure):
        opened()


@pytest.mark.parametrize(
    ("name", "value"),
    [("width", 0), ("height", 8), ("fps", 0), ("exposure_us", 40_000), ("focus_cm", 0)],
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be from .*, not {value}$"):
        CameraOptions(**{name: value})
