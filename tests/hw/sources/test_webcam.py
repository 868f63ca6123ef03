"""A webcam, through FFmpeg's own V4L2 input, on a simulated driver."""

import pytest

from hw.sources.camera import CameraOptions
from hw.sources.exposure import Exposure
from hw.sources.v4l2 import Control
from tests.support.devices import flat
from tests.support.v4l2_rig import Device

MODES = (
    ("yuyv", 1920, 1080, 5),
    ("yuyv", 1280, 720, 10),
    ("yuyv", 1280, 720, 5),
    ("yuyv", 640, 480, 30),
    ("yuyv", 640, 360, 30),
    ("mjpg", 1920, 1080, 30),
    ("mjpg", 1280, 720, 60),
    ("mjpg", 1280, 720, 30),
    ("mjpg", 720, 480, 30),
    ("mjpg", 640, 480, 30),
)
CONTROLS = {
    Control.GAIN: (0, 255, 17),
    Control.EXPOSURE_AUTO: (0, 3, 3),
    Control.EXPOSURE_ABSOLUTE: (3, 2047, 250),
    Control.EXPOSURE_AUTO_PRIORITY: (0, 1, 1),
    Control.FOCUS_ABSOLUTE: (0, 250, 5),
    Control.FOCUS_AUTO: (0, 1, 1),
}
AS_FOUND = {control: value for control, (_, _, value) in CONTROLS.items()}
WEBCAM = Device(modes=MODES, controls=CONTROLS)


@pytest.mark.parametrize(
    ("camera", "pixel_format", "mode"),
    [
        ({}, "auto", ("mjpg", 1280, 720, 30)),
        ({"fps": 60}, "auto", ("mjpg", 1280, 720, 60)),
        ({"fps": 10}, "auto", ("yuyv", 1280, 720, 10)),
        ({"fps": 120, "width": 640}, "auto", ("mjpg", 1280, 720, 60)),
        ({"width": 640}, "auto", ("yuyv", 640, 480, 30)),
        ({"width": 640, "height": 360}, "auto", ("yuyv", 640, 360, 30)),
        ({"width": 4000}, "auto", ("mjpg", 1920, 1080, 30)),
        ({}, "yuyv", ("yuyv", 640, 480, 30)),
    ],
)
def test_the_mode_is_fast_enough_and_then_nearest_in_size(play, camera, pixel_format, mode):
    sent = flat(128, *mode[1:3])
    outcome = play(WEBCAM, [sent], camera=CameraOptions(**camera), pixel_format=pixel_format)
    assert (outcome.mode, outcome.results[0].shape) == (mode, sent.shape)


def test_a_webcam_with_no_controls_gets_its_mode_too(play):
    assert play(Device(modes=MODES[:5])).mode == ("yuyv", 640, 480, 30)


def test_a_thumbnail_is_not_chosen_for_its_rate(play):
    modes = (("yuyv", 160, 120, 30), ("yuyv", 640, 480, 15))
    assert play(Device(modes=modes)).mode == modes[1]


def test_a_grabber_that_poses_as_a_webcam_keeps_its_size(play):
    modes = (("yuyv", 720, 576, 25), ("yuyv", 720, 480, 30), ("yuyv", 1280, 720, 30))
    assert play(Device(modes=modes)).mode == modes[0]


@pytest.mark.parametrize(
    ("camera", "focus"),
    [
        ({}, {}),
        ({"autofocus": False, "focus_cm": 20}, {Control.FOCUS_AUTO: 0, Control.FOCUS_ABSOLUTE: 50}),
        ({"autofocus": False, "focus_cm": 3}, {Control.FOCUS_AUTO: 0, Control.FOCUS_ABSOLUTE: 250}),
    ],
)
def test_controls_are_set_and_then_left_as_they_were_found(play, camera, focus):
    outcome = play(WEBCAM, camera=CameraOptions(**camera))
    assert outcome.controls_in_use == AS_FOUND | {Control.EXPOSURE_AUTO_PRIORITY: 0} | focus
    assert outcome.controls_left == AS_FOUND


def test_an_exposure_is_set_and_is_told_once_it_has_surely_arrived(play):
    frames = [[flat(128, 640, 480)]] * 7
    outcome = play(WEBCAM, Exposure(0.003, 4.0), *frames, camera=CameraOptions(width=640))
    assert outcome.limits.shutters == pytest.approx((0.0003, 0.002, 1 / 30))
    assert outcome.exposures == [None] * 6 + [pytest.approx((0.003, 4))]
    set_now = {Control.EXPOSURE_AUTO: 1, Control.EXPOSURE_ABSOLUTE: 30, Control.GAIN: 128}
    assert set_now.items() <= outcome.controls_in_use.items()
    assert outcome.controls_left == AS_FOUND


@pytest.mark.parametrize(
    ("asked", "taken", "gain"),
    [
        ((0.003, 2), (0.002, 3), 101),
        ((0.0019, 1), (0.001, 1.9), 59),
        ((0.015, 12), (0.008, 16), 255),
    ],
)
def test_gain_makes_up_for_a_shutter_that_takes_only_certain_times(play, asked, taken, gain):
    controls = CONTROLS | {Control.EXPOSURE_ABSOLUTE: (5, 20_000, 160, True)}
    frames, webcam = [[flat(128, 640, 480)]] * 7, Device(modes=MODES, controls=controls)
    outcome = play(webcam, Exposure(*asked), *frames, camera=CameraOptions(width=640))
    assert outcome.exposures[-1] == pytest.approx(taken)
    assert outcome.controls_in_use[Control.GAIN] == gain


@pytest.mark.parametrize("gain", [{}, {Control.GAIN: (0, 0, 0)}], ids=["absent", "fixed"])
def test_a_webcam_with_no_gain_control_keeps_its_own_exposure(play, gain):
    controls = {name: values for name, values in CONTROLS.items() if name != Control.GAIN} | gain
    webcam, frame = Device(modes=MODES, controls=controls), flat(128, 640, 480)
    outcome = play(webcam, Exposure(0.002, 8), [frame], camera=CameraOptions(width=640))
    assert (outcome.limits, outcome.controls_in_use[Control.EXPOSURE_AUTO]) == (None, 3)


def test_a_webcam_exposes_by_itself_if_it_has_no_shutter_or_the_settings_say_so(play):
    assert play(Device(modes=MODES[:5])).limits is None
    left_manual = Device(modes=MODES, controls=CONTROLS | {Control.EXPOSURE_AUTO: (0, 3, 1)})
    outcome = play(left_manual, camera=CameraOptions(exposure_us=0))
    assert (outcome.limits, outcome.controls_in_use[Control.EXPOSURE_AUTO]) == (None, 3)


def test_a_webcam_in_use_is_left_alone(play):
    outcome = play(Device(modes=MODES, controls=CONTROLS, busy=True))
    assert "another program is using it" in outcome.results[0]
    assert (outcome.mode, outcome.controls_left) == (MODES[0], AS_FOUND)
