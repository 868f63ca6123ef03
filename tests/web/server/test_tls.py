"""HTTPS with the station's own certificate, on the same port as plain HTTP."""

import json
import socket
import ssl
import stat
from contextlib import closing
from http.client import HTTPSConnection

import pytest

from tests.support.waiting import TIMEOUT
from tests.support.web import BEARER, PAGE, PASSWORD, ask, outcome, product_file, status_of
from web.contracts import Shop
from web.server.tls import FILE_NAME


@pytest.fixture
def secure(station, service, tmp_path):
    station.folder = tmp_path
    station.lock()
    station.show()
    station.serve(Shop(products=service), https=True)
    return station


def connect(station):
    """It trusts that certificate alone, and checks its name."""
    context = ssl.create_default_context(cafile=station.folder / FILE_NAME)
    return closing(HTTPSConnection("localhost", station.port, timeout=TIMEOUT, context=context))


def test_requests_uploads_and_streams_are_encrypted(secure, service, caplog):
    with connect(secure) as connection:
        for _ in range(3):
            connection.request("GET", "/api/status", headers=BEARER)
            assert json.load(connection.getresponse())["station"] == "till"
        connection.request("POST", "/api/products/import", product_file(5000), BEARER)
        assert connection.getresponse().status == 202
    assert (outcome(service).state, outcome(service).rows) == ("done", 5000)
    with connect(secure) as connection:
        connection.request("GET", "/stream.mjpg", headers=BEARER)
        with connection.getresponse() as stream:
            assert b"image/jpeg" in stream.read(200)
    for grey in range(9):
        secure.show(grey)
    secure.hang_up()
    assert [record for record in caplog.records if record.levelname != "INFO"] == []


def test_stalled_and_garbled_handshakes_hold_nobody_up(secure, caplog):
    stalled = [socket.create_connection(("127.0.0.1", secure.port)) for _ in range(60)]
    for number, client in enumerate(stalled):
        client.sendall(b"\x16\x03\x01\x02" if number % 2 else b"\x16" + bytes(range(99)))
    with connect(secure) as connection:
        connection.request("GET", "/api/status", headers=BEARER)
        assert connection.getresponse().status == 200
    for client in stalled:
        client.close()
    assert [record for record in caplog.records if record.levelname != "INFO"] == []


def test_the_certificate_is_private_and_lasts_and_a_damaged_one_is_replaced(secure):
    path = secure.folder / FILE_NAME
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    for content, is_kept in (path.read_bytes(), True), (b"rubbish", False):
        secure.hang_up()
        path.write_bytes(content)
        secure.serve(https=True)
        assert (path.read_bytes() == content) is is_kept
        with connect(secure) as connection:
            connection.connect()


@pytest.mark.parametrize("path", ["/", "/login", "/api/scans?q=a%20b", "/stream.mjpg", "/none"])
def test_a_plain_request_from_the_network_is_sent_there(station, path):
    station.lock()
    client = station.app(https=True).test_client()
    headers = {"X-Forwarded-Proto": "https", **BEARER}
    client.environ_base["REMOTE_ADDR"] = "192.0.2.7"
    reply = client.get(f"http://192.0.2.1:8080{path}", headers=headers)
    assert (reply.status_code, reply.location) == (307, f"https://192.0.2.1:8080{path}")


def test_the_display_and_local_programs_need_no_certificate(secure):
    assert status_of("127.0.0.2", secure.port, "/kiosk", PAGE) == 200
    assert status_of("127.0.0.1", secure.port, "/api/status", BEARER) == 200
    assert status_of("127.0.0.1", secure.port, "/", PAGE) == 307


def test_a_session_that_began_unencrypted_ends(station, tmp_path):
    station.folder = tmp_path
    station.lock()
    station.serve()
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    with ask("127.0.0.1", station.port, "/login", form, "POST", f"password={PASSWORD}") as reply:
        name, token = reply.getheader("Set-Cookie").partition(";")[0].split("=")
    station.hang_up()
    station.serve(https=True)
    with connect(station) as connection:
        connection.request("GET", "/api/status", headers={"Cookie": f"{name}_tls={token}"})
        assert connection.getresponse().status == 401


def test_the_name_alone_leads_to_the_page_unless_that_port_is_taken(station, tmp_path, caplog):
    station.folder = tmp_path
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        station.serve(https=True, redirect_port=port)
        assert "no redirect" in caplog.text
        assert status_of("127.0.0.1", station.port, "/api/status") == 200
    station.hang_up()
    station.serve(https=True, redirect_port=port)
    for given, host in ("till.local",) * 2, (f"[::1]:{port}", "[::1]"):
        with ask("127.0.0.1", port, "/api/status", {"Host": given}) as reply:
            assert reply.headers["Location"] == f"https://{host}:{station.port}/"
