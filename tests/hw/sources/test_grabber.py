"""The grabber, through FFmpeg's V4L2 input on a simulated driver, for what vivid cannot show."""

import numpy as np
import pytest

import decoder
from hw.sources.grabber import FRAME_TIMEOUT, Grabber, GrabberOptions
from hw.sources.source import SourceError
from tests.support.devices import TEXT, bars, flat
from tests.support.v4l2_rig import DAMAGED, GARBLED, ROWS, SHORT, UNPLUGGED, WIDTH, Device

# Video black and white, which reach the decoder as 0 and 255.
BLACK, WHITE = 16, 235
DARK, LIGHT = flat(BLACK, WIDTH, 480), flat(WHITE, WIDTH, 480)
# FFmpeg times the opening of a device by the real clock.
BRIEFLY = 0.2


def interlaced(standard):
    """A code that moves 9 pixels between the two fields."""
    look = {"size": (WIDTH, ROWS[standard]), "module": 4, "paper": WHITE, "ink": BLACK}
    frame = bars(**look)
    frame[1::2] = bars(offset=(9, 0), **look)[1::2]
    return frame


def levels(outcome):
    return [result if isinstance(result, str) else result.mean() for result in outcome.results]


@pytest.mark.parametrize("standard", ["ntsc", "pal"])
@pytest.mark.parametrize("layout", ["yuyv", "uyvy"])
def test_luma_arrives_with_its_fields_unmixed(play, layout, standard):
    sent = interlaced(standard)
    (luma,) = play(Device(layout=layout, standard=standard), [sent]).results
    assert (luma.dtype, luma.shape, luma.flags.c_contiguous) == (np.uint8, sent.shape, True)
    assert np.abs(luma - (sent - float(BLACK)) * 255 / (WHITE - BLACK)).max() <= 1
    for field in (luma[0::2], luma[1::2]):
        assert [code.text for code in decoder.decode(field)] == [TEXT]


@pytest.mark.parametrize("asked", ["yuyv", "uyvy"])
@pytest.mark.parametrize("layout", ["yuyv", "uyvy"])
def test_the_format_that_the_device_gives_counts_not_the_one_asked_for(play, layout, asked):
    assert levels(play(Device(layout=layout), [LIGHT], pixel_format=asked)) == [255]


@pytest.mark.parametrize("fault", [DAMAGED, SHORT])
def test_an_empty_packet_costs_only_its_own_frame(play, fault):
    outcome = play(Device(), [DARK], [fault, LIGHT], [DARK, fault], [fault] * 40 + [LIGHT])
    assert levels(outcome) == [0, 255, 0, 255]


def test_motion_jpeg_is_read_past_a_garbled_frame(play):
    outcome = play(Device(layout="mjpg"), [DARK], [GARBLED, LIGHT], pixel_format="mjpeg")
    assert levels(outcome) == [16, 235]  # JPEG already has the full range


def test_of_a_backlog_of_motion_jpeg_only_the_newest_frame_is_decoded(play):
    outcome = play(Device(layout="mjpg"), [DARK] * 30 + [LIGHT], [LIGHT] * 30 + [DARK, GARBLED])
    assert (levels(outcome), outcome.decoded) == ([235, 16], 1 + 2)


@pytest.mark.parametrize("arrivals", [[], [DAMAGED] * 20])
def test_a_device_that_stops_giving_whole_frames_times_out(play, arrivals):
    outcome = play(Device(), [LIGHT], arrivals)
    assert levels(outcome) == [
        255,
        "DEVICE gave no whole frame for 3 s; check the video cable, the input and the standard",
    ]
    assert outcome.waited == pytest.approx(FRAME_TIMEOUT, abs=0.01)


@pytest.mark.parametrize("standard", ["auto", "pal"])
def test_a_device_that_is_silent_from_the_start_times_out(play, standard):
    (message,) = play(Device(signal=False), [], standard=standard, timeout=BRIEFLY).results
    assert message.startswith("DEVICE gave no whole frame")


def test_unplugging_in_the_middle_of_a_backlog_leaves_no_buffer_in_use(play):
    outcome = play(Device(), [LIGHT], [DARK, DAMAGED, UNPLUGGED])
    assert levels(outcome) == [255, "lost DEVICE: No such device; is it plugged in?"]


def test_a_plain_file_is_not_a_device(tmp_path):
    (tmp_path / "notes").touch()
    with pytest.raises(SourceError, match="not a video device"):
        Grabber(str(tmp_path / "notes"), GrabberOptions()).open()


def test_reading_before_opening_is_an_error():
    with pytest.raises(SourceError, match="is not open"):
        Grabber("video0", GrabberOptions()).read()


@pytest.mark.parametrize(
    ("name", "value"), [("standard", "secam"), ("input", -1), ("pixel_format", "rgb")]
)
def test_a_bad_option_is_named(name, value):
    with pytest.raises(ValueError, match=f"^{name} must be"):
        GrabberOptions(**{name: value})


@pytest.mark.parametrize("layout", ["yuyv", "uyvy"])
def test_colour_is_kept_only_on_request_and_leaves_the_luma_as_it_is(play, layout):
    frame = flat(100, WIDTH, 480)
    frame[1::2] = 140
    grey, colour = (play(Device(layout=layout), [frame], [DARK], colour=c) for c in (False, True))
    assert grey.colours == [None, None]
    assert np.array_equal(grey.results, colour.results)
    # BT.601, for Cb 40 and Cr 220. Each field keeps its own brightness.
    assert np.abs(colour.colours[0][0::2] - np.array([245, 57, 0])).max() <= 3
    assert np.abs(colour.colours[0][1::2] - np.array([255, 104, 0])).max() <= 3
