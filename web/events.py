"""Scans as server-sent events. They are read from the history, so a listener can miss none."""

import threading
from collections.abc import Iterator
from contextlib import suppress

from web.station import Archive, ArchiveError, Record, Station

EVENT_STREAM = "text/event-stream; charset=utf-8"
# Seconds of silence after which something is sent: only a write shows that a listener has gone.
HEARTBEAT = 1.0
# Seconds of rest after a look that found nothing. The station may announce a scan that is no
# longer in the history, and waiting for that one would return at once, for ever.
_REST = 0.05
_RECONNECT_MS = 1000


def follow(
    station: Station, archive: Archive, after: int, closing: threading.Event
) -> Iterator[Record | None]:
    """Every scan with an id above `after`, and None on each catching up, until `closing` is set."""
    while not closing.is_set():
        before = after
        for scan in archive.oldest(after=after):
            yield scan
            after = scan.id
        yield None
        if after == before:
            closing.wait(_REST)
        station.wait_for_scan(after, HEARTBEAT)


def scan_events(
    station: Station, archive: Archive, after: int, closing: threading.Event
) -> Iterator[bytes]:
    # The id gives a listener a place to resume from even before its first scan.
    yield f"retry: {_RECONNECT_MS}\nid: {after}\n\n".encode()
    with suppress(ArchiveError):  # The listener reconnects, and is then told the cause.
        for scan in follow(station, archive, after, closing):
            event = f"event: scan\nid: {scan.id}\ndata: {scan.as_json()}" if scan else ":"
            yield f"{event}\n\n".encode()
