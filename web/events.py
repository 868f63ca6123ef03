"""Scans as server-sent events. They are read from the history, so a listener can miss none."""

import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from appliance.core.errors import StorageError
from appliance.core.scan import Scan
from appliance.reports.names import NamedScan
from web.contracts import Station

EVENT_STREAM = "text/event-stream; charset=utf-8"
# Seconds of silence after which something is sent: only a write shows that a listener has gone.
HEARTBEAT = 1.0
# Seconds of rest after a look that found nothing. The station may announce a scan that is no
# longer in the history, and waiting for that one would return at once, for ever.
_REST = 0.05
_RECONNECT_MS = 1000
# Scans read at a time by a listener who is behind.
_BATCH = 500

_Record = Scan | NamedScan


class ScanFeed:
    """The source of scans for the event streams.

    Listeners who have caught up all ask the history the same thing, so they share the answer.
    """

    def __init__(
        self,
        station: Station,
        stored_after: Callable[[int], Iterator[_Record]],
        closing: threading.Event,
        clock: Callable[[], float],
    ) -> None:
        self._station = station
        self._stored_after = stored_after
        self._closing = closing
        self._clock = clock
        self._lock = threading.Lock()
        self._question: tuple[int, int, float] | None = None
        self._answer: list[_Record] = []

    def follow(self, after: int) -> Iterator[_Record | None]:
        """Every scan with an id above `after`, and None on each catching up, until closing."""
        while not self._closing.is_set():
            scans = self._following(after)
            yield from scans
            after = scans[-1].id if scans else after
            if len(scans) == _BATCH:
                continue
            yield None
            if not scans:
                self._closing.wait(_REST)
            self._station.wait_for_scan(after, HEARTBEAT)

    def _following(self, after: int) -> list[_Record]:
        with self._lock:
            # An answer holds until the next scan, and for one heartbeat at the most.
            question = after, self._station.status().scans, self._clock() // HEARTBEAT
            if question != self._question:
                self._answer = list(islice(self._stored_after(after), _BATCH))
                self._question = question
            return self._answer


def scan_events(feed: ScanFeed, after: int) -> Iterator[bytes]:
    # The id gives a listener a place to resume from even before its first scan.
    yield f"retry: {_RECONNECT_MS}\nid: {after}\n\n".encode()
    with suppress(StorageError):  # The listener reconnects, and is then told the cause.
        for scan in feed.follow(after):
            event = f"event: scan\nid: {scan.id}\ndata: {scan.as_json()}" if scan else ":"
            yield f"{event}\n\n".encode()
