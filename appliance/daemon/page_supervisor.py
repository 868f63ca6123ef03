"""Serves the page, and keeps trying if it cannot: a till scans without one."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from appliance.core.errors import StationError
from appliance.core.fault import Fault, Severity
from appliance.history.records import History
from appliance.status.monitor import Monitor
from web.contracts import Shop
from web.options import WebOptions

if TYPE_CHECKING:
    from web.server.page_server import PageServer

log = logging.getLogger(__name__)

# Seconds between attempts. A LAN address usually comes within a few seconds of the boot.
RETRY_EVERY = 3.0


class PageSupervisor:
    """Starts the page's server, and keeps trying while it cannot.

    The server outlasts a change of the settings, so that the request can tell what came of it.
    """

    def __init__(self, *, required: bool) -> None:
        self.fault: Fault | None = None
        self._required = required
        self._server: PageServer | None = None
        self._closing = threading.Event()
        self._retries: threading.Thread | None = None

    def show(
        self, options: WebOptions, monitor: Monitor, history: History, shop: Shop, folder: Path
    ) -> None:
        """Raises StationError for settings that can never work, or on any failure if `required`.

        Later attempts are made on a thread, since looking up a name may take seconds.
        """
        if self._server:
            self._server.show(options, monitor, history, shop)
        elif options.enabled:
            # Imported here, so that a headless station never loads Flask.
            from web.server.page_server import PageServer, UnguardedError

            make = partial(PageServer, options, monitor, history, shop=shop, folder=folder)
            try:
                self._serve(make)
            except StationError as error:
                if self._required or isinstance(error, UnguardedError):
                    raise
                self._retries = threading.Thread(target=self._retry, args=[make], daemon=True)
                self._retries.start()

    def hold(self) -> None:
        if self._server:
            self._server.hold()

    def close(self) -> None:
        self._closing.set()
        if self._retries:
            self._retries.join(RETRY_EVERY)
        if self._server:
            self._server.close()

    def _serve(self, make: Callable[[], "PageServer"]) -> None:
        try:
            self._server = make()
        except StationError as error:
            self.fault = Fault(str(error), Severity.WARNING)
            raise
        self.fault = None
        log.info("the page is at %s", self._server.url)

    def _retry(self, make: Callable[[], "PageServer"]) -> None:
        while self._server is None and not self._closing.wait(RETRY_EVERY):
            with suppress(StationError):
                self._serve(make)
