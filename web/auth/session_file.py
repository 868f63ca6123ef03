"""Keeps the sessions over a restart. Nothing in the file can be used to log in."""

import json
import logging
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from appliance.core.disk import sync, write_private
from web.auth.password import stretched

log = logging.getLogger(__name__)

FILE_NAME = "sessions.json"
# What reading any text as sessions may raise.
_GARBLED = ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError

# For each session's key, its role and the time of its last use, in seconds since 1970.
Stored = Mapping[str, tuple[int, float]]


class SessionFile:
    """The file of sessions in a data folder. One that cannot be used costs only a new log-in."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / FILE_NAME
        self._seal = {"salt": "", "password": ""}

    def open(self, password: bytes) -> Stored:
        """The sessions that were saved under this password. Any others are deleted."""
        with suppress(OSError, *_GARBLED):
            saved = json.loads(self._path.read_bytes())
            self._seal = _seal(password, saved["salt"])
            if self._seal["password"] == saved["password"]:
                sessions = saved["sessions"].items()
                # Unlike `float`, `round` refuses NaN, with which a session would never end.
                return {key: (int(role), float(round(used))) for key, (role, used) in sessions}
        self._seal = _seal(password, secrets.token_hex(16))
        self._delete()
        return {}

    def save(self, sessions: Stored) -> None:
        try:
            write_private(self._path, json.dumps({**self._seal, "sessions": sessions}).encode())
        except OSError as error:
            log.warning(
                "cannot write %s (%s): a restart ends every log-in", self._path, error.strerror
            )
            self._delete()  # Or a session that has ended would come back.

    def _delete(self) -> None:
        with suppress(OSError):
            self._path.unlink()
            sync(self._path.parent)


def _seal(password: bytes, salt: str) -> dict[str, str]:
    """The file must tell one password from another."""
    return {"salt": salt, "password": stretched(password, salt)}
