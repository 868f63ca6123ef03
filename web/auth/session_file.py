"""Keeps the sessions over a restart. Nothing in the file can be used to log in."""

import hashlib
import json
import logging
import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from appliance.core.disk import sync

log = logging.getLogger(__name__)

FILE_NAME = "sessions.json"
# The file must tell one password from another, and this makes guessing at it slow.
_ROUNDS = 100_000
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
        draft = self._path.with_suffix(".new")
        try:
            descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600)
            with os.fdopen(descriptor, "w") as file:
                json.dump({**self._seal, "sessions": sessions}, file)
            sync(draft)
            draft.replace(self._path)
            sync(self._path.parent)
        except OSError as error:
            log.warning("cannot write %s (%s): a restart ends every log-in", draft, error.strerror)
            self._delete()  # Or a session that has ended would come back.

    def _delete(self) -> None:
        with suppress(OSError):
            self._path.unlink()
            sync(self._path.parent)


def _seal(password: bytes, salt: str) -> dict[str, str]:
    stretched = hashlib.pbkdf2_hmac("sha256", password, salt.encode(), _ROUNDS)
    return {"salt": salt, "password": stretched.hex()}
