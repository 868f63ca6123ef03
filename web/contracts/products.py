"""What the page needs of the product list. The daemon hands in an object of this shape."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

Stage = Literal["idle", "receiving", "reading", "storing", "done", "refused", "failed"]
RUNNING = ("receiving", "reading", "storing")


@dataclass(frozen=True, kw_only=True)
class Listing:
    """An entry of /api/products; the fields are public and described in docs/http-api.md."""

    gtin: str
    barcode: str
    name: str
    price: str | None


@dataclass(frozen=True, kw_only=True)
class Waiting:
    """An entry of /api/products/unknown; the fields are public too."""

    gtin: str
    barcode: str
    scans: int
    first_seen: str
    last_seen: str


@dataclass(frozen=True, kw_only=True)
class Order:
    """How a file is to be imported. `size` is in bytes, and `name` is only shown."""

    size: int
    name: str = ""
    replace: bool = False
    encoding: str = ""
    decimal: str = ""


@dataclass(frozen=True, kw_only=True)
class Import:
    """The body of /api/products/import; the fields are public too."""

    state: Stage = "idle"
    name: str = ""
    started: str | None = None
    rows: int = 0
    fraction: float | None = None
    counts: Mapping[str, int] | None = None
    notes: Sequence[str] = ()
    problems: Sequence[Mapping[str, object]] = ()
    more_problems: bool = False
    error: str | None = None


class ProductError(Exception):
    """Nothing was changed. The message names the cause, and `field` the field at fault, if any."""

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class MissingError(ProductError):
    """There is no such product."""


class ConflictError(ProductError):
    """The number is taken, or an import is running."""


class NoRoomError(ProductError):
    """The disk cannot take the file."""


class ProductList(Protocol):
    """Any thread may call these. Each may raise ArchiveError, and ProductError as it applies.

    A `number` is a barcode in any of its forms. `fields` are barcode, name and price, as typed.
    """

    @property
    def currency(self) -> str:
        """An ISO 4217 code, or empty."""

    @property
    def largest_file(self) -> int:
        """Bytes."""

    def count(self) -> int: ...

    def page(self, limit: int, *, after: str = "", search: str = "") -> Sequence[Listing]:
        """In the order of their GTINs, from the first that is above `after`."""

    def names(self, gtins: Collection[str]) -> Mapping[str, str]: ...

    def called(self, search: str) -> Collection[str]:
        """The GTINs of the products whose names match."""

    def get(self, number: str) -> Listing: ...

    def add(self, fields: Mapping[str, str]) -> Listing: ...

    def change(self, number: str, fields: Mapping[str, str]) -> Listing:
        """A field that is not given stays as it is."""

    def delete(self, number: str) -> None: ...

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]: ...

    def unknown(self, limit: int) -> Sequence[Waiting]:
        """The most recently seen first."""

    def unknown_count(self) -> int: ...

    def dismiss(self, number: str) -> None: ...

    def start_import(self, chunks: Iterable[bytes], order: Order) -> Import:
        """Returns once the file has come. No chunk is asked for unless it can be taken."""

    def last_import(self) -> Import: ...
