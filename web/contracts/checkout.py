"""What the page needs of the kiosk. The daemon hands in objects of these shapes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

# All that a shopper's page shows, ready for JSON. Its form is between the kiosk and checkout.js.
Screen = Mapping[str, object]
Verb = Literal["quantity", "undo", "clear", "type", "finish", "done", "stay"]


@dataclass(frozen=True, kw_only=True)
class Action:
    """A touch. `revision` is that of the screen which was touched."""

    verb: Verb
    revision: str = ""
    line: int = 0
    quantity: int = 0
    digits: str = ""


class ActionError(Exception):
    """The action cannot be done. The message is for the shopper."""


class StaleError(ActionError):
    """The basket is no longer the one that the shopper saw, so nothing was done."""


class UnavailableError(ActionError):
    """The kiosk has a fault, so nothing was done."""


class Sale(Protocol):
    @property
    def id(self) -> int: ...

    def as_dict(self) -> dict[str, object]: ...


class Sales(Protocol):
    """Any thread may call these, and each may raise ArchiveError."""

    def find(self, number: int) -> Sale | None:
        """By its id or its reference."""

    def newest(self, limit: int, *, before: int | None = None) -> Sequence[Sale]: ...

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]: ...


class Checkout(Protocol):
    """Any thread may call these."""

    @property
    def sales(self) -> Sales: ...

    @property
    def locale(self) -> str: ...

    def receipt(self, number: int) -> Mapping[str, object] | None:
        """A stored sale as receipt.js draws it. Raises ArchiveError."""

    def next_screen(self, seen: Screen | None, timeout: float) -> Screen:
        """The present screen, after waiting up to `timeout` for one other than `seen`."""

    def watch(self, *, scanning: bool) -> None:
        """A page is open, and shows whether the station scans. Called every second or so."""

    def act(self, action: Action) -> Screen:
        """Gives the screen that results, or raises ActionError."""
