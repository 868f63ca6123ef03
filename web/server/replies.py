"""Replies that may be too large to be sent without a slot."""

from collections.abc import Callable, Iterable

from flask import Response, jsonify, request
from werkzeug.exceptions import BadRequest

from web.server.stream_limiter import StreamLimiter

DEFAULT_PAGE, LARGEST_PAGE = 50, 1000
# Bytes. The kernel takes a reply up to this size whole, even if the client never reads it.
_SMALL_REPLY = 16_384


def limited_json(limiter: StreamLimiter, **fields: object) -> Response:
    """Takes a slot only if it is large."""
    reply = jsonify(fields)
    return limiter.hold(reply) if len(reply.get_data()) > _SMALL_REPLY else reply


def slow_json(limiter: StreamLimiter, answer: Callable[[], object]) -> Response:
    """Takes a slot before it works out the answer."""
    reply = limiter.hold(jsonify())
    try:
        reply.set_data(jsonify(answer()).get_data())
    except BaseException:
        reply.close()
        raise
    return reply


def wants_spreadsheet() -> bool:
    form = request.args.get("format", "csv")
    if form not in ("csv", "spreadsheet"):
        raise BadRequest("format must be csv or spreadsheet")
    return form == "spreadsheet"


def csv_download(limiter: StreamLimiter, chunks: Iterable[str], name: str) -> Response:
    response = Response(chunks, content_type="text/csv; charset=utf-8")
    response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
    return limiter.hold(response)
