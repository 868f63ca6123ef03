"""The history: in pages, as a download, and as events."""

from flask import Blueprint, Response, request, url_for

from web import parameters
from web.events import EVENT_STREAM, ScanFeed, scan_events
from web.names import NamedArchive
from web.server import replies
from web.server.replies import DEFAULT_PAGE, LARGEST_PAGE
from web.site import Site

MAX_EXPORTS, MAX_LARGE_PAGES = 2, 4
LISTENERS_PER_VIEWER = 2


def blueprint(site: Site) -> Blueprint:
    routes, products = Blueprint("scans", __name__), site.shop.products
    named = NamedArchive(site.archive, products) if products else site.archive
    named_feed = ScanFeed(site.station, named, site.closing, site.clock)
    listeners = site.stream_limiter(
        LISTENERS_PER_VIEWER * site.options.max_viewers, "listeners for events"
    )
    exports = site.stream_limiter(MAX_EXPORTS, "exports at once")
    large_pages = site.stream_limiter(MAX_LARGE_PAGES, "large pages at once")

    @routes.get("/api/scans")
    def page() -> Response:
        limit = parameters.number("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE
        before, after = parameters.number("before"), parameters.number("after")
        search, names = parameters.search(), parameters.flag("names")
        archive = named if names else site.archive
        found = archive.newest(limit + 1, before=before, after=after or 0, search=search)
        following = None
        if len(found) > limit:
            following = url_for(
                ".page",
                q=search or None,
                names="true" if names else None,
                after=after,
                before=found[limit - 1].id,
                limit=limit,
            )
        scans = [scan.as_dict() for scan in found[:limit]]
        return replies.limited_json(large_pages, scans=scans, next=following)

    @routes.get("/api/scans.csv")
    def export() -> Response:
        spreadsheet = replies.wants_spreadsheet()
        archive = named if parameters.flag("names") else site.archive
        archive.last_id()  # An unreadable history fails here, not as an empty download.
        chunks = archive.csv(search=parameters.search(), spreadsheet=spreadsheet)
        return replies.csv_download(exports, chunks, "scans.csv")

    @routes.get("/api/events")
    def events() -> Response:
        resumed = parameters.whole_number("Last-Event-ID", request.headers.get("Last-Event-ID"))
        wanted = parameters.number("after") if resumed is None else resumed
        # An id beyond the newest comes from another history; waiting for it would hide scans.
        newest = site.archive.last_id()
        after = newest if wanted is None else min(wanted, newest)
        feed = named_feed if parameters.flag("names") else site.feed
        return listeners.stream(scan_events(feed, after), EVENT_STREAM)

    return routes
