"""How long something stays on the screen of a shopper who may have gone."""

from collections.abc import Callable

# Seconds that a station may need from its start until it scans and its browser is up.
STARTING_GRACE = 900.0


class Timeout:
    """The time for which something stays on the shopper's screen.

    `clock` must be monotonic: a Pi's calendar jumps when it finds the network.
    """

    def __init__(self, seconds: float, clock: Callable[[], float]) -> None:
        self._seconds, self._clock = seconds, clock
        self.renew()

    @property
    def left(self) -> float:
        return self._until - self._clock()

    @property
    def elapsed(self) -> float:
        return self._seconds - self.left

    def renew(self) -> None:
        self._until = self._clock() + self._seconds

    def await_screen(self) -> None:
        """The time starts to run with `begin` or `renew`, or else after the grace."""
        self._until = self._clock() + STARTING_GRACE + self._seconds

    def begin(self) -> None:
        """Harmless once it runs."""
        self._until = min(self._until, self._clock() + self._seconds)
