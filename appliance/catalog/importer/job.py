"""An import: how it is asked for, how far it has come, and what came of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

Stage = Literal["idle", "receiving", "reading", "storing", "done", "refused", "failed"]
RUNNING = ("receiving", "reading", "storing")
CHOICES = "barcode_column", "name_column", "price_column"


@dataclass(frozen=True, kw_only=True)
class Order:
    """How a file is to be imported. `size` is in bytes, and `name` is only shown."""

    size: int = 0
    name: str = ""
    replace: bool = False
    dry_run: bool = False
    skip_bad_rows: bool = False
    encoding: str = ""
    decimal: str = ""
    barcode_column: str = ""
    name_column: str = ""
    price_column: str = ""


@dataclass(frozen=True, kw_only=True)
class Import:
    """The state of an import. It is the body of /api/products/import, and public."""

    state: Stage = "idle"
    name: str = ""
    started: str | None = None
    rows: int = 0
    fraction: float | None = None
    counts: Mapping[str, int] | None = None
    notes: Sequence[str] = ()
    problems: Sequence[Mapping[str, Any]] = ()
    more_problems: bool = False
    error: str | None = None
    dry_run: bool = False
    columns: Mapping[str, Any] | None = None
    preview: Mapping[str, Sequence[Mapping[str, Any]]] | None = None
