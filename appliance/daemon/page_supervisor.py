"""Serves the page, and keeps trying if it cannot: a till scans without one."""

import logging
import threading
from contextlib import suppress
from pathlib import Path

from appliance.core.errors import StationError
from appliance.core.fault import Fault, Severity
from appliance.history.records import History
from web.contracts import Shop, Station
from web.options import WebOptions
from web.server.page_server import PageServer, ServerError, UnguardedError

log = logging.getLogger(__name__)

# Seconds between attempts. A LAN address usually comes within a few seconds of the boot.
RETRY_EVERY = 3.0


class PageSupervisor:
    """Starts the page's server, and keeps trying while it cannot.

    Raises StationError for settings that can never work, or on any failure if `required`.

    Later attempts are made on a thread, since looking up a name may take seconds.
    """

    def __init__(
        self,
        options: WebOptions,
        station: Station,
        archive: History,
        *,
        required: bool,
        shop: Shop | None = None,
        folder: Path | None = None,
    ) -> None:
        self.fault: Fault | None = None
        self._parts = options, station, archive
        self._shop, self._folder = shop, folder
        self._server: PageServer | None = None
        self._closing = threading.Event()
        self._retries = threading.Thread(target=self._retry, name="page-supervisor", daemon=True)
        try:
            self._serve()
        except ServerError as error:
            if required or isinstance(error, UnguardedError):
                raise StationError(str(error)) from error
            self._retries.start()

    def hold(self) -> None:
        if self._server:
            self._server.hold()

    def show(self, options: WebOptions, station: Station, archive: History, shop: Shop) -> None:
        """After a restart, which only a page that is served can have asked for."""
        assert self._server
        try:
            self._server.show(options, station, archive, shop)
        except ServerError as error:
            raise StationError(str(error)) from error

    def close(self) -> None:
        self._closing.set()
        if self._retries.is_alive():
            self._retries.join(RETRY_EVERY)
        if self._server:
            self._server.close()

    def _serve(self) -> None:
        try:
            self._server = PageServer(*self._parts, shop=self._shop, folder=self._folder)
        except ServerError as error:
            self.fault = Fault(str(error), Severity.WARNING)
            raise
        self.fault = None
        log.info("the page is at %s", self._server.url)

    def _retry(self) -> None:
        while self._server is None and not self._closing.wait(RETRY_EVERY):
            with suppress(ServerError):
                self._serve()
