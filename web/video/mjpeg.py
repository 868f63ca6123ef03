"""The live picture as Motion JPEG. Viewers' threads do the encoding: no viewer, no work."""

import io
import threading
import time
from collections.abc import Callable, Iterator

from appliance.status.live import View
from web.contracts import Station
from web.options import Overlay
from web.video import overlay

BOUNDARY = "frame"
# Seconds between encodings at the least: smooth to the eye, and it spares a Pi's processor.
SHORTEST_INTERVAL = 1 / 20
# The same while decoding takes this share of the scan loop's time. Drawing and encoding hold the
# interpreter's lock, which a loop with no slack pays for in frames.
BUSY_INTERVAL, _BUSY_SHARE = 1 / 5, 2 / 3
# Seconds after which an unchanged picture is sent again. Only a write shows that a viewer has
# gone, and it tells the viewer that we have not.
REPEAT_AFTER = 1.0
_QUALITY = 80


def to_jpeg(view: View | None, style: Overlay = "outlines") -> bytes:
    picture = overlay.notice("No picture") if view is None else overlay.annotated(view, style)
    buffer = io.BytesIO()
    picture.save(buffer, "JPEG", quality=_QUALITY)
    return buffer.getvalue()


class Picture:
    """The live picture as JPEG, shared by all viewers.

    Encodes a view at most once, however many are watching. A slow viewer skips frames.
    """

    def __init__(
        self,
        station: Station,
        encode: Callable[[View | None], bytes] = to_jpeg,
        clock: Callable[[], float] = time.monotonic,
        sleep: Callable[[float], None] = time.sleep,
    ) -> None:
        self._station = station
        self._encode = encode
        self._clock = clock
        self._sleep = sleep
        self._lock = threading.Lock()
        self._view: View | None = None
        self._jpeg = b""
        self._next_encoding = clock()

    def stream(self, closing: threading.Event) -> Iterator[bytes]:
        """The body of a multipart response, until `closing` is set."""
        yield f"--{BOUNDARY}\r\n".encode()
        seen: View | None = None
        while not closing.is_set():
            seen, jpeg = self._newer_than(seen)
            head = f"Content-Type: image/jpeg\r\nContent-Length: {len(jpeg)}\r\n\r\n"
            # A browser shows a part only once it has seen the next boundary.
            yield head.encode() + jpeg + f"\r\n--{BOUNDARY}\r\n".encode()
            self._station.next_view(seen, REPEAT_AFTER)

    def _newer_than(self, seen: View | None) -> tuple[View | None, bytes]:
        with self._lock:
            wait = self._next_encoding - self._clock()
            if wait > 0 and self._view is not seen:
                return self._view, self._jpeg  # Another viewer has only just encoded it.
            if wait > 0:
                self._sleep(wait)
            view = self._station.next_view(None, 0)
            if view is not self._view or not self._jpeg:
                began = self._clock()
                self._view, self._jpeg = view, self._encode(view)
                self._next_encoding = began + self._interval()
            return self._view, self._jpeg

    def _interval(self) -> float:
        status = self._station.status()
        share = status.fps * (status.decode_ms or 0) / 1000
        return BUSY_INTERVAL if share > _BUSY_SHARE else SHORTEST_INTERVAL
