"""How long to leave a failing receiver alone."""

import random
from collections.abc import Callable

# Seconds. The longest is also how late scans can be once the receiver is back.
FIRST, LONGEST = 1.0, 30.0
# Seconds that a receiver may ask for. A slip of its pen must not stop deliveries for a year.
LONGEST_ASKED = 3600.0


class Backoff:
    """Pauses that double. Each is cut by up to half, so that stations do not return in step."""

    def __init__(
        self,
        first: float = FIRST,
        longest: float = LONGEST,
        chance: Callable[[], float] = random.random,
    ) -> None:
        self._first, self._longest, self._chance = first, longest, chance
        self._next = first

    def pause(self, asked: float = 0.0) -> float:
        """Seconds until the next attempt, on top of those that the receiver has `asked` for."""
        full, self._next = self._next, min(2 * self._next, self._longest)
        return min(asked, LONGEST_ASKED) + full * (1 - self._chance() / 2)

    def reset(self) -> None:
        self._next = self._first
