"""What the page needs of the station. The daemon hands in objects of these shapes."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from decoder._station import Sighting

State = Literal["starting", "scanning", "fault"]
Hint = Literal["closer", "further", "left", "right", "up", "down", "hold"]


@dataclass(frozen=True, eq=False)
class View:
    """A frame together with what was found in that very frame. `colour` gives it as RGB."""

    luma: NDArray[np.uint8]
    sightings: Sequence[Sighting]
    colour: Callable[[], NDArray[np.uint8]] | None = None


@dataclass(frozen=True, kw_only=True)
class Aim:
    """The body of /api/aim; the fields are public and described in docs/http-api.md."""

    hint: Hint
    size: int
    alignment: int


@dataclass(frozen=True, kw_only=True)
class Status:
    """The body of /api/status; the fields are public and described in docs/http-api.md."""

    station: str
    version: str
    started: str
    state: State
    faults: dict[str, str]
    source: str
    method: str
    width: int | None
    height: int | None
    fps: float
    decode_ms: float | None
    scans: int


@dataclass(frozen=True)
class Work:
    """The frames decoded since the start, and the time that they took."""

    frames: int
    seconds: float


class Station(Protocol):
    """The present moment. Any thread may call these."""

    def status(self) -> Status: ...

    def work(self) -> Work: ...

    def aim(self) -> Aim | None:
        """How well an unread barcode is placed. It is worked out only while somebody asks."""

    def next_view(self, seen: View | None, timeout: float) -> View | None:
        """The newest view, after waiting up to `timeout` for one other than `seen`.

        None means that there is no picture.
        """

    def wait_for_scan(self, after: int, timeout: float) -> None:
        """Return when a scan with an id above `after` is stored, or after `timeout` seconds."""


class Record(Protocol):
    """A stored scan."""

    @property
    def id(self) -> int: ...

    @property
    def gtin(self) -> str | None: ...

    def as_dict(self) -> dict[str, object]: ...

    def as_json(self) -> str: ...


class ArchiveError(Exception):
    """The stored scans cannot be reached. The message names the cause."""


class Archive(Protocol):
    """The past. Any thread may call these, and each may raise ArchiveError.

    A scan with one of the `gtins` matches a search whatever its text is.
    """

    def last_id(self) -> int: ...

    def newest(
        self,
        limit: int,
        *,
        before: int | None = None,
        after: int = 0,
        search: str = "",
        gtins: Collection[str] = (),
    ) -> Sequence[Record]: ...

    def oldest(self, *, after: int = 0) -> Iterator[Record]: ...

    def csv(
        self, *, search: str = "", gtins: Collection[str] = (), spreadsheet: bool = False
    ) -> Iterator[str]: ...
