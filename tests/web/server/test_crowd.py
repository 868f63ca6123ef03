"""Many clients at once, stalled ones among them. bench/viewers.py measures what they cost."""

import socket
from collections import Counter
from contextlib import ExitStack, suppress
from http.client import HTTPResponse

import numpy as np
import pytest

from tests.support.common import get_json, request
from tests.support.waiting import TIMEOUT
from web.routes.scans import MAX_LARGE_PAGES
from web.server import listener
from web.server.listener import CLIENT_TIMEOUT, LARGEST_BODY, LARGEST_HEAD, MOST_WAITING

HEALTH = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"
POST = b"POST /login HTTP/1.1\r\nContent-Length: %d\r\n\r\n"


@pytest.fixture
def dial(station, monkeypatch):
    """Connects and sends. No timeout frees a thread here, so a test that needs one fails."""
    monkeypatch.setattr(listener, "CLIENT_TIMEOUT", 10 * TIMEOUT)
    monkeypatch.setattr(listener, "_UNANSWERED_MS", 0)
    station.show(np.random.default_rng(0).integers(0, 256, (480, 640)))  # Fills any buffer.
    station.serve(max_viewers=3)

    def dial(sent=b""):
        client = crowd.enter_context(socket.socket())
        client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2048)
        client.settimeout(TIMEOUT)
        client.connect(("127.0.0.1", station.port))
        client.sendall(sent)
        return client

    with ExitStack() as crowd:
        yield dial


def get(path):
    return HEALTH.replace(b"/healthz", path.encode())


def status(client):
    """Reads the start of the reply, and no more."""
    return int(client.recv(12, socket.MSG_WAITALL)[9:])


def is_dropped(client):
    with suppress(ConnectionResetError):
        return client.recv(1) == b""
    return True


def test_fifty_who_never_read_and_fifty_who_never_finish_asking(station, dial):
    for unfinished in [b"", b"GET /str", HEALTH[:-2], POST % 9 + b"pass", b"\r\n" * 3] * 10:
        dial(unfinished)
    for path, slots in ("/stream.mjpg", 3), ("/api/events", 6):
        clients = [dial(get(path)) for _ in range(25)]
        assert Counter(map(status, clients)) == {200: slots, 503: 25 - slots}
        with request(station.port, path) as refusal:
            assert refusal.headers["Retry-After"] == "5"
            assert f"the limit is {slots}" in refusal.read().decode()
    station.scan("meanwhile")
    assert get_json(station.port, "/healthz")[0] == 200
    assert get_json(station.port, "/api/scans")[1]["scans"][0]["text"] == "meanwhile"
    station.hang_up()
    with pytest.raises(ConnectionRefusedError):
        get_json(station.port, "/healthz")


def test_a_stalled_viewer_does_not_hold_up_another(station, dial):
    assert status(dial(get("/stream.mjpg"))) == 200
    with request(station.port, "/stream.mjpg") as stream:
        assert stream.read(300_000).count(b"image/jpeg") > 1


def test_large_pages_that_nobody_reads(station, dial):
    station.scan(*["x" * 4000] * 50)
    answers = Counter(status(dial(get("/api/scans"))) for _ in range(40))
    assert answers == {200: MAX_LARGE_PAGES, 503: 40 - MAX_LARGE_PAGES}
    assert get_json(station.port, "/healthz")[0] == 200


def test_clients_that_keep_asking_and_never_read_hold_no_thread(station, dial):
    for _ in range(30):  # More than there are threads.
        dial(HEALTH * 100)
    for _ in range(100):  # Their requests take turns with these.
        assert get_json(station.port, "/healthz")[0] == 200


def test_a_request_may_come_in_pieces_and_another_behind_it(dial):
    client = dial()
    for byte in HEALTH + HEALTH[:9]:
        client.send(bytes([byte]))
    for rest in HEALTH[9:], b"":
        with HTTPResponse(client) as response:
            response.begin()
            assert b"scanning" in response.read()
        client.sendall(rest)


def test_a_request_that_trickles_on_is_dropped(station, dial, monkeypatch):
    client = dial(HEALTH[:9])
    for _ in range(2):  # By now the server has seen the first piece.
        get_json(station.port, "/healthz")
    monkeypatch.setattr(listener, "CLIENT_TIMEOUT", CLIENT_TIMEOUT)
    station.clock.sleep(CLIENT_TIMEOUT + 1)
    client.sendall(HEALTH[9:10])
    assert is_dropped(client)


def test_too_many_idle_connections_cost_the_oldest_its_place(station, dial):
    clients = [dial() for _ in range(MOST_WAITING + 1)]
    assert is_dropped(clients[0])
    clients[-1].sendall(HEALTH)
    assert status(clients[-1]) == get_json(station.port, "/healthz")[0] == 200


@pytest.mark.parametrize(
    ("sent", "refusal"),
    [
        pytest.param(POST % (LARGEST_BODY + 1), 413, id="body"),
        pytest.param(b"GET /".ljust(LARGEST_HEAD + 1, b"a"), 414, id="address"),
        pytest.param(HEALTH[:-2] + b"Transfer-Encoding: chunked\r\n\r\n", 411, id="chunks"),
        pytest.param(b"GET / HTTP/1.1\n\n", 400, id="bare line feeds"),
    ],
)
def test_a_request_past_the_limits_is_refused_without_waiting_for_it(dial, sent, refusal):
    assert status(dial(sent)) == refusal
