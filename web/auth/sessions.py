"""Who is logged in."""

import hmac
import math
import secrets
import threading
import time
from collections.abc import Callable
from enum import IntEnum

from web.auth.session_file import SessionFile

# Seconds for which an unused session lasts.
LIFETIME = 30 * 24 * 3600
# With one more, the session that has been unused for longest ends.
MOST_SESSIONS = 256
# Seconds for which a session's use may go unsaved, so that requests do not wear the card.
_SAVE_EVERY = 24 * 3600


class Role(IntEnum):
    """The level of access that a caller has. Each may do all that those before it may."""

    ANYONE = 0
    SHOPPER = 1
    OWNER = 2


class Sessions:
    """The sessions of those who have logged in.

    `password` is the digest in force. When it changes, every session ends.
    """

    def __init__(
        self,
        clock: Callable[[], float],
        file: SessionFile | None = None,
        calendar: Callable[[], float] = time.time,
    ) -> None:
        self._clock, self._file, self._calendar = clock, file, calendar
        self._lock = threading.Lock()
        self._password = b""
        self._open: dict[str, tuple[Role, float]] = {}  # By key, in order of last use.
        self._saved = -math.inf

    def begin(self, role: Role, password: bytes) -> str:
        token = secrets.token_urlsafe(32)
        with self._lock:
            self._follow(password)
            self._open[self._key(token)] = role, self._clock()
            if len(self._open) > MOST_SESSIONS:
                del self._open[next(iter(self._open))]
            self._save()
        return token

    def role(self, token: str, password: bytes) -> Role:
        with self._lock:
            self._follow(password)
            key, now = self._key(token), self._clock()
            session = self._open.pop(key, None)
            if session is None or now - session[1] > LIFETIME:
                return Role.ANYONE
            self._open[key] = session[0], now
            if now - self._saved > _SAVE_EVERY:
                self._save()
            return session[0]

    def end(self, token: str, password: bytes | None) -> None:
        """`password` is None while there is none in force."""
        with self._lock:
            if password:
                self._follow(password)
            if self._open.pop(self._key(token), None):
                self._save()

    def _key(self, token: str) -> str:
        """It leads back to no token, and only who knows the password can make one for a token."""
        return hmac.new(self._password, token.encode(errors="replace"), "sha256").hexdigest()

    def _follow(self, password: bytes) -> None:
        if password == self._password:
            return
        self._password, now, today = password, self._clock(), self._calendar()
        stored = self._file.open(password) if self._file else {}
        # A Pi may start with a date from before the last use.
        self._open = {
            key: (Role(role), now - max(today - used, 0))
            for key, (role, used) in stored.items()
            if role in (Role.SHOPPER, Role.OWNER)
        }

    def _save(self) -> None:
        self._saved = self._clock()
        if self._file:
            offset = self._calendar() - self._saved
            self._file.save(
                {key: (role, used + offset) for key, (role, used) in self._open.items()}
            )
