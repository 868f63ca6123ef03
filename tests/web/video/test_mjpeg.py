import threading

import numpy as np
import pytest

from appliance.status.live import View
from decoder._sighting import Sighting
from tests.support.common import CORNERS, barcode
from web.video import overlay
from web.video.mjpeg import BUSY_INTERVAL, SHORTEST_INTERVAL, Picture

SCANLINE = ((100.0, 250.0), (400.0, 250.0))


@pytest.fixture
def encoded():
    """The grey level of each frame that has been encoded."""
    return []


@pytest.fixture
def watch(station, encoded):
    def encode(view):
        encoded.append(view.luma[0, 0])
        return b"grey %d" % view.luma[0, 0]

    picture = Picture(station.monitor, encode, station.clock, station.clock.sleep)

    def watch():
        stream = picture.stream(threading.Event())
        next(stream)
        return stream

    return watch


def test_only_frames_that_someone_takes_are_encoded(station, watch, encoded):
    for grey in range(10):
        station.show(grey)
    viewer = watch()
    assert b"grey 9" in next(viewer)
    viewer.close()
    station.show(10)
    assert encoded == [9]


def test_viewers_share_one_encoding(station, watch, encoded):
    viewers = [watch() for _ in range(3)]
    for grey in 1, 2:
        station.show(grey)
        assert all(b"grey %d" % grey in next(viewer) for viewer in viewers)
    assert encoded == [1, 2]


@pytest.mark.parametrize(("decoding", "interval"), [(0, SHORTEST_INTERVAL), (0.2, BUSY_INTERVAL)])
def test_encoding_keeps_to_its_own_rate_and_gives_way(station, watch, decoding, interval):
    viewer, times = watch(), []
    station.show(decoding=decoding)
    for grey in range(5):
        station.show(grey, decoding=decoding)
        next(viewer)
        times.append(station.clock())
    assert np.diff(times) == pytest.approx(interval)


def drawn(*sightings, size=(480, 640)):
    luma = np.full(size, 128, np.uint8)
    picture = np.asarray(overlay.annotated(View(luma, sightings)).convert("RGB"))
    assert (luma == 128).all()
    return picture


def share(colour, region):
    return (np.abs(region.astype(int) - colour).max(axis=-1) < 60).mean()


@pytest.mark.parametrize(("code", "colour"), [(barcode(), overlay.READ), (None, overlay.UNREAD)])
def test_outline_scanline_and_label(code, colour):
    picture = drawn(Sighting(CORNERS, (SCANLINE,), code))
    for line in picture[200, 105:395], picture[205:295, 400], picture[250, 105:395]:
        assert share(colour, line) == 1
    assert (picture[210:240, 110:390] == 128).all()
    assert (share(overlay.READ, picture[165:190, 180:320]) > 0.5) == (code is not None)


def test_a_large_frame_is_shrunk_with_its_overlay():
    picture = drawn(Sighting(CORNERS, (), None), size=(1080, 1920))
    assert picture.shape == (540, 960, 3)
    assert share(overlay.UNREAD, picture[100, 55:195]) == 1


def test_an_outline_outside_the_frame_is_left_out():
    assert (drawn(Sighting(CORNERS, (SCANLINE,), None), size=(12, 40)) == 128).all()


def test_captions():
    assert overlay.caption(barcode(addon="12", confidence=0.876)) == "9521234500018 +12   88%"
    assert overlay.caption(barcode("a\nb" + "c" * 80)) == "a?b" + "c" * 22 + "...   90%"


def test_an_ignored_code_is_grey():
    view = View(
        np.full((480, 640), 20, np.uint8), [Sighting(CORNERS, (), barcode())], None, [CORNERS]
    )
    picture = np.asarray(overlay.annotated(view))
    assert share(overlay.IGNORED, picture[200, 105:395]) == 1
    assert share(overlay.READ, picture) == 0


@pytest.mark.parametrize("style", ["outlines", "scanlines"])
def test_the_zone_is_drawn_and_the_rest_dimmed(style):
    view = View(np.full((480, 640), 200, np.uint8), [], zone=CORNERS)
    picture = np.asarray(overlay.annotated(view, style))
    assert share(overlay.ZONE, picture[200, 105:395]) == 1
    assert (picture[250, 250, 0], picture[250, 50, 0]) == (200, 90)
