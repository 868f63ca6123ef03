"""An import by upload: how it is asked for, and how far it has come."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

Stage = Literal["idle", "receiving", "reading", "storing", "done", "refused", "failed"]
RUNNING = ("receiving", "reading", "storing")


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
    """The state of an import by upload. It is the body of /api/products/import, and public."""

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
