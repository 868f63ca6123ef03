"""An import: how it is asked for, how far it has come, and what came of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from appliance.catalog.product import COLUMN_FIELDS

Stage = Literal["idle", "receiving", "reading", "storing", "done", "refused", "failed"]
RUNNING = ("receiving", "reading", "storing")
# An answer of the owner's: a field, and the heading or number of its column. Either may be NONE.
# The encoding and the shop's own numbers are remembered in this form too.
Choice = tuple[str, str]
NONE = "none"
OWN_NUMBERS = "own_numbers", "true"


def choice_from(text: str) -> Choice:
    """From FIELD=HEADING. Raises ValueError."""
    field, _, name = text.partition("=")
    if (field := field.strip().lower()) not in (*COLUMN_FIELDS, NONE) or not name.strip():
        raise ValueError(
            f"write a column as FIELD=HEADING, with one of {', '.join(COLUMN_FIELDS)} or none"
        )
    return field, name


@dataclass(frozen=True, kw_only=True)
class Order:
    """How a file is to be imported. `size` is in bytes, and `name` is only shown.

    Where `own_numbers` is None, it is as it was for the last file with this header.
    `weight_unit` is the station's.
    """

    size: int = 0
    name: str = ""
    replace: bool = False
    dry_run: bool = False
    skip_bad_rows: bool = False
    encoding: str = ""
    decimal: str = ""
    columns: Sequence[Choice] = ()
    weight_unit: str = "kg"
    own_numbers: bool | None = None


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
    remembered: Sequence[Choice] = ()
    preview: Mapping[str, Sequence[Mapping[str, Any]]] | None = None
