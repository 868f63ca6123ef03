"""A webcam and a composite grabber, through FFmpeg and the kernel's own vivid driver."""

import os
import re
import subprocess
import time
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

from appliance.capture.feed import LiveFeed
from hw.sources.camera import CameraOptions
from hw.sources.grabber import Grabber, GrabberOptions
from hw.sources.source import SourceError
from tests.support.waiting import until

WEBCAM, GRABBER = "/dev/video0", "/dev/video1"
# The grabber has two S-Video sockets and, like a real one, no scaler.
VIVID = "n_devs=2 node_types=1,1 num_inputs=1,2 input_types=0,0xa ccs_cap_mode=0,0"
DRIVER = Path("/sys/bus/platform/drivers/vivid")
SHAPES = {"ntsc": (480, 720), "pal": (576, 720)}
# The driver's test patterns. The last has black and white rows by turns. In PAL, the top of
# each has the wide-screen signal.
BLACK, WHITE, RED, STRIPES = 5, 6, 7, 15
NO_TEXT = 2
# Its white is video's 234, which is one short of the full range.
FULL = 254


def v4l2_ctl(device, *arguments):
    return subprocess.check_output(["v4l2-ctl", "--device", device, *arguments], text=True)


def control(device, **values):
    v4l2_ctl(device, "--set-ctrl", ",".join(f"{name}={value}" for name, value in values.items()))


@pytest.fixture(scope="module", autouse=True)
def driver():
    subprocess.run(["modprobe", "vivid", *VIVID.split()], check=True)


@pytest.fixture(autouse=True)
def new_devices():
    """Each test has both devices as they come, and must leave neither open nor mapped."""
    for device in WEBCAM, GRABBER:
        control(device, test_pattern=WHITE, osd_text_mode=NO_TEXT)
    yield
    held = [os.path.realpath(link) for link in Path("/proc/self/fd").iterdir()]
    assert "/dev/video" not in "".join([*held, Path("/proc/self/maps").read_text()])
    plug(False)
    plug(True)


def plug(plugged):
    (DRIVER / ("bind" if plugged else "unbind")).write_text("vivid.0")


@contextmanager
def opened(device, camera=None, colour=False, **options):
    camera = CameraOptions(**(camera or {"width": 320}))
    with closing(
        Grabber(device, GrabberOptions(**options), camera=camera, colour=colour)
    ) as source:
        source.open()
        yield source


def mode_of(device):
    said = v4l2_ctl(device, "--get-fmt-video", "--get-parm")
    found = re.search(r"(\d+)/(\d+).*?'(\w+)'.*second: *(\d+)", said, re.DOTALL)
    return found[3], int(found[1]), int(found[2]), int(found[4])


@pytest.mark.parametrize("found", SHAPES)
@pytest.mark.parametrize("wanted", ["auto", *SHAPES])
def test_a_grabber_gives_the_standard_asked_for_whichever_it_was_left_in(found, wanted):
    v4l2_ctl(GRABBER, "--set-standard", found)
    with opened(GRABBER, standard=wanted) as grabber:
        luma = grabber.read().luma
        assert grabber.exposure_range is None
    assert (luma.shape, luma[2:].min()) == (SHAPES.get(wanted, SHAPES[found]), FULL)


@pytest.mark.parametrize("standard", SHAPES)
@pytest.mark.parametrize("pixel_format", ["auto", "yuyv", "uyvy"])
def test_a_grabbers_luma_has_its_full_range_and_its_fields_unmixed(pixel_format, standard):
    control(GRABBER, test_pattern=STRIPES)
    with opened(GRABBER, standard=standard, pixel_format=pixel_format) as grabber:
        luma = grabber.read().luma
    assert (luma.dtype, luma.flags.c_contiguous) == (np.uint8, True)
    assert sorted(np.unique(luma[top::2]).tolist() for top in (2, 3)) == [[0], [FULL]]


@pytest.mark.parametrize("device", [WEBCAM, GRABBER])
def test_colour_outlasts_the_device(device):
    control(device, test_pattern=RED)
    with opened(device, colour=True) as source:
        frame = source.read()
    assert np.abs(frame.colour()[2:] - np.array([255, 0, 0])).max() <= 5


def test_the_socket_is_selected():
    with opened(GRABBER, input=1):
        assert "input : 1" in v4l2_ctl(GRABBER, "--get-input")


@pytest.mark.parametrize(
    ("camera", "mode"),
    [
        ({}, (640, 480, 25)),
        ({"width": 640, "fps": 15}, (640, 480, 15)),
        ({"width": 640, "height": 360, "fps": 25}, (640, 360, 25)),
        ({"width": 1920, "fps": 10}, (1280, 720, 10)),
    ],
)
def test_a_webcam_gets_the_mode_that_is_fast_enough_and_then_nearest_in_size(camera, mode):
    with opened(WEBCAM, {"width": 1280} | camera) as webcam:
        luma = webcam.read().luma
        assert mode_of(WEBCAM)[1:] == mode
    assert (luma.shape[::-1], luma[2:].min()) == (mode[:2], FULL)


def test_a_webcam_with_gain_but_no_shutter_keeps_its_own_exposure():
    before = v4l2_ctl(WEBCAM, "--get-ctrl", "gain_automatic")
    with opened(WEBCAM) as webcam:
        assert (webcam.read().exposure, webcam.exposure_range) == (None, None)
        assert v4l2_ctl(WEBCAM, "--get-ctrl", "gain_automatic") == before


@pytest.mark.parametrize("device", [WEBCAM, GRABBER])
def test_a_reader_that_fell_behind_gets_no_stale_frame(device):
    with opened(device) as source:
        source.read()
        time.sleep(0.2)
        control(device, test_pattern=BLACK)
        time.sleep(0.2)
        assert source.read().luma[2:].max() == 0


def test_a_damaged_frame_costs_only_itself():
    with opened(GRABBER) as grabber:
        for _ in range(3):
            control(GRABBER, inject_v4l2_buf_flag_error=1)
            assert [grabber.read().luma[2:].min() for _ in range(3)] == [FULL] * 3


def test_a_device_that_falls_silent_times_out():
    with opened(GRABBER) as grabber, pytest.raises(SourceError, match="no whole frame for 3 s"):
        control(GRABBER, percentage_of_dropped_buffers=100)
        for _ in range(5):
            grabber.read()


@pytest.mark.parametrize(
    ("device", "second"),
    [
        (WEBCAM, {}),
        (WEBCAM, {"camera": {"width": 640, "fps": 15}}),
        (GRABBER, {}),
        (GRABBER, {"standard": "pal"}),
        (GRABBER, {"standard": "ntsc"}),
        (GRABBER, {"input": 1}),
    ],
)
def test_a_busy_device_is_named_and_its_user_is_not_disturbed(device, second):
    with opened(device) as first:
        shape, mode = first.read().luma.shape, mode_of(device)
        with (
            pytest.raises(SourceError, match="another program is using it"),
            opened(device, **second),
        ):
            pass
        assert (first.read().luma.shape, mode_of(device)) == (shape, mode)


@pytest.mark.parametrize(
    ("device", "options"),
    [(GRABBER, {"input": 2}), (GRABBER, {"pixel_format": "mjpeg"}), (WEBCAM, {"input": 1})],
)
def test_a_choice_that_the_device_lacks_is_named(device, options):
    with pytest.raises(SourceError, match="may lack the chosen"), opened(device, **options):
        pass


@pytest.mark.parametrize(
    "failure", ["vidioc_reqbufs_error", "vidioc_qbuf_error", "vidioc_streamon_error"]
)
def test_a_driver_that_fails_to_start_can_be_opened_again(failure):
    control(GRABBER, **{f"inject_{failure}": 1})
    with pytest.raises(SourceError, match=f"cannot open {GRABBER}"), opened(GRABBER):
        pass
    with opened(GRABBER) as grabber:
        assert grabber.read().luma[2:].min() == FULL


@contextmanager
def streaming(device):
    with closing(
        LiveFeed(Grabber(device, GrabberOptions(), camera=CameraOptions(width=320)))
    ) as feed:
        feed.start()
        until(lambda: feed.take(0.1))
        yield feed


@pytest.mark.parametrize("device", [WEBCAM, GRABBER])
def test_a_device_that_is_unplugged_while_it_streams_is_reported_and_comes_back(device):
    with streaming(device) as feed:
        plug(False)
        assert until(lambda: feed.fault) == f"lost {device}: No such device; is it plugged in?"
        until(lambda: feed.fault.endswith("No such file or directory; is it plugged in?"))
        plug(True)
        until(lambda: not feed.fault)
        until(lambda: feed.take(0.1))


def test_a_stream_that_breaks_is_reported_and_started_again():
    with streaming(GRABBER) as feed:
        control(GRABBER, inject_fatal_streaming_error=1)
        assert until(lambda: feed.fault) == f"lost {GRABBER}: Input/output error"
        until(lambda: not feed.fault)
