"""The history: in pages, as a download, and as events."""

from flask import Blueprint, Response, jsonify, request, url_for
from werkzeug.exceptions import BadRequest

from web import parameters
from web.events import EVENT_STREAM, scan_events
from web.site import Site

MAX_EXPORTS, MAX_LARGE_PAGES = 2, 4
LISTENERS_PER_VIEWER = 2
DEFAULT_PAGE, LARGEST_PAGE = 50, 1000
# Bytes. The kernel takes a reply up to this size whole, even if the client never reads it.
_SMALL_REPLY = 16_384


def blueprint(site: Site) -> Blueprint:
    routes, archive = Blueprint("scans", __name__), site.archive
    listeners = site.seats(LISTENERS_PER_VIEWER * site.options.max_viewers, "listeners for events")
    exports = site.seats(MAX_EXPORTS, "exports at once")
    large_pages = site.seats(MAX_LARGE_PAGES, "large pages at once")

    @routes.get("/api/scans")
    def page() -> Response:
        limit = parameters.number("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE
        before, after = parameters.number("before"), parameters.number("after")
        search = parameters.search()
        found = archive.newest(limit + 1, before=before, after=after or 0, search=search)
        following = None
        if len(found) > limit:
            last = found[limit - 1].id
            following = url_for(".page", q=search or None, after=after, before=last, limit=limit)
        reply = jsonify(scans=[scan.as_dict() for scan in found[:limit]], next=following)
        return large_pages.hold(reply) if len(reply.get_data()) > _SMALL_REPLY else reply

    @routes.get("/api/scans.csv")
    def export() -> Response:
        form = request.args.get("format", "csv")
        if form not in ("csv", "spreadsheet"):
            raise BadRequest("format must be csv or spreadsheet")
        archive.last_id()  # An unreadable history fails here, not as an empty download.
        chunks = archive.csv(search=parameters.search(), spreadsheet=form == "spreadsheet")
        response = Response(chunks, content_type="text/csv; charset=utf-8")
        response.headers["Content-Disposition"] = 'attachment; filename="scans.csv"'
        return exports.hold(response)

    @routes.get("/api/events")
    def events() -> Response:
        resumed = parameters.whole_number("Last-Event-ID", request.headers.get("Last-Event-ID"))
        wanted = parameters.number("after") if resumed is None else resumed
        # An id beyond the newest comes from another history; waiting for it would hide scans.
        newest = archive.last_id()
        after = newest if wanted is None else min(wanted, newest)
        return listeners.stream(scan_events(site.feed, after), EVENT_STREAM)

    return routes
