"""What the page shows of an output."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class OutputState:
    """An entry of /api/outputs; the fields are public and described in docs/http-api.md.

    Attributes:
        name: The section of the settings.
        target: Where scans go, without any secret that the address holds.
        cause: Why it is failing.
        backlog: Scans that are stored and still to be delivered.
        delivered: Scans since the station started.
        missed: Scans since the station started that will never be delivered.
    """

    name: str
    target: str
    state: Literal["connecting", "working", "failing"]
    cause: str | None
    backlog: int
    delivered: int
    missed: int
