"""What the page needs of the kiosk. The daemon hands in objects of these shapes."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Protocol

from appliance.checkout.actions import Action, Screen
from appliance.checkout.sales.sale import Status
from appliance.core.period import Period


class Sale(Protocol):
    """A stored sale, as the page needs it."""

    @property
    def id(self) -> int: ...

    def as_dict(self) -> dict[str, object]: ...


class Sales(Protocol):
    """The stored sales, as the page needs them.

    Any thread may call these, and each may raise StorageError.
    """

    def find(self, number: int) -> Sale | None:
        """By its id or its reference."""

    def newest(
        self,
        limit: int,
        *,
        before: int | None = ...,
        period: Period = ...,
        status: Status | None = ...,
    ) -> Sequence[Sale]: ...

    def totals(self, period: Period) -> Iterator[str]:
        """As JSON, in chunks."""

    def csv(self, period: Period, *, spreadsheet: bool = False) -> Iterator[str]: ...


class Checkout(Protocol):
    """The kiosk, as the page needs it. Any thread may call these."""

    @property
    def sales(self) -> Sales: ...

    def mark(self, number: int, status: Status) -> Sale | None:
        """Gives the sale with its new mark, if there is such a sale. Raises StorageError."""

    def offers(self) -> Sequence[Mapping[str, object]]:
        """The products with a button. Raises StorageError."""

    def receipt(self, number: int) -> Mapping[str, object] | None:
        """A stored sale as receipt.js draws it. Raises StorageError."""

    def next_screen(self, seen: Screen | None, timeout: float) -> Screen:
        """The present screen, after waiting up to `timeout` for one other than `seen`."""

    def watch(self, *, scanning: bool) -> None:
        """A page is open, and shows whether the station scans. Called every second or so."""

    def act(self, action: Action) -> Screen:
        """Gives the screen that results, or raises ActionError."""
