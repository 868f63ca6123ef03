"""The history: in pages, as a download, and as events."""

from flask import Blueprint, Response, jsonify, request, url_for

from appliance.core.period import local_iso
from appliance.reports.names import scans_csv
from web import parameters
from web.events import EVENT_STREAM, ScanFeed, scan_events
from web.server import replies
from web.site import Site

MAX_EXPORTS, MAX_LARGE_PAGES = 2, 4
LISTENERS_PER_VIEWER = 2


def add_routes(routes: Blueprint, site: Site) -> None:
    history, names = site.archive, site.names
    named_feed = ScanFeed(
        site.station,
        lambda after: names.of_scans(history.oldest(after=after)),
        site.closing,
        site.clock,
    )
    listeners = site.stream_limiter(
        LISTENERS_PER_VIEWER * site.options.max_viewers, "listeners for events"
    )
    exports = site.stream_limiter(MAX_EXPORTS, "exports at once")
    large_pages = site.stream_limiter(MAX_LARGE_PAGES, "large pages at once")

    @routes.get("/api/scans")
    @large_pages.paged
    def page() -> Response:
        limit = parameters.limit()
        before, after = parameters.number("before"), parameters.number("after")
        named, oldest = parameters.flag("names"), parameters.flag("oldest")
        found = history.newest(
            limit + 1,
            before=before,
            after=after or 0,
            selection=parameters.selection(names, by_name=named),
            order="ASC" if oldest else "DESC",
        )
        shown, following = found[:limit], None
        if len(found) > limit:
            following = url_for(
                ".page",
                **parameters.repeated("q", "product", "from", "to", "oldest", "local"),
                names="true" if named else None,
                after=shown[-1].id if oldest else after,
                before=before if oldest else shown[-1].id,
                limit=limit,
            )
        scans = [scan.as_dict() for scan in (names.of_scans(shown) if named else shown)]
        if parameters.flag("local"):
            scans = [{**scan, "local_time": local_iso(str(scan["time"]))} for scan in scans]
        return jsonify(scans=scans, next=following)

    @routes.get("/api/scans.csv")
    @exports.whole
    def download() -> Response:
        selection = parameters.selection(names, by_name=parameters.flag("names"))
        scans = names.of_scans(history.oldest(selection=selection))
        chunks = scans_csv(scans, spreadsheet=replies.wants_spreadsheet())
        return replies.download(chunks, "scans.csv")

    @routes.get("/api/events")
    def events() -> Response:
        resumed = parameters.whole_number("Last-Event-ID", request.headers.get("Last-Event-ID"))
        wanted = parameters.number("after") if resumed is None else resumed
        # An id beyond the newest comes from another history; waiting for it would hide scans.
        newest = history.last_id()
        after = newest if wanted is None else min(wanted, newest)
        feed = named_feed if parameters.flag("names") else site.feed
        return listeners.stream(scan_events(feed, after), EVENT_STREAM)
