"""Limits on slow or long responses, so that they crowd out neither each other nor /healthz."""

import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from functools import wraps
from typing import ParamSpec

from flask import Response
from werkzeug.exceptions import ServiceUnavailable

from web.auth.access import Access

# Seconds after which a refused viewer may expect that one who has left has been noticed.
_RETRY_AFTER = 5
# Seconds for which a stream may outlast a log-out or a change of password.
RECHECK_AFTER = 1.0
# Seconds for which a page waits for its turn. Most turns take some milliseconds.
LONGEST_WAIT = 5.0
# Bytes. The kernel takes a reply up to this size whole, even if the client never reads it.
_SMALL_REPLY = 16_384

_Arguments = ParamSpec("_Arguments")


class StreamLimiter:
    """Limits one kind of response. Each holds a server thread and memory for as long as it lasts.

    A view takes its place through `whole` or `paged`, before it does any work.
    """

    def __init__(self, count: int, kind: str, access: Access, clock: Callable[[], float]) -> None:
        self._slots, self._turns = (threading.BoundedSemaphore(count) for _ in range(2))
        self._refusal = f"too many {kind}: the limit is {count}"
        self._access = access
        self._clock = clock

    def whole(self, view: Callable[_Arguments, Response]) -> Callable[_Arguments, Response]:
        """For sums and exports: a slot from before the work until the response is closed."""

        @wraps(view)
        def limited(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Response:
            return self._hold(lambda: view(*args, **kwargs))

        return limited

    def paged(self, view: Callable[_Arguments, Response]) -> Callable[_Arguments, Response]:
        """For a page of rows: it waits for a turn to work, and needs a slot only if it is large."""

        @wraps(view)
        def limited(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> Response:
            with self._taken(self._turns, LONGEST_WAIT):
                reply = view(*args, **kwargs)
            return self._hold(lambda: reply) if len(reply.get_data()) > _SMALL_REPLY else reply

        return limited

    def _hold(self, answer: Callable[[], Response]) -> Response:
        with self._taken(self._slots, 0) as slot:
            response = answer()
            response.call_on_close(slot.pop_all().close)
        response.headers["X-Accel-Buffering"] = "no"  # Or nginx, if in front, would hold it back.
        return response

    def _taken(self, places: threading.Semaphore, wait: float) -> ExitStack:
        """Closing the result frees the place."""
        if not places.acquire(timeout=wait):
            raise ServiceUnavailable(self._refusal, retry_after=_RETRY_AFTER)
        place = ExitStack()
        place.callback(places.release)
        return place

    def stream(self, body: Iterable[bytes], content_type: str) -> Response:
        """Holds a response that has no end of its own. It ends when its reader's access does."""
        permitted = self._while(self._access.permit(), body, self._clock())
        return self._hold(lambda: Response(permitted, content_type=content_type))

    def _while(
        self, permit: Callable[[], bool], body: Iterable[bytes], checked: float
    ) -> Iterator[bytes]:
        for chunk in body:
            if self._clock() - checked >= RECHECK_AFTER:
                if not permit():
                    return
                checked = self._clock()
            yield chunk
