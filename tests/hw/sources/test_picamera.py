"""The Pi camera, through picamera2's own code, on a stand-in for libcamera."""

import gc
import json
import sys
from pathlib import Path

import numpy as np
import pytest

from hw.sources.camera import CameraOptions
from hw.sources.exposure import PI_TONE_CURVE, Exposure
from hw.sources.picamera import PiCamera
from hw.sources.source import SourceError
from tests.support.libcamera_double import MODULE_1, MODULE_2, MODULE_3, WEBCAM, scene


def opened(**options):
    camera = PiCamera(CameraOptions(**options))
    camera.open()
    return camera


@pytest.mark.parametrize(("width", "alignment"), [(1280, 64), (1000, 64), (1344, 128)])
def test_frames_are_luma_without_padding_and_outlive_their_buffers(pi, width, alignment):
    pi.camera.row_alignment = alignment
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
    pi.camera.sensor = sensor
    assert opened(**options).read().luma.shape == shape
    assert (pi.camera.mode.size, pi.camera.mode.format) == (mode, "SRGGB10_CSI2P")


USUAL = {"FrameDurationLimits": (33333, 33333), "NoiseReductionMode": 3, "Sharpness": 0}
SHORT = {"ExposureTime": 2000, "ExposureTimeMode": 1}
MACRO = {"AfMode": 2, "AfRange": 1}


@pytest.mark.parametrize(
    ("sensor", "options", "controls"),
    [
        (MODULE_3, {}, {**SHORT, **MACRO}),
        (MODULE_3, {"exposure_us": 0}, {"AeExposureMode": 1, **MACRO}),
        (MODULE_3, {"autofocus": False, "focus_cm": 20}, {**SHORT, "AfMode": 0, "LensPosition": 5}),
        (MODULE_2, {}, SHORT),
        (MODULE_2, {"fps": 90}, {"FrameDurationLimits": (23895, 23895), **SHORT}),
    ],
)
def test_controls_follow_the_options_as_far_as_the_camera_can(pi, sensor, options, controls):
    pi.camera.sensor = sensor
    opened(**options)
    assert pi.camera.applied == USUAL | controls


def test_an_exposure_reaches_the_sensor_and_the_frames_even_after_reopening(pi):
    pi.camera.sensor = MODULE_2
    camera = opened()
    assert camera.exposure_range.shutters == pytest.approx((75e-6, 0.002, 1 / 30))
    assert camera.exposure_range.gain == pytest.approx(42.67, abs=0.01)
    camera.expose(Exposure(0.004, 32.0))
    for _ in range(2):
        exposures = [camera.read().exposure for _ in range(6)]
        assert (exposures[0], exposures[-1]) == ((0.002, 1), pytest.approx((0.004, 32)))
        assert pi.camera.applied["AnalogueGainMode"] == 1
        camera.open()


def test_a_pi_5_does_not_blend_its_frames(pi, monkeypatch):
    library = sys.modules["picamera2"].Picamera2
    monkeypatch.setattr(library, "platform", type(library.platform).PISP)
    opened()
    assert pi.camera.applied["NoiseReductionMode"] == 0


def test_the_tone_curve_is_that_of_the_boards_own_tuning_file(pi, monkeypatch, tmp_path):
    library = sys.modules["picamera2"].Picamera2
    monkeypatch.setenv("HOME", str(tmp_path))  # Where picamera2 looks first.
    assert opened().exposure_range.tone_curve == PI_TONE_CURVE
    curves = {"VC4": [0, 0, 65535, 65535], "PISP": [0, 0, 16384, 38445, 32768, 50470, 65535, 65535]}
    levels = {}
    for name, curve in curves.items():
        folder = tmp_path / f"libcamera/src/ipa/rpi/{name.lower()}/data"
        folder.mkdir(parents=True)
        algorithms = [{"rpi.agc": {}}, {"rpi.contrast": {"gamma_curve": curve}}]
        (folder / "sensor.json").write_text(json.dumps({"version": 2.0, "algorithms": algorithms}))
        monkeypatch.setattr(library, "platform", type(library.platform)[name])
        library._cm.cameras[0].close()
        levels[name] = opened().exposure_range.tone_curve[5:]
    assert levels == {"VC4": (64, 96, 128, 191, 255), "PISP": (150, 173, 196, 226, 255)}


def test_the_settings_can_fix_the_shutter_or_leave_the_exposure_to_the_camera(pi):
    camera = opened(exposure_us=10_000, adapt_shutter=False)
    assert camera.exposure_range.shutters == (0.01, 0.01, 0.01)
    camera.close()
    assert opened(exposure_us=0).exposure_range is None


def test_only_four_small_frames_take_contiguous_memory_and_luma_has_its_full_range(pi):
    opened()
    (stream,) = pi.camera.configuration
    assert (pi.peak, stream.color_space.range) == (4 * 1280 * 720 * 3 // 2, "Full")


def test_a_capture_that_never_returns_is_an_error_and_the_camera_opens_again(pi):
    camera = opened()
    pi.ribbon_loose = True
    with pytest.raises(SourceError, match="no frame for 3 s; check its ribbon cable"):
        camera.read()
    camera.close()
    assert not pi.camera.acquired
    pi.ribbon_loose = False
    camera.open()
    assert camera.read().luma.shape == (720, 1280)


@pytest.mark.parametrize(
    ("trouble", "message"),
    [
        (lambda pi: pi.manager.cameras.clear(), "no Pi camera found"),
        (lambda pi: pi.camera.acquire(), "resource busy.*another program"),
        (lambda pi: setattr(pi, "heap", 1 << 20), "Cannot allocate memory.*lower camera.width"),
        (lambda pi: setattr(pi.camera, "start_failure", RuntimeError("I/O")), "I/O.*ribbon"),
    ],
    ids=["absent", "busy", "no memory", "no start"],
)
def test_a_failure_names_its_own_cure_and_retries_leak_nothing(pi, trouble, message):
    trouble(pi)
    held, descriptors = pi.camera.acquired, []
    for _ in range(3):
        with pytest.raises(SourceError, match=message):
            opened()
        gc.collect()
        descriptors.append(len(list(Path("/proc/self/fd").iterdir())))
    assert (descriptors[-1], pi.camera.acquired) == (descriptors[0], held)


def test_a_webcam_is_referred_to_v4l2(pi):
    pi.camera.sensor = WEBCAM
    with pytest.raises(SourceError, match="use the source v4l2:"):
        opened()
    assert not pi.camera.acquired


def test_closing_twice_is_harmless_and_ends_reading(pi):
    camera = opened()
    camera.close()
    camera.close()
    assert not pi.camera.acquired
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
