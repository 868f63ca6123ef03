"""The password file, as owners save it."""

import os

import pytest

from appliance.core.errors import StationError
from web.auth.password import PasswordError, digest, read_password
from web.options import WebOptions
from web.server.page_server import PageServer

WORD = "Thé à 5€"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("form", ["{}", "{}\n", "\ufeff{}\r\n", "\r\n {} \t\u00a0\r\r\x1a"])
def test_how_it_was_saved_does_not_matter(tmp_path, encoding, form):
    (tmp_path / "p").write_bytes(form.format(WORD).encode(encoding))
    assert read_password(tmp_path / "p") == WORD


def test_how_it_was_typed_does_not_matter():
    assert digest("The\u0301 ") == digest("Thé") != digest("thé")


@pytest.mark.parametrize(
    ("content", "cure"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"secret\nsecret", "several lines"),
        (b"secret\tx", "control character"),
        ("secreté".encode("cp1252"), "save it as UTF-8"),
        pytest.param(b"secret" * 50, "at most 256", id="long"),
        pytest.param(b"secret" * 5000, "too large", id="large"),
    ],
)
def test_a_useless_file_is_explained_and_not_quoted(tmp_path, content, cure):
    (tmp_path / "p").write_bytes(content)
    with pytest.raises(PasswordError, match=cure) as refusal:
        read_password(tmp_path / "p")
    assert "secret" not in str(refusal.value)


def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "p")
    with pytest.raises(PasswordError, match="not a file"):
        read_password(tmp_path / "p")


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "192.0.2.7"])
def test_off_loopback_there_is_no_start_without_one(station, host):
    with pytest.raises(StationError, match=r"a password is required.*web\.password_file"):
        PageServer(WebOptions(host=host, port=0), station.monitor, station.history)


def test_there_is_no_start_with_a_missing_file(station, tmp_path):
    with pytest.raises(StationError, match=r"cannot read the password in .*absent"):
        station.serve(password_file=str(tmp_path / "absent"))


def test_a_short_one_draws_a_warning(station, caplog):
    station.lock("1234")
    station.app()
    assert "easy to guess" in caplog.text
