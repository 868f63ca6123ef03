"""A scan that a receiver will never take, beside a receiver that takes none for now."""

import shutil
import subprocess
import sys
import threading
from urllib.parse import unquote

import pytest
from flask import Flask
from werkzeug.serving import make_server

from appliance.outputs.network.forwarder import Backoff
from tests.support.common import Lines
from tests.support.receiver import status
from tests.support.waiting import free_port, until

NGINX = shutil.which("nginx") or shutil.which("nginx", path=f"{sys.prefix}/bin:/usr/sbin")


def refusing(code, taken):
    """An answer that takes only what has no "bad" in its path."""

    def answer(handler):
        if "bad" not in handler.path:
            taken.append(handler.path[1:])
        handler.wfile.write(status(code if "bad" in handler.path else 200))

    return answer


@pytest.mark.parametrize("code", [308, 400, 404, 405, 409, 413, 414, 422])
def test_a_scan_that_is_always_refused_is_missed_and_the_rest_arrive_once(till, receiver, code):
    receiver.usual = refusing(code, taken := [])
    till.webhook(f"{receiver.url}/{{text}}")
    till.scan("bad", "a", "b", "bad", "bad", "c")
    state = till.caught_up()
    assert (taken, state.delivered, state.missed) == (["a", "b", "c"], 3, 3)
    till.stop()
    assert till.position("webhook") == 6


def test_no_run_of_refused_scans_is_too_long(till, receiver):
    receiver.usual = refusing(404, taken := [])
    till.webhook(f"{receiver.url}/{{text}}")
    till.scan(*["bad"] * 50, "a")
    assert (till.caught_up().missed, taken) == (50, ["a"])


def test_the_next_scan_does_not_wait_for_the_pause_nor_is_it_left_by_a_recording(till, receiver):
    receiver.usual = refusing(405, taken := [])
    till.webhook(f"{receiver.url}/{{text}}", Backoff(3600, 3600))
    till.scan("bad")
    till.output.drain()
    assert till.failing("scan 1 with 405").backlog == 1
    till.scan("a", "b")
    till.output.drain()
    assert taken == ["a", "b"]


@pytest.mark.parametrize("code", [302, 400, 401, 403, 404, 405, 410, 429, 500, 503])
def test_a_receiver_that_takes_nothing_for_a_while_loses_nothing(till, receiver, code):
    till.webhook(receiver.url)
    till.scan("a")
    till.caught_up()
    receiver.usual = status(code)
    till.scan(*"bcdef")
    until(lambda: receiver.ids.count(2) > 3)
    assert (till.failing().backlog, till.output.state().missed) == (5, 0)
    till.stop()
    receiver.usual = status(200)
    receiver.requests.clear()
    till.webhook(receiver.url)
    assert till.caught_up().delivered == 5
    assert receiver.ids[-5:] == [2, 3, 4, 5, 6]


def test_a_receiver_that_returns_while_later_scans_are_offered_loses_nothing(till, receiver):
    till.webhook(receiver.url)
    till.stop()
    till.scan(*"abcd")
    receiver.script += [status(404)] * 3
    till.webhook(receiver.url)
    state = till.caught_up()
    assert (receiver.ids, state.delivered, state.missed) == ([1, 1, 2, 3, 1, 2, 4], 4, 0)


def test_a_router_that_cannot_take_a_slash_gets_the_rest(till):
    app, taken = Flask("stock"), []
    app.post("/by-barcode/<code>/add")(lambda code: taken.append(code) or "")
    app.get("/<path:page>", endpoint="page")(lambda page: "")
    server = make_server("127.0.0.1", 0, app)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        till.webhook(f"http://127.0.0.1:{server.port}/by-barcode/{{barcode}}/add")
        till.scan("1", "https://a.example/win", "A/7", "2")
        assert (till.caught_up().missed, taken) == (2, ["1", "2"])
    finally:
        server.shutdown()


@pytest.fixture
def proxy(receiver, tmp_path):
    """The URL of an nginx that passes /stock/ on to the receiver's /api/, and the rest as it is."""
    if not NGINX:
        pytest.skip("needs nginx")
    kinds, port = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"), free_port()
    folders = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (tmp_path / "nginx.conf").write_text(
        "daemon off; pid nginx.pid; error_log stderr notice; events {}"
        f" http {{ access_log off; {folders} server {{ listen 127.0.0.1:{port};"
        f" location /stock/ {{ proxy_pass {receiver.url}/api/; }}"
        f" location / {{ proxy_pass {receiver.url}/; }} }} }}"
    )
    command = [NGINX, "-p", tmp_path, "-c", "nginx.conf", "-e", "stderr"]
    nginx = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    try:
        Lines(nginx.stderr).expect("start worker process")
        yield f"http://127.0.0.1:{port}"
    finally:
        nginx.terminate()
        nginx.wait()


def test_no_scan_changes_the_path_that_nginx_passes_on(till, receiver, proxy):
    dotted = ["..", ".", "../x", "x/..", "a/../../../other", "x/./y", "..\\x", "..;x"]
    plain = ["...", "..x", "1.5", "%2E%2E", "x?y"]
    till.webhook(f"{proxy}/stock/codes/{{text}}/add")
    till.scan(*dotted, *plain)
    assert till.caught_up().missed == len(dotted)
    paths = [unquote(request.path) for request in receiver.requests]
    assert paths == [f"/api/codes/{text}/add" for text in plain]


def test_dots_are_judged_in_the_whole_path_and_are_harmless_in_a_query(till, receiver):
    till.webhook(f"{receiver.url}/.{{gtin}}./x")
    till.scan("no number")
    assert till.caught_up().missed == 1
    till.stop()
    till.webhook(f"{receiver.url}/x?code=/{{text}}")
    till.scan("..")
    till.caught_up()
    assert [request.path for request in receiver.requests] == ["/x?code=/.."]
