"""The parts of the station that the daemon hands to the page. Nothing here imports Flask."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from appliance.outputs.output import OutputState
from appliance.status.live import Status
from appliance.status.monitor import Monitor
from appliance.unread import UnreadLog
from web.words import Words

if TYPE_CHECKING:
    from appliance.backup.nightly import Nightly
    from appliance.backup.restore import SavedSettings
    from appliance.catalog.service import CatalogService
    from appliance.checkout.kiosk import Kiosk

Station: TypeAlias = Monitor
# As texts, so that a part that is off is not imported.
ProductList: TypeAlias = "CatalogService"
Checkout: TypeAlias = "Kiosk"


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


@dataclass(frozen=True, kw_only=True)
class Shop:
    """The optional parts of a station. One that the settings leave off is None or False."""

    products: "ProductList | None" = None
    checkout: "Checkout | None" = None
    words: Words = field(default_factory=Words)
    rotation: str = "none"
    stock: bool = False
    unread: UnreadLog = field(default_factory=UnreadLog)
    outputs: Callable[[], Sequence[OutputState]] = tuple
    backups: "Nightly | None" = None
    control: Control | None = None
    try_buzzer: Callable[[], None] = lambda: None
