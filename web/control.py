"""What the settings page needs of the running station."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any, Protocol

from appliance.status.live import Status

if TYPE_CHECKING:
    from appliance.backup.restore import SavedSettings


class Control(Protocol):
    """Any thread may call these. They raise StationError, and a restart ends the caller's Site."""

    @property
    def layers(self) -> "SavedSettings": ...

    @property
    def is_untouched(self) -> bool:
        """Nothing has been saved on the page, and no file gives the station a purpose."""

    def values(self) -> dict[str, dict[str, Any]]:
        """By section and key, without the secrets."""

    def form(self) -> dict[str, Any]: ...

    def change(self, tables: Mapping[str, Any], confirm: Callable[[], None]) -> None:
        """Returns when it is in force. It calls `confirm` first if that needs the password."""

    def restart(self, between: Callable[[], None]) -> None:
        """Calls `between` while the data folder is closed, and reads the saved settings anew."""

    def examine(self, status: Status) -> list[dict[str, str]]:
        """What the doctor finds."""
