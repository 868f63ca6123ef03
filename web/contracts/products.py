"""What the page needs of the product list. The daemon hands in an object of this shape."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from appliance.catalog.importer.job import Import, Order
from appliance.catalog.matching import Matcher
from appliance.catalog.product import Product, Unknown


class ProductList(Protocol):
    """The product list, as the page needs it.

    Any thread may call these. Each may raise StorageError, and ProductError as it applies.

    A `number` is a barcode in any of its forms. `fields` are those of a product, as typed, with
    its `codes` as pairs of a barcode and a quantity.
    """

    @property
    def currency(self) -> str:
        """An ISO 4217 code, or empty."""

    @property
    def default_tax(self) -> str | int | None:
        """The rate of a product that has none."""

    @property
    def weight_unit(self) -> str:
        """What the price of a product that is sold by weight is for."""

    @property
    def largest_file(self) -> int:
        """Bytes."""

    @property
    def matcher(self) -> Matcher:
        """Tells the products of scans."""

    def count(self) -> int: ...

    def untaxed(self) -> int:
        """How many have no tax rate, in a list in which some have one."""

    def page(
        self, limit: int, *, after: str = "", search: str = "", untaxed: bool = False
    ) -> Sequence[Product]:
        """In the order of their keys, from the first that is above `after`."""

    def get(self, number: str) -> Product: ...

    def add(self, fields: Mapping[str, Any]) -> Product: ...

    def change(self, number: str, fields: Mapping[str, Any], seen: str = "") -> Product:
        """A field that is not given stays. `seen` is the version that it must still have."""

    def delete(self, number: str, seen: str = "") -> None: ...

    def labels(self, numbers: Sequence[str]) -> str:
        """A page of HTML with a label for each."""

    def csv(self, *, spreadsheet: bool = False) -> Iterator[str]: ...

    def unknown(self, limit: int) -> Sequence[Unknown]:
        """The most recently seen first."""

    def unknown_count(self) -> int: ...

    def dismiss(self, number: str) -> None: ...

    def start_import(self, chunks: Iterable[bytes], order: Order) -> Import:
        """Returns once the file has come. No chunk is asked for unless it can be taken."""

    def last_import(self) -> Import: ...

    def undoable(self) -> Mapping[str, str | None] | None:
        """The `name` and `time` of the import that an undo would take back."""

    def undo_import(self) -> tuple[int, int]:
        """The numbers of products that were restored, and that stay because of a later edit."""
