"""Slows the guessing of the password, for each client and for all of them together."""

import logging
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass

from werkzeug.exceptions import TooManyRequests

log = logging.getLogger(__name__)

# Addresses remembered, of those who guessed wrongly and of those who guessed rightly.
REMEMBERED = 1024


@dataclass(frozen=True)
class Allowance:
    """A limit on the rate of wrong passwords.

    `burst` wrong guesses at once, and then one for every `interval` seconds.

    What has been spent is kept as one number: the time at which it will all have been forgiven.
    """

    burst: int
    interval: float

    def wait(self, forgiven: float, now: float) -> float:
        return forgiven - now - (self.burst - 1) * self.interval

    def spend(self, forgiven: float, now: float) -> float:
        return max(forgiven, now) + self.interval


# Enough for a person who mistypes.
EACH = Allowance(5, 30.0)
# On a local network a guesser can take any number of addresses.
ALL = Allowance(30, 5.0)


class RateLimiter:
    """Limits the rate of wrong passwords.

    A client that has given the right password is not held up by the guesses of others.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._all = -math.inf
        self._wrong: dict[str, float] = {}
        self._right: dict[str, float] = {}

    def check(self, client: str, is_right: Callable[[], bool]) -> bool:
        """Raises TooManyRequests unjudged: to let a right guess through would be to answer it."""
        with self._lock:
            now = self._clock()
            own = self._wrong.get(client, -math.inf)
            shared = 0.0 if client in self._right else ALL.wait(self._all, now)
            if (wait := math.ceil(max(0.0, EACH.wait(own, now), shared))) > 0:
                raise TooManyRequests(
                    f"too many wrong passwords: try again in {wait} s", retry_after=wait
                )
            if is_right():
                _remember(self._right, client, now)
                return True
            if own <= now:  # Once for a run of guesses.
                log.warning("a wrong password from %s", client)
            if client not in self._right:
                self._all = ALL.spend(self._all, now)
            _remember(self._wrong, client, EACH.spend(own, now))
            return False


def _remember(table: dict[str, float], client: str, value: float) -> None:
    table.pop(client, None)
    table[client] = value
    if len(table) > REMEMBERED:
        del table[next(iter(table))]
