"""Limits on long responses, so that viewers crowd out neither each other nor /healthz."""

import threading
from collections.abc import Callable, Iterable, Iterator

from flask import Response
from werkzeug.exceptions import ServiceUnavailable

from web.auth.access import Access

# Seconds after which a refused viewer may expect that one who has left has been noticed.
_RETRY_AFTER = 5
# Seconds for which a stream may outlast a log-out or a change of password.
RECHECK_AFTER = 1.0


class StreamLimiter:
    """Limits one kind of long response. Each holds a server thread for as long as it lasts."""

    def __init__(self, count: int, kind: str, access: Access, clock: Callable[[], float]) -> None:
        self._free = threading.BoundedSemaphore(count)
        self._refusal = f"too many {kind}: the limit is {count}"
        self._access = access
        self._clock = clock

    def hold(self, response: Response) -> Response:
        """Keeps a slot until the response is closed; 503 at once if none is free."""
        if not self._free.acquire(blocking=False):
            raise ServiceUnavailable(self._refusal, retry_after=_RETRY_AFTER)
        response.headers["X-Accel-Buffering"] = "no"  # Or nginx, if in front, would hold it back.
        response.call_on_close(self._free.release)
        return response

    def stream(self, body: Iterable[bytes], content_type: str) -> Response:
        """Holds a response that has no end of its own. It ends when its reader's access does."""
        permitted = self._while(self._access.permit(), body, self._clock())
        return self.hold(Response(permitted, content_type=content_type))

    def _while(
        self, permit: Callable[[], bool], body: Iterable[bytes], checked: float
    ) -> Iterator[bytes]:
        for chunk in body:
            if self._clock() - checked >= RECHECK_AFTER:
                if not permit():
                    return
                checked = self._clock()
            yield chunk
