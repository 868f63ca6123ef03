"""How many scans there were: of each product, and over time."""

from flask import Blueprint, Response, url_for

from appliance.core.period import local_iso
from appliance.reports.totals import csv_chunks, named_totals
from web import parameters
from web.server import replies
from web.server.replies import DEFAULT_PAGE, LARGEST_PAGE
from web.site import Site

# Adding up years of scans takes a Pi some seconds, for which it holds one of the page's threads.
MAX_SUMS = 4


def blueprint(site: Site) -> Blueprint:
    routes, history, names = Blueprint("totals", __name__), site.archive, site.names
    sums = site.stream_limiter(MAX_SUMS, "totals at once")

    @routes.get("/api/scans/totals")
    def page() -> Response:
        limit = parameters.number("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE
        offset, selection = parameters.number("offset") or 0, parameters.selection(names)

        def answer() -> dict[str, object]:
            found = list(named_totals(history, names, selection, limit, offset))
            first = found or list(named_totals(history, names, selection, 1 if offset else 0))
            products = first[0].total.all_products if first else 0
            following = None
            if offset + limit < products:
                asked = parameters.repeated("q", "product", "from", "to")
                following = url_for(".page", **asked, offset=offset + limit, limit=limit)
            return {
                "totals": [total.as_dict() for total in found],
                "products": products,
                "matches": first[0].total.all_scans if first else 0,
                "next": following,
            }

        return replies.slow_json(sums, answer)

    @routes.get("/api/scans/totals.csv")
    def download() -> Response:
        chunks = csv_chunks(
            named_totals(history, names, parameters.selection(names)),
            quantities=bool(history.stocktakes(1)),
            spreadsheet=replies.wants_spreadsheet(),
        )
        return replies.csv_download(sums, chunks, "totals.csv")

    @routes.get("/api/scans/chart")
    def chart() -> Response:
        selection = parameters.selection(names)

        def answer() -> dict[str, object]:
            unit, bars = history.chart(selection)
            shown = [
                {"from": local_iso(start), "to": local_iso(end), "count": count}
                for start, end, count in bars
            ]
            return {"matches": sum(bar.scans for bar in bars), "unit": unit, "bars": shown}

        return replies.slow_json(sums, answer)

    return routes
