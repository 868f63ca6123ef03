"""Why a product, or a file of them, is not taken."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from appliance.core.errors import StationError
from appliance.core.printable import printable

# Characters of a cell that a message repeats: enough to find it again.
_QUOTED = 40


class CatalogError(StationError):
    """A product, or a file of them, is not acceptable.

    Nothing was changed. The message names the cause, and `field` the field at fault, if one is.
    """

    def __init__(self, message: str, field: str | None = None) -> None:
        super().__init__(message)
        self.field = field


class Problem(NamedTuple):
    """One thing that is wrong with an imported file.

    `row` is as a spreadsheet numbers it, or None for a fault of the whole file. `option`
    names the field of the import's order with which the owner can answer it. `answers` are
    the likely values for that option, each with the words in which it is offered.
    """

    row: int | None
    cause: str
    option: str | None = None
    answers: Mapping[str, str] | None = None

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value or key == "row"}

    def __str__(self) -> str:
        return self.cause if self.row is None else f"row {self.row}: {self.cause}"


class Refusal(CatalogError):  # noqa: N818
    """An import that changed nothing. `more` is true if the file has other problems besides."""

    def __init__(self, problems: Sequence[Problem], *, more: bool = False) -> None:
        super().__init__("; ".join(map(str, problems)))
        self.problems = tuple(problems)
        self.more = more
        self.columns: dict[str, Any] | None = None
        self.remembered: Sequence[tuple[str, str]] = ()


class MissingError(CatalogError):
    """There is no such product."""


class ConflictError(CatalogError):
    """The number is taken, the product has changed meanwhile, or an import is running."""


def refusal(cause: str, row: int | None = None, option: str | None = None) -> Refusal:
    return Refusal([Problem(row, cause, option)])


def quoted(text: str) -> str:
    """A cell's text as a message shows it."""
    shown = printable(text[:_QUOTED]).encode(errors="replace").decode()  # No lone surrogates.
    return f'"{shown}{"..." if len(text) > _QUOTED else ""}"'
