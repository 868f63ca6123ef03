"""The parts of the station that the daemon hands to the page. Nothing here imports Flask."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from appliance.outputs.output import OutputState
from appliance.status.monitor import Monitor
from appliance.unread import UnreadLog
from web.control import Control
from web.words import Words

if TYPE_CHECKING:
    from appliance.backup.nightly import Nightly
    from appliance.catalog.service import CatalogService
    from appliance.checkout.kiosk import Kiosk

Station: TypeAlias = Monitor
# As texts, so that a part that is off is not imported.
ProductList: TypeAlias = "CatalogService"
Checkout: TypeAlias = "Kiosk"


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
