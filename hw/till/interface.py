"""The shape of a wire to a till, as the station sees it."""

from typing import Protocol

# Seconds for which a till may keep us waiting. A USB host polls at least every 10 ms.
TIMEOUT = 0.5
# Follows a part of a number, so that the till finds no item for it.
SPOILER = "?"


class TillError(Exception):
    """The till is not there. `earlier` counts texts sent before that turn out to be lost too."""

    def __init__(self, message: str, earlier: int = 0) -> None:
        super().__init__(message)
        self.earlier = earlier


class UnsendableError(Exception):
    """This text cannot go to the till, and none of it was sent. Others can."""


class Till(Protocol):
    """The connection over which texts are sent to a till.

    For one thread, but for `interrupt`. The device is opened, and opened again, as needed.
    """

    def check(self) -> None:
        """Raise TillError if the till is known to be away."""

    def send(self, text: str) -> None:
        """Raise TillError or UnsendableError, unless all was sent. Nothing is tried again."""

    def interrupt(self) -> None:
        """Make `send` give up soon, now and from now on."""

    def close(self) -> None: ...
