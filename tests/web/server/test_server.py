"""The long responses, through the real server."""

import io
import json
import threading
from itertools import islice
from unittest.mock import Mock

import pytest
from PIL import Image

from appliance.core.errors import StationError
from tests.support.common import request
from tests.support.web import block
from web.events import ScanFeed
from web.options import WebOptions
from web.server.page_server import PageServer


def next_scan(response):
    while "data" not in (event := block(response)):
        assert not response.isclosed()
    scan = json.loads(event["data"])
    assert (event["event"], int(event["id"])) == ("scan", scan["id"])
    return scan["text"]


def next_picture(response):
    jpeg = response.read(int(block(response)["Content-Length"]))
    assert response.read(11) == b"\r\n--frame\r\n"
    return Image.open(io.BytesIO(jpeg))


def test_events_begin_with_the_next_scan_and_cannot_be_forged_by_one(served):
    served.scan("old")
    forgery = "a\n\nevent: scan\ndata: {}"
    with request(served.port, "/api/events") as events:
        assert block(events)["id"] == "1"
        served.scan(forgery, "b")
        assert [next_scan(events), next_scan(events)] == [forgery, "b"]


@pytest.mark.parametrize(
    ("query", "headers", "first"),
    [
        ("?after=0", {}, "a"),
        ("?after=0", {"Last-Event-ID": "1"}, "b"),
        ("?after=999", {}, "c"),
    ],
)
def test_events_resume(served, query, headers, first):
    served.scan("a", "b")
    with request(served.port, f"/api/events{query}", **headers) as events:
        served.scan("c")
        assert next_scan(events) == first


def test_the_stream_is_motion_jpeg_of_the_newest_frame(served):
    served.show(50)
    with request(served.port, "/stream.mjpg") as stream:
        assert stream.headers["Content-Type"] == "multipart/x-mixed-replace; boundary=frame"
        picture = next_picture(stream)
        assert (picture.format, picture.size) == ("JPEG", (640, 480))
        assert picture.getpixel((9, 9)) == 50
        served.show(200)
        assert any(next_picture(stream).getpixel((9, 9)) == 200 for _ in range(30))


def reader_of(history):
    return lambda after: history.oldest(after=after)


def test_a_scan_that_has_left_the_history_does_not_set_a_listener_spinning(station):
    station.monitor.post_scan(7)
    rests, closing = [], threading.Event()
    closing.wait = rests.append
    feed = ScanFeed(station.monitor, reader_of(station.history), closing, station.clock)
    assert list(islice(feed.follow(0), 3)) == [None] * 3
    assert len(rests) == 2


def test_listeners_share_each_reading_of_the_history(station):
    history = Mock(wraps=station.history)
    feed = ScanFeed(station.monitor, reader_of(history), threading.Event(), station.clock)
    listeners = [feed.follow(0) for _ in range(5)]
    assert [next(listener) for listener in listeners] == [None] * 5
    scan = station.scan("a")
    assert [next(listener) for listener in listeners] == [scan] * 5
    assert history.oldest.call_count == 2


def test_a_listener_far_behind_catches_up_without_a_pause(station, monkeypatch):
    monkeypatch.setattr("web.events._BATCH", 2)
    station.scan(*"abcde")
    feed = ScanFeed(station.monitor, reader_of(station.history), threading.Event(), station.clock)
    assert [scan and scan.text for scan in islice(feed.follow(0), 6)] == [*"abcde", None]


def test_a_port_in_use(served):
    with pytest.raises(StationError, match="choose another port"):
        PageServer(WebOptions(port=served.port), served.monitor, served.history)
