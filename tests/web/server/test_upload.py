"""Importing over HTTP: the upload, its limits, and the process that does the work."""

import errno
import io
import json
import os
import socket
import tempfile
from contextlib import ExitStack, suppress
from http.client import HTTPResponse
from pathlib import Path

import pytest

from appliance.catalog.importer.job import Order
from appliance.core import disk
from appliance.core.errors import StorageError
from tests.support.waiting import TIMEOUT, until
from tests.support.web import BEARER, PASSWORD, ask, ean, outcome, product_file, status_of
from web.auth.caller import DISPLAY_ADDRESS
from web.contracts import Shop
from web.server import listener, upload

OWNER = f"Authorization: Bearer {PASSWORD}\r\n"
WAITS = "Expect: 100-continue\r\n"
SMALL = product_file(3)


@pytest.fixture
def call(station, service, monkeypatch):
    """Gives status and JSON. No timeout frees a thread here, so a test that needs one fails."""
    monkeypatch.setattr(listener, "CLIENT_TIMEOUT", 10 * TIMEOUT)
    station.lock()
    station.show()
    station.serve(Shop(products=service))

    def call(body=None, query="", headers=BEARER, path=upload.IMPORT):
        method = "GET" if body is None else "POST"
        with ask("127.0.0.1", station.port, f"{path}?{query}", headers, method, body) as reply:
            return reply.status, json.load(reply)

    return call


@pytest.fixture
def begin(station, call):
    """Sends the headers of an upload, and as much of its body as is given."""

    def begin(size, headers=OWNER, body=b""):
        client = socket.create_connection(("127.0.0.1", station.port), TIMEOUT)
        head = f"POST {upload.IMPORT} HTTP/1.1\r\nContent-Length: {size}\r\n{headers}\r\n"
        crowd.enter_context(client).sendall(head.encode() + body)
        return client

    with ExitStack() as crowd:
        yield begin


def status(client):
    """Unlike HTTPResponse, this does not pass over a 100."""
    return int(client.recv(12, socket.MSG_WAITALL | socket.MSG_PEEK)[9:])


def answer(client):
    with HTTPResponse(client) as reply:
        reply.begin()
        return reply.status, json.load(reply)


def nameless_files(folder):
    """The sizes of those that this process holds there."""
    sizes = []
    for descriptor in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            if descriptor.readlink().parent == folder and not descriptor.stat().st_nlink:
                sizes.append(descriptor.stat().st_size)
    return sizes


def test_a_file_far_past_the_limit_of_other_requests(call, service):
    file = product_file(10_000)
    assert len(file) > 4 * listener.LARGEST_BODY
    assert call()[1]["state"] == "idle"
    code, started = call(file, "name=list.csv")
    assert (code, started["state"], started["name"]) == (202, "reading", "list.csv")
    outcome(service)
    assert call()[1]["counts"] == {"added": 10_000, "changed": 0, "unchanged": 0, "removed": 0}
    assert service.get(ean(10_000)).name == "Item 10000"


def test_a_workbook_is_known_without_its_name(call, service):
    book, saved = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    for row in ["EAN", "Name", "Price"], [int(ean(1)), "Tea", 1.1]:
        book.active.append(row)
    book.save(saved)
    call(saved.getvalue())
    assert (outcome(service).state, str(service.get(ean(1)).price)) == ("done", "1.10")


@pytest.mark.parametrize(("query", "left"), [("", 4), ("mode=update", 4), ("mode=replace", 3)])
def test_it_replaces_only_when_told_to(call, service, query, left):
    service.add({"barcode": ean(9), "name": "Old"})
    call(SMALL, query)
    assert (outcome(service).state, service.count()) == ("done", left)


def test_the_choices_reach_the_import(call, service):
    file = f"barcode;name;price\n{ean(1)};Чай;1.250\n".encode("koi8-r")
    call(file, "encoding=koi8-r&decimal=comma")
    assert outcome(service).state == "done"
    assert (service.get(ean(1)).name, str(service.get(ean(1)).price)) == ("Чай", "1250.00")


def test_a_refusal_has_rows_and_causes(call, service):
    call(SMALL + b"9.52123E+12,Tea,1.00\n")
    assert outcome(service).state == "refused"
    (problem,) = call()[1]["problems"]
    assert (problem["row"], "9.52123E+12" in problem["cause"], service.count()) == (5, True, 0)


@pytest.mark.parametrize("encoding", ["klingon", "--replace", "hex"])
def test_an_encoding_that_is_none_is_refused(call, service, encoding):
    call(SMALL, f"encoding={encoding}")
    assert encoding in outcome(service).problems[0]["cause"]


@pytest.mark.parametrize("query", ["mode=wipe", "decimal=;", "encoding=a%00b"])
def test_a_wrong_choice_is_named(call, query):
    code, body = call(SMALL, query)
    assert (code, body["error"].split()[0]) == (400, query.partition("=")[0])


def test_what_is_no_file(call, begin):
    assert call(b"") == (400, {"error": "the file is empty"})
    assert call(SMALL, headers=BEARER | {"Content-Type": "multipart/form-data"})[0] == 415
    assert {status(begin(size)) for size in ("-1", "many", "")} == {400}
    assert status(begin(9, OWNER + "Transfer-Encoding: chunked\r\n")) == 411


def test_only_the_owner_with_a_file_within_the_limit_is_asked_to_send(begin, service):
    assert status(begin(service.largest_file, WAITS)) == 401
    assert status(begin(service.largest_file + 1, OWNER + WAITS)) == 413
    assert service.last_import().state == "idle"
    client = begin(len(SMALL), OWNER + WAITS)
    assert status(client) == 100
    client.sendall(SMALL)
    assert answer(client)[0] == 202


def test_strangers_hold_no_thread_and_no_disk(station, begin, call, tmp_path):
    for _ in range(80):  # More than there are threads.
        assert status(begin(1_000_000, "", b"barcode")) == 401
    assert status_of(DISPLAY_ADDRESS, station.port, upload.IMPORT, BEARER, "POST", SMALL) == 403
    assert call(SMALL, headers=BEARER | {"Origin": "http://other.example"})[0] == 403
    assert (call()[1]["state"], nameless_files(tmp_path)) == ("idle", [])


def test_a_sender_that_does_not_wait_still_learns_why_it_was_refused(call, service):
    service.largest_file = 1_000_000
    code, body = call(bytes(20_000_000))  # More than the sockets hold.
    assert (code, body) == (
        413,
        {"error": "the file has 20,000,000 bytes, and the limit is 1,000,000"},
    )


def test_a_refused_body_is_not_taken_for_a_request(begin, service):
    service.add({"barcode": ean(1), "name": "Stays"})
    request = f"DELETE /api/products/{ean(1)} HTTP/1.1\r\n{OWNER}\r\n".encode()
    client = begin(service.largest_file + 1, body=request)
    assert answer(client)[0] == 413
    client.sendall(request)
    assert (client.recv(1), service.count()) == (b"", 1)


def test_a_refused_sender_is_not_listened_to_for_ever(station, begin):
    client = begin(10**9, "")
    assert (answer(client)[0], client.recv(1)) == (401, b"")
    station.clock.sleep(listener.CLIENT_TIMEOUT + 1)
    with pytest.raises(ConnectionError):
        until(lambda: client.sendall(b"more"))


def test_an_upload_goes_to_the_disk_and_one_that_breaks_off_leaves_nothing(
    begin, call, service, tmp_path
):
    names = sorted(tmp_path.iterdir())
    client = begin(400_000, body=bytes(200_000))
    until(lambda: call()[1]["fraction"] == 0.5)
    (size,) = nameless_files(tmp_path)
    assert size > 150_000 and sorted(tmp_path.iterdir()) == names
    assert answer(begin(9))[0] == 409
    client.close()
    assert "nothing was changed" in outcome(service).error
    assert nameless_files(tmp_path) == []
    assert call(SMALL)[0] == 202


@pytest.mark.parametrize(("seconds", "expected"), [(4, 202), (6, 400)])
def test_a_sender_must_keep_up(station, begin, service, seconds, expected):
    client = begin(5 * upload.SLOWEST + 1, body=bytes(5 * upload.SLOWEST))
    until(lambda: (service.last_import().fraction or 0) > 0.9999)
    station.clock.sleep(upload.HEAD_START + seconds)
    client.sendall(b"\n")
    assert answer(client)[0] == expected


def test_an_upload_leaves_the_history_its_room(begin, monkeypatch):
    monkeypatch.setattr(disk, "free_bytes", lambda folder: 30_000_000)
    code, body = answer(begin(20_000_000))
    assert (code, "30 MB that are free" in body["error"]) == (507, True)


def test_a_disk_that_fails_is_named(call, service, monkeypatch):
    def read_only(**_):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    monkeypatch.setattr(tempfile, "TemporaryFile", read_only)
    code, body = call(SMALL)
    assert (code, "Read-only" in body["error"], service.last_import().state) == (
        503,
        True,
        "failed",
    )


def test_while_one_runs_the_list_can_be_read_and_not_changed(call, service, gate):
    call(SMALL)
    until(lambda: call()[1]["rows"] == 5000)
    assert call(SMALL)[0] == 409
    assert call(json.dumps({"barcode": ean(9), "name": "Tea"}), path="/api/products")[0] == 409
    assert call(path="/api/products")[1]["total"] == 0
    gate.open()
    assert (outcome(service).state, service.count()) == ("done", 3)


def test_a_process_that_dies_is_reported_and_the_next_can_start(call, service, gate):
    gate.crash()
    call(SMALL)
    assert "broke off (MemoryError)" in outcome(service).error
    gate.open()
    call(SMALL)
    assert outcome(service).state == "done"


def test_stopping_during_an_upload(station, begin, service, tmp_path):
    begin(400_000, body=bytes(200_000))
    until(lambda: service.last_import().fraction)
    station.hang_up()
    assert (service.last_import().state, nameless_files(tmp_path)) == ("failed", [])


def test_stopping_during_an_import(call, service, gate):
    call(SMALL)
    until(lambda: service.last_import().rows)
    service.close()
    assert ("signal 9" in service.last_import().error, service.count()) == (True, 0)
    with pytest.raises(StorageError, match="stopping"):
        service.start_import([SMALL], Order(size=len(SMALL)))
