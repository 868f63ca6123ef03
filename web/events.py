"""Scans as server-sent events. They are read from the history, so a listener can miss none."""

import threading
from collections.abc import Iterator

from web.station import Archive, ArchiveError, Station

# Seconds of silence after which a comment is sent: only a write shows that a listener has gone.
HEARTBEAT = 1.0
_RECONNECT_MS = 1000


def scan_events(
    station: Station, archive: Archive, after: int, closing: threading.Event
) -> Iterator[str]:
    """Every scan with an id above `after`, in order, until `closing` is set."""
    # The id gives a listener a place to resume from even before its first scan.
    yield f"retry: {_RECONNECT_MS}\nid: {after}\n\n"
    while not closing.is_set():
        try:
            for scan in archive.oldest(after=after):
                yield f"event: scan\nid: {scan.id}\ndata: {scan.as_json()}\n\n"
                after = scan.id
        except ArchiveError:
            return  # The listener reconnects, and is then told the cause.
        yield ":\n\n"
        station.wait_for_scan(after, HEARTBEAT)
