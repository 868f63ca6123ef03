"""The long responses, through the real server."""

import io
import json
import socket
from contextlib import ExitStack

import pytest
from PIL import Image

from tests.appliance.support import get_json, request
from web.app import MAX_LISTENERS, MAX_VIEWERS
from web.options import WebOptions
from web.server import PageServer, ServerError


def block(response):
    """The fields up to the next empty line: of an event, or of a part's head."""
    lines = iter(lambda: response.readline().decode().strip(), "")
    return dict(line.split(": ", 1) for line in lines if ": " in line)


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


def test_a_full_house_refuses_more_still_answers_and_still_closes(served):
    served.show()
    with ExitStack() as crowd:
        for _ in range(40):  # Connections that say nothing, more than there are threads.
            crowd.enter_context(socket.create_connection(("127.0.0.1", served.port)))
        for path, seats in ("/stream.mjpg", MAX_VIEWERS), ("/api/events", MAX_LISTENERS):
            for _ in range(seats):
                assert crowd.enter_context(request(served.port, path)).status == 200
            status, body = get_json(served.port, path)
            assert status == 503
            assert body["error"].endswith(f"the limit is {seats}")
        assert get_json(served.port, "/healthz")[0] == 200
        served.hang_up()
        with pytest.raises(ConnectionRefusedError):
            get_json(served.port, "/healthz")


def test_a_port_in_use(served):
    with pytest.raises(ServerError, match="choose another port"):
        PageServer(WebOptions(port=served.port), served.monitor, served.history)
