"""How many scans there were: of each product, and over time."""

from flask import Blueprint, Response, jsonify, url_for

from appliance.core.period import local_iso
from appliance.reports.totals import all_totals, totals_csv, totals_of
from web import parameters
from web.server import replies
from web.site import Site

# Adding up years of scans takes a Pi some seconds, for which it holds one of the page's threads.
MAX_SUMS = 4


def add_routes(routes: Blueprint, site: Site) -> None:
    history, names = site.archive, site.names
    sums = site.stream_limiter(MAX_SUMS, "totals at once")

    @routes.get("/api/scans/totals")
    @sums.whole
    def page() -> Response:
        limit = parameters.limit()
        offset = parameters.number("offset") or 0
        with totals_of(history, names, parameters.selection(names)) as totals:
            entries, summary = list(totals.entries(limit, offset)), totals.summary()
        following = None
        if offset + limit < summary["products"]:
            asked = parameters.repeated("q", "product", "from", "to")
            following = url_for(".page", **asked, offset=offset + limit, limit=limit)
        return jsonify(totals=entries, **summary, next=following)

    @routes.get("/api/scans/totals.csv")
    @sums.whole
    def download() -> Response:
        entries = all_totals(history, names, parameters.selection(names))
        chunks = totals_csv(entries, spreadsheet=replies.wants_spreadsheet())
        return replies.download(chunks, "totals.csv")

    @routes.get("/api/scans/chart")
    @sums.whole
    def chart() -> Response:
        unit, bars = history.chart(parameters.selection(names))
        shown = [
            {"from": local_iso(start), "to": local_iso(end), "count": count}
            for start, end, count in bars
        ]
        return jsonify(matches=sum(bar.scans for bar in bars), unit=unit, bars=shown)
