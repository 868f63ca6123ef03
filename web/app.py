"""The routes. They are public, and described in docs/http-api.md."""

import threading
from collections.abc import Iterable
from dataclasses import asdict

from flask import Flask, Response, jsonify, render_template, request, url_for
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import BadRequest, HTTPException, ServiceUnavailable

from web import guard
from web.events import scan_events
from web.picture import BOUNDARY, Picture
from web.station import Archive, ArchiveError, Station

# How many may be served at once. An open page is one viewer and one listener.
MAX_VIEWERS, MAX_LISTENERS, MAX_EXPORTS = 8, 16, 2
DEFAULT_PAGE, LARGEST_PAGE = 50, 1000
LONGEST_SEARCH = 200
_LARGEST_ID = 2**63 - 1
_RAW = "application/octet-stream"


def create_app(
    station: Station,
    archive: Archive,
    *,
    allowed_hosts: Iterable[str] = (),
    closing: threading.Event | None = None,
) -> Flask:
    """Setting `closing` ends the responses that would otherwise go on for ever."""
    app = Flask(__name__)
    assert isinstance(app.json, DefaultJSONProvider)
    app.json.sort_keys = False
    _protect(app, guard.HostCheck(allowed_hosts))
    routes = _Routes(station, archive, closing or threading.Event())
    app.add_url_rule("/", view_func=routes.page)
    app.add_url_rule("/stream.mjpg", view_func=routes.picture)
    app.add_url_rule("/api/scans", view_func=routes.scans)
    app.add_url_rule("/api/scans.csv", view_func=routes.export)
    app.add_url_rule("/api/events", view_func=routes.events)
    app.add_url_rule("/api/status", view_func=routes.status)
    app.add_url_rule("/healthz", view_func=routes.health)
    return app


class _Routes:
    def __init__(self, station: Station, archive: Archive, closing: threading.Event) -> None:
        self._station = station
        self._archive = archive
        self._closing = closing
        self._picture = Picture(station)
        self._viewers = guard.Seats(MAX_VIEWERS, "viewers of the picture")
        self._listeners = guard.Seats(MAX_LISTENERS, "listeners for events")
        self._exports = guard.Seats(MAX_EXPORTS, "exports at once")

    def page(self) -> str:
        name = self._station.status().station
        return render_template("status.html", station=name, longest_search=LONGEST_SEARCH)

    def picture(self) -> Response:
        # The page's script takes the parts apart itself. It asks for plain bytes, so that no
        # browser tries to do that for it.
        raw = request.headers.get("Accept") == _RAW
        kind = _RAW if raw else f"multipart/x-mixed-replace; boundary={BOUNDARY}"
        return self._viewers.stream(self._picture.stream(self._closing), kind)

    def scans(self) -> Response:
        limit = _parameter("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE
        before, after = _parameter("before"), _parameter("after")
        search = _search()
        found = self._archive.newest(limit + 1, before=before, after=after or 0, search=search)
        following = None
        if len(found) > limit:
            last = found[limit - 1].id
            following = url_for("scans", q=search or None, after=after, before=last, limit=limit)
        return jsonify(scans=[scan.as_dict() for scan in found[:limit]], next=following)

    def export(self) -> Response:
        form = request.args.get("format", "csv")
        if form not in ("csv", "spreadsheet"):
            raise BadRequest("format must be csv or spreadsheet")
        self._archive.last_id()  # An unreadable history fails here, not as an empty download.
        chunks = self._archive.csv(search=_search(), spreadsheet=form == "spreadsheet")
        response = self._exports.stream(chunks, "text/csv; charset=utf-8")
        response.headers["Content-Disposition"] = 'attachment; filename="scans.csv"'
        return response

    def events(self) -> Response:
        resumed = _whole_number("Last-Event-ID", request.headers.get("Last-Event-ID"))
        wanted = _parameter("after") if resumed is None else resumed
        # An id beyond the newest comes from another history; waiting for it would hide scans.
        newest = self._archive.last_id()
        after = newest if wanted is None else min(wanted, newest)
        events = scan_events(self._station, self._archive, after, self._closing)
        return self._listeners.stream(events, "text/event-stream; charset=utf-8")

    def status(self) -> Response:
        return jsonify(asdict(self._station.status()))

    def health(self) -> tuple[Response, int]:
        status = self._station.status()
        code = 200 if status.state == "scanning" else 503
        return jsonify(state=status.state, faults=status.faults), code


def _protect(app: Flask, hosts: guard.HostCheck) -> None:
    @app.before_request
    def check_host() -> None:
        if not hosts.allows(request.headers.get("Host")):
            raise BadRequest(
                "the station does not go by this name: use its address, or add the name to"
                " web.allowed_hosts in the settings"
            )

    @app.after_request
    def add_headers(response: Response) -> Response:
        response.headers.update(guard.HEADERS)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    app.register_error_handler(HTTPException, _as_json)
    app.register_error_handler(ArchiveError, lambda error: _as_json(ServiceUnavailable(str(error))))


def _as_json(error: HTTPException) -> Response:
    response = jsonify(error=error.description)
    response.status_code = error.code or 500
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def _search() -> str:
    search = request.args.get("q", "")
    if len(search) > LONGEST_SEARCH:
        raise BadRequest(f"q must be at most {LONGEST_SEARCH} characters long")
    return search


def _parameter(name: str, lowest: int = 0, highest: int = _LARGEST_ID) -> int | None:
    return _whole_number(name, request.args.get(name), lowest, highest)


def _whole_number(
    name: str, text: str | None, lowest: int = 0, highest: int = _LARGEST_ID
) -> int | None:
    if not text:
        return None
    digits = text.isascii() and text.isdigit() and len(text) <= len(str(_LARGEST_ID))
    if not (digits and lowest <= int(text) <= highest):
        raise BadRequest(f"{name} must be a whole number from {lowest} to {highest}")
    return int(text)
