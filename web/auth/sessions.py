"""Who is logged in. Kept in memory, so a log-out is final and no secret lies on the disk."""

import secrets
import threading
from collections.abc import Callable
from enum import IntEnum

# Seconds for which an unused session lasts.
LIFETIME = 30 * 24 * 3600
# With one more, the session that has been unused for longest ends.
MOST_SESSIONS = 256


class Role(IntEnum):
    """The level of access that a caller has. Each may do all that those before it may."""

    ANYONE = 0
    SHOPPER = 1
    OWNER = 2


class Sessions:
    """The sessions of those who have logged in.

    `password` is the digest in force. When it changes, every session ends.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._password = b""
        self._open: dict[str, tuple[Role, float]] = {}  # In order of last use.

    def begin(self, role: Role, password: bytes) -> str:
        token = secrets.token_urlsafe(32)
        with self._lock:
            self._follow(password)
            self._open[token] = role, self._clock()
            if len(self._open) > MOST_SESSIONS:
                del self._open[next(iter(self._open))]
        return token

    def role(self, token: str, password: bytes) -> Role:
        with self._lock:
            self._follow(password)
            session = self._open.pop(token, None)
            if session is None or self._clock() - session[1] > LIFETIME:
                return Role.ANYONE
            self._open[token] = session[0], self._clock()
            return session[0]

    def end(self, token: str) -> None:
        with self._lock:
            self._open.pop(token, None)

    def _follow(self, password: bytes) -> None:
        if password != self._password:
            self._password = password
            self._open.clear()
