"""The real daemon, whose settings change while it runs."""

import csv
import json
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import datetime, timedelta

import pytest

from appliance.settings.layers import SAVED
from tests.support.common import get_json, scanstation
from tests.support.counter_daemon import start
from tests.support.receiver import Receiver
from tests.support.waiting import until
from tests.support.web import PASSWORD, ask


def send(port, method, path, body=None, **headers):
    body = body if isinstance(body, str | None) else json.dumps(body)
    headers["Content-Type"] = "application/json"
    with ask("127.0.0.1", port, path, headers, method, body) as response:
        return response.status, json.load(response)


def patch(port, body, **headers):
    return send(port, "PATCH", "/api/settings", body, **headers)


@contextmanager
def running(*arguments):
    with start(*arguments, "--port", 0) as daemon:
        port = daemon.port()
        daemon.log.expect("ready: scanning")
        yield daemon, port
        assert daemon.end_with(signal.SIGTERM) == 0
    assert "Traceback" not in daemon.log.whole()


def screen(port):
    with ask("127.0.0.1", port, "/kiosk/events") as events:
        lines = (line[5:] for line in events if line.startswith(b'data: {"serial'))
        return json.loads(next(lines))


def test_a_change_is_in_force_when_it_is_answered_and_the_basket_is_kept(tmp_path):
    with running("demo", "--data-dir", tmp_path) as (demo, port):
        demo.process.send_signal(signal.SIGUSR1)
        demo.log.expect(r"\(unknown product\)")
        before, scans = screen(port), get_json(port, "/api/scans")[1]["scans"]

        assert patch(port, {"catalog": {"currency": "CHF"}})[0] == 200
        status, refusal = patch(port, {"kiosk": {"receipt_qr": "sepa"}})
        assert (status, "catalog.currency" in refusal["error"]) == (400, True)  # SEPA is for euros.
        status, values = patch(port, {"station": {"time_zone": "Asia/Kolkata"}})
        assert (status, values["catalog"]["currency"]) == (200, "CHF")
        assert get_json(port, "/api/settings") == (200, values)
        assert get_json(port, "/api/status")[1]["local_time"].endswith("+05:30")
        assert get_json(port, "/healthz")[0] == 200
        after = screen(port)
        assert (after["currency"], after["total"]) == ("CHF", before["total"])
        assert len(get_json(port, "/api/scans")[1]["scans"]) == len(scans) == 10
        for body in "", "[]", "{", "[" * 5000, '{"catalog": 1}', '{"catalog": {"currency": NaN}}':
            assert patch(port, body)[0] == 400
        assert patch(port, {}, Origin="http://other.example")[0] == 403
    exported = scanstation("history", "--data-dir", tmp_path, "--format", "csv").stdout
    scan = next(csv.DictReader(exported.splitlines()))
    local = datetime.fromisoformat(scan["time"]) + timedelta(hours=5.5)
    assert scan["local_time"] == f"{local:%Y-%m-%d %H:%M:%S}"


def test_the_last_good_settings_come_back(tmp_path, systemd, monkeypatch):
    monkeypatch.setenv("WATCHDOG_USEC", "20000000")
    messages = iter(lambda: systemd.recv(999).decode(), "STOPPING=1")
    told = ThreadPoolExecutor().submit(list, messages)
    with running("run", "--data-dir", tmp_path) as (_, port):
        good = patch(port, {"history": {"keep_days": 9}})[1]
        for changes, cause in (
            ({"signals": {"backend": "lgpio"}}, "signals.backend: cannot load lgpio"),
            ({"camera": {"width": 4096}}, "camera.width: the sensor is not that wide"),
        ):
            status, refusal = patch(port, changes)
            assert (status, cause in refusal["error"]) == (400, True)
            with ask("127.0.0.1", port, "/settings") as page:
                assert cause in page.read().decode()
            assert get_json(port, "/api/settings") == (200, good)
            until(lambda: get_json(port, "/healthz")[0] == 200)
        assert (tmp_path / SAVED).read_text() == "[history]\nkeep_days = 9\n"
        assert patch(port, {"camera": {"width": 640}})[0] == 200
    periods = [line for line in told.result() if line.startswith("WATCHDOG_USEC")]
    assert (periods[0], periods[-1]) == ("WATCHDOG_USEC=3600000000", "WATCHDOG_USEC=20000000")


def test_payment_and_the_password_ask_for_the_password(tmp_path):
    new = "Käse und Brot"
    with running("run", "--data-dir", tmp_path) as (_, port):
        status, values = patch(port, {"web": {"password": PASSWORD}})
        assert (status, "password" in values["web"]) == (200, False)
        assert get_json(port, "/api/settings")[0] == 401
        form = {"Content-Type": "application/x-www-form-urlencoded"}
        with ask("127.0.0.1", port, "/login", form, "POST", f"password={PASSWORD}") as reply:
            cookie = reply.getheader("Set-Cookie").partition(";")[0]
        browser = {"Cookie": cookie, "Origin": f"http://127.0.0.1:{port}"}

        assert patch(port, {"kiosk": {"locale": "de"}}, **browser)[0] == 200
        passwords = ({"web": {"password": password}} for password in (None, "", new))
        for changes in {"kiosk": {"payee": "Thief"}}, *passwords:
            assert patch(port, changes, **browser) == (403, {"error": "this needs the password"})
        assert patch(port, changes, **browser, Authorization="Bearer guess")[0] == 403
        assert patch(port, changes, **browser, Authorization=f"Bearer {PASSWORD}")[0] == 200
        assert patch(port, {}, **browser)[0] == 401
        assert patch(port, {}, Authorization=f"Bearer {new}".encode())[0] == 200
        with ask("127.0.0.2", port, "/api/settings", {}, "PATCH", "{}") as at_the_display:
            assert at_the_display.status == 403

        (config := tmp_path / "etc.toml").write_text(f"station.data_dir = '.'\nweb.port = {port}")
        assert "the running station answers" in scanstation("doctor", "--config", config).stdout


@pytest.fixture
def receiver():
    with Receiver() as receiver:
        yield receiver


def test_a_typed_token_is_sent_and_never_shown(tmp_path, receiver):
    with running("run", "--data-dir", tmp_path) as (daemon, port):
        webhook = {"enabled": True, "url": receiver.url, "token": "hush hush"}
        status, refusal = patch(port, {"webhook": webhook})
        assert (status, "webhook.token must hold one token" in refusal["error"]) == (400, True)
        assert patch(port, {"webhook": webhook | {"token": "hush"}})[0] == 200
        daemon.process.send_signal(signal.SIGUSR1)
        assert until(lambda: receiver.requests)[0].headers["Authorization"] == "Bearer hush"
        for path in "/api/settings", "/settings", "/api/doctor", "/api/outputs":
            with ask("127.0.0.1", port, path) as reply:
                assert (reply.status, b"hush" in reply.read()) == (200, False)
    assert "hush" not in daemon.log.whole()
