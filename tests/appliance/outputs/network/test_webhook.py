"""The webhook against receivers that work, fail, stall and recover."""

import base64
import ssl

import pytest
from standardwebhooks import Webhook, WebhookVerificationError

from appliance.outputs.network.forwarder import Backoff
from appliance.outputs.position import Position
from tests.support.outputs_rig import Till
from tests.support.receiver import Receiver, endless, hang_up, stall, status
from tests.support.waiting import free_port, until

SECRET = "whsec_" + base64.b64encode(bytes(range(32))).decode()
AWKWARD = 'Kasse "Süd"/1.+#\u2028€'


class Asked(Backoff):
    """Notes what the receiver asks for, and does not wait."""

    def __init__(self):
        super().__init__()
        self.asked = []

    def pause(self, asked=0.0):
        self.asked.append(asked)
        return 0


def test_a_scan_is_posted_as_run_prints_it(till, receiver):
    till.webhook(f"{receiver.url}/hook/sésame?key=a%20b#part")
    (scan,) = till.scan('a\x1d"b"\r\né')
    state = till.caught_up()
    ((path, headers, body),) = receiver.requests
    assert (path, body) == ("/hook/s%C3%A9same?key=a%20b", scan.as_json().encode())
    assert headers["Host"] == f"127.0.0.1:{receiver.server_port}"
    assert (headers["Content-Type"], headers["webhook-id"]) == ("application/json", "till-1")
    assert not {"Authorization", "webhook-signature"} & set(headers)
    assert (state.name, state.target, state.delivered) == ("webhook", receiver.url, 1)


def test_a_receiver_that_is_absent_fails_stalls_and_recovers_gets_all_in_order(till, caplog):
    port = free_port()
    till.webhook(f"http://127.0.0.1:{port}/sesame", timeout_seconds=1)
    till.scan("a", "b", "c")
    assert till.failing("Connection refused").backlog == 3
    till.stop()
    with Receiver(port) as receiver:
        receiver.script += [status(500), status(500), status(204), stall, hang_up, status(400)]
        till.webhook(f"{receiver.url}/sesame", timeout_seconds=1)
        till.scan("d")
        state = till.caught_up()
    assert receiver.ids == [1, 1, 1, 2, 2, 2, 2, 3, 4]
    assert (state.cause, state.delivered, state.missed) == (None, 4, 0)
    assert [line.partition(f"{port} ")[2] for line in caplog.messages if receiver.url in line] == [
        "is failing: cannot connect: Connection refused",
        "is failing: it answered scan 1 with 500 Internal Server Error",
        "works again",
        "is failing: no answer within 1 s",
        "is failing: it closed the connection",
        "is failing: it answered scan 2 with 400 Bad Request",
        "works again",
    ]
    assert "sesame" not in caplog.text


def test_a_receiver_that_comes_up_later_needs_no_new_scan(till):
    port = free_port()
    till.webhook(f"http://127.0.0.1:{port}")
    till.scan("a")
    till.failing()
    with Receiver(port) as receiver:
        till.caught_up()
    assert receiver.ids == [1]


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (status(401), "401 Unauthorized: check the credentials"),
        (status(403), "403 Forbidden: check the credentials"),
        (status(429), "429 Too Many Requests"),
        (status(599), "with 599$"),
        (b"SSH-2.0-sesame\r\n", "not HTTP"),
        (endless(b"HTTP/1.1 200 OK\r\n", b"X: " + b"x" * 5000 + b"\r\n"), "too many headers"),
    ],
    ids=[
        "401",
        "403",
        "429",
        "599",
        "no HTTP",
        "flood of headers",
    ],
)
def test_the_position_stays_without_an_acknowledgement(till, receiver, answer, cause):
    receiver.usual = answer
    till.webhook(receiver.url, timeout_seconds=1)
    till.scan("a", "b")
    state = till.failing(cause)
    till.stop()
    assert (state.backlog, state.delivered, till.position("webhook")) == (2, 0, 0)
    assert set(receiver.ids) == {1}


def _close_unannounced(handler):
    handler.wfile.write(status(200))
    hang_up(handler)


@pytest.mark.parametrize(
    "answer",
    [
        b"HTTP/1.1 204 No Content\r\n\r\n",
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n",
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nrubbish\r\n",
        b"HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n" + status(202),
        endless(b"HTTP/1.0 200 OK\r\n\r\n", b"x" * 10_000),
        endless(b"HTTP/1.1 200 OK\r\nContent-Length: 999999999999\r\n\r\n", b"x" * 10_000),
        b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\nContent-Encoding: gzip\r\n\r\nok",
        b"HTTP/1.1 200 OK\r\nContent-Length: 0\r\nno header\r\n\r\n",
        _close_unannounced,
    ],
    ids=[
        "204",
        "chunks",
        "bad chunks",
        "hints",
        "1.0",
        "flood",
        "bad gzip",
        "bad header",
        "closes",
    ],
)
def test_a_2xx_counts_whatever_follows_it(till, receiver, answer, caplog):
    receiver.usual = answer
    till.scan("a", "b", "c")
    (till.folder / "outputs").mkdir()
    (till.folder / "outputs/webhook").write_text("")
    caplog.set_level("DEBUG")
    till.webhook(f"{receiver.url}/sesame")
    till.caught_up()
    assert receiver.ids == [1, 2, 3]
    assert "failing" not in caplog.text and "sesame" not in caplog.text


@pytest.mark.parametrize(
    "answer",
    [
        status(204),
        b"HTTP/1.1 200 OK\r\nContent-Length: 2\r\n\r\nok",
        b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nok\r\n0\r\n\r\n",
    ],
)
def test_a_backlog_goes_over_one_connection(till, receiver, answer):
    receiver.usual = answer
    till.scan("a", "b", "c")
    Position(till.folder, "webhook").save(0)
    till.webhook(receiver.url)
    till.caught_up()
    assert (receiver.ids, receiver.connections) == ([1, 2, 3], 1)


def test_a_body_of_no_stated_length_is_not_waited_for(till, receiver):
    receiver.usual = b"HTTP/1.1 200 OK\r\n\r\n"  # and it leaves the connection open
    till.webhook(receiver.url, timeout_seconds=300)
    till.scan("a", "b", "c")
    assert till.caught_up().delivered == 3


def test_neither_a_redirect_nor_a_proxy_takes_a_scan_elsewhere(till, receiver, monkeypatch):
    with Receiver() as elsewhere:
        for name in "http_proxy", "HTTP_PROXY", "all_proxy":
            monkeypatch.setenv(name, elsewhere.url)
        monkeypatch.setenv("no_proxy", "")
        receiver.usual = status(307, f"Location: {elsewhere.url}/")
        till.webhook(receiver.url)
        till.scan("a")
        assert till.failing("redirects are not followed").backlog == 1
        assert elsewhere.connections == 0


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        (["Retry-After: 120"], 120),
        (["Retry-After: Sat, 01 Jan 2000 00:01:30 GMT", "Date: Sat, 01 Jan 2000 00:00:00 GMT"], 90),
        (["Retry-After: Sat, 01 Jan 2000 00:01:30 GMT"], 0),
        (["Retry-After: " + "9" * 5000], float("inf")),
        (["Retry-After: -5"], 0),
        (["Retry-After: nan"], 0),
        (["Retry-After: ²"], 0),
        ([], 0),
    ],
)
def test_retry_after_is_passed_to_the_back_off(till, receiver, headers, seconds):
    receiver.script.append(status(429, *headers))
    till.webhook(receiver.url, backoff := Asked())
    till.scan("a")
    till.caught_up()
    assert backoff.asked == [seconds]


@pytest.mark.parametrize(
    "answer", [stall, endless(b"HTTP/1.1 200 OK\r\nX: ", b"x", 0.05)], ids=["stalls", "trickles"]
)
def test_a_slow_receiver_holds_up_neither_scans_nor_a_stop(till, receiver, answer):
    receiver.usual = answer
    till.webhook(receiver.url, timeout_seconds=300)
    till.scan("a")
    until(lambda: receiver.requests)
    till.scan("b")
    till.stop()
    assert (receiver.ids, till.position("webhook")) == ([1], 0)


def test_an_independent_library_verifies_the_signature(tmp_path, receiver):
    (tmp_path / "secret").write_text(SECRET.rstrip("="))
    with Till(tmp_path / "data", AWKWARD) as till:
        receiver.script.append(status(503))
        till.webhook(receiver.url, secret_file=tmp_path / "secret")
        (scan,) = till.scan("9521234500018")
        till.caught_up()
    first, (_, headers, body) = receiver.requests
    assert Webhook(SECRET).verify(body, headers) == scan.as_dict()
    assert headers["webhook-id"] == first.headers["webhook-id"]
    assert headers["webhook-id"].isascii() and "." not in headers["webhook-id"]
    with pytest.raises(WebhookVerificationError):
        Webhook(SECRET).verify(body.replace(b"952", b"953"), headers)


@pytest.mark.parametrize(
    ("options", "key", "saved", "header"),
    [
        ({}, "token_file", "ey." + "J" * 2000, "Bearer ey." + "J" * 2000),
        ({}, "token_file", "Bearer abc", "Bearer abc"),
        ({"username": "till"}, "password_file", "a: ö", "Basic dGlsbDphOiDDtg=="),
    ],
    ids=["long token", "pasted with its scheme", "password"],
)
def test_credentials_are_sent(till, receiver, tmp_path, options, key, saved, header):
    (tmp_path / "secret").write_text(f"{saved}\r\n", encoding="utf-16")
    till.webhook(receiver.url, **options, **{key: tmp_path / "secret"})
    till.scan("a")
    till.caught_up()
    assert receiver.requests[0].headers["Authorization"] == header


def secure_receiver(certificates, name, *, asks=False):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificates / f"{name}.pem", certificates / f"{name}.key")
    if asks:
        context.load_verify_locations(certificates / "ca.pem")
        context.verify_mode = ssl.CERT_REQUIRED
    return Receiver(tls=context)


def test_tls_with_a_private_ca_and_a_client_certificate(till, certificates):
    with secure_receiver(certificates, "server", asks=True) as receiver:
        till.webhook(receiver.url, ca_file=certificates / "ca.pem")
        till.scan("a", "b")
        till.failing()
        till.stop()
        receiver.usual = _close_unannounced
        till.webhook(
            receiver.url,
            ca_file=certificates / "ca.pem",
            cert_file=certificates / "station.pem",
            key_file=certificates / "station.key",
        )
        till.caught_up()
    assert receiver.ids == [1, 2]


def test_a_self_signed_certificate_can_be_trusted(till, certificates):
    with secure_receiver(certificates, "self-signed") as receiver:
        till.webhook(receiver.url, ca_file=certificates / "self-signed.pem")
        till.scan("a")
        assert till.caught_up().delivered == 1


@pytest.mark.parametrize(
    ("server", "ca", "cause"),
    [
        ("server", None, "unable to get local issuer"),
        ("server", "other-ca.pem", "unable to get local issuer"),
        ("elsewhere", "ca.pem", "not valid for '127.0.0.1'"),
    ],
)
def test_nothing_is_sent_to_a_receiver_that_is_not_trusted(till, certificates, server, ca, cause):
    with secure_receiver(certificates, server) as receiver:
        till.webhook(receiver.url, ca_file=certificates / ca if ca else "")
        till.scan("a")
        till.failing(f"its certificate is not trusted: .*{cause}")
    assert receiver.requests == []
