"""What every blueprint is handed."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from appliance.catalog.matching import Matcher
from appliance.catalog.store import Catalog
from appliance.core.errors import StorageError
from appliance.history.records import History
from appliance.reports.names import Names
from web.auth.access import Access
from web.contracts import Shop, Station
from web.events import ScanFeed
from web.options import WebOptions
from web.server.stream_limiter import StreamLimiter


class Site:
    """What the blueprints share: the settings, the station's parts and the access rules.

    Raises PasswordError if the options name a file that gives no password. Log-ins are kept
    over a restart in `folder`, if there is one.

    Attributes:
        closing: Once set, it ends the responses that would otherwise go on for ever.
        slot_count: The slots given out by `stream_limiter`. The server keeps a thread for each.
        display_port: The port on which the station's own display is served, if it is.
    """

    def __init__(
        self,
        options: WebOptions,
        station: Station,
        archive: History,
        clock: Callable[[], float] = time.monotonic,
        shop: Shop | None = None,
        folder: Path | None = None,
    ) -> None:
        self.options = options
        self.station = station
        self.archive, self.folder = archive, folder
        self.shop = shop or Shop()
        self.control = self.shop.control
        self.names = Names(self.shop.products.matcher if self.shop.products else Matcher())
        self.clock = clock
        self.access = Access(options, clock, folder)
        self.closing = threading.Event()
        self.feed = ScanFeed(
            station, lambda after: archive.oldest(after=after), self.closing, clock
        )
        self.slot_count = 0
        self.display_port: int | None = None

    def is_new(self) -> bool:
        """Nothing has been set, scanned or listed yet."""
        with suppress(StorageError):
            if self.control and self.control.is_untouched and not self.archive.last_id():
                return not (self.folder and Catalog(self.folder).count())
        return False

    def stream_limiter(self, count: int, kind: str) -> StreamLimiter:
        """Any response that is long or large needs one. Call this while making a blueprint."""
        self.slot_count += count
        return StreamLimiter(count, kind, self.access, self.clock)
