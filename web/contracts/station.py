"""What the page needs of the station. The daemon hands in objects of these shapes."""

from typing import Protocol

from appliance.status.live import Aim, Status, View, Work


class Station(Protocol):
    """The station's live state, as the page needs it. Any thread may call these."""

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
    """A stored scan, as an event stream needs it."""

    @property
    def id(self) -> int: ...

    def as_dict(self) -> dict[str, object]: ...

    def as_json(self) -> str: ...
