"""Replies that are streamed."""

from collections.abc import Iterator

from flask import Response, request
from werkzeug.exceptions import BadRequest


def wants_spreadsheet() -> bool:
    form = request.args.get("format", "csv")
    if form not in ("csv", "spreadsheet"):
        raise BadRequest("format must be csv or spreadsheet")
    return form == "spreadsheet"


def streamed(chunks: Iterator[str], content_type: str) -> Response:
    """It makes the first chunk now, so that an unreadable file is an error and no empty reply."""
    first = next(chunks)

    def body() -> Iterator[str]:
        yield first
        yield from chunks

    return Response(body(), content_type=content_type)


def download(chunks: Iterator[str], name: str) -> Response:
    response = streamed(chunks, "text/csv; charset=utf-8")
    response.headers["Content-Disposition"] = f'attachment; filename="{name}"'
    return response
