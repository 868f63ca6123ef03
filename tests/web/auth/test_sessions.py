"""A log-in over a restart."""

import json
import re
import stat

import pytest

from tests.support.common import Clock
from tests.support.web import PASSWORD
from web.auth.caller import COOKIE
from web.auth.session_file import FILE_NAME, SessionFile
from web.auth.sessions import LIFETIME, Role, Sessions

OWN = {"Origin": "http://localhost"}
DAY = 24 * 3600


@pytest.fixture(autouse=True)
def quick_hash(monkeypatch):
    monkeypatch.setattr("web.auth.password._ROUNDS", 1)


@pytest.fixture
def token(station, tmp_path):
    station.folder = tmp_path
    station.lock()
    return logged_in(station)


def logged_in(station, **query):
    client = station.app().test_client()
    client.post("/login", data={"password": PASSWORD}, headers=OWN, query_string=query)
    return client.get_cookie(COOKIE).value


def after_a_restart(station, token):
    client = station.app().test_client()
    client.set_cookie(COOKIE, token)
    return client


def status(station, token):
    return after_a_restart(station, token).get("/api/status").status_code


def test_a_session_survives_with_its_role_and_no_more(station, token):
    shopper = logged_in(station, next="/kiosk")
    assert [status(station, each) for each in (token, shopper, "other")] == [200, 403, 401]


def test_nothing_in_the_file_logs_in(station, token, tmp_path):
    file = tmp_path / FILE_NAME
    saved = json.loads(file.read_text())
    assert (token in file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (False, 0o600)
    for text in saved["salt"], saved["password"], *saved["sessions"]:
        assert status(station, text) == 401


def test_a_log_out_is_final(station, token):
    after_a_restart(station, token).post("/logout", headers=OWN)
    assert status(station, token) == 401


def test_a_password_changed_while_stopped_ends_the_sessions_for_good(station, token):
    station.lock("another one")
    assert status(station, token) == 401
    station.lock()
    assert status(station, token) == 401


@pytest.mark.parametrize("content", [b"", b"\0\xff", b"[]", b'{"salt": 1}', b'{"salt": "a"'])
def test_a_damaged_file_costs_only_a_log_in(station, token, tmp_path, content):
    (tmp_path / FILE_NAME).write_bytes(content)
    assert (status(station, token), status(station, logged_in(station))) == (401, 200)


@pytest.mark.parametrize(
    "entry", ["[1e999, 0]", "[2, NaN]", f"[2, {'9' * 400}]", "[2]", "null", "[" * 100_000], ids=len
)
def test_so_does_a_garbled_session(station, token, tmp_path, entry):
    path = tmp_path / FILE_NAME
    path.write_text(re.sub(r"\[.*\]", entry, path.read_text()))
    assert (status(station, token), status(station, logged_in(station))) == (401, 200)


def test_a_log_out_that_cannot_be_saved_is_final_too(station, token, tmp_path, caplog):
    (tmp_path / "sessions.new").mkdir()
    after_a_restart(station, token).post("/logout", headers=OWN)
    assert status(station, token) == 401
    assert "a restart ends every log-in" in caplog.text


def test_disuse_counts_across_restarts_and_an_early_date_ends_nothing(tmp_path):
    calendar = Clock(100 * LIFETIME)

    def restarted():
        return Sessions(Clock(), SessionFile(tmp_path), calendar)

    used, unused = (restarted().begin(Role.OWNER, b"key") for _ in range(2))
    for _ in range(2):
        calendar.sleep(LIFETIME - DAY)
        assert restarted().role(used, b"key") is Role.OWNER
    assert restarted().role(unused, b"key") is Role.ANYONE
    calendar.now -= 2 * LIFETIME
    assert restarted().role(used, b"key") is Role.OWNER
