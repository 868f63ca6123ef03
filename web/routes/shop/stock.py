"""The counts of stock, and the cards that steer them."""

from flask import Blueprint, Response, jsonify, render_template, request
from werkzeug.exceptions import NotFound

from appliance.core.period import local_iso
from appliance.history.records import History
from appliance.history.stocktakes import Stocktake
from appliance.stock import cards, report
from web import parameters
from web.server import replies
from web.server.replies import DEFAULT_PAGE, LARGEST_PAGE
from web.site import Site

MAX_REPORTS = 3
_MOST_COUNTS = 100


def blueprint(site: Site) -> Blueprint:
    routes, history, matcher = Blueprint("stock", __name__), site.archive, site.names.matcher
    reports = site.stream_limiter(MAX_REPORTS if site.shop.stock else 0, "counts at once")

    @routes.before_request
    def require_stock() -> None:
        if not site.shop.stock:
            raise NotFound("stocktaking is off: see stock.enabled in the settings")

    @routes.get("/stock")
    def page() -> str:
        return render_template("stock/stock.html", most_times=cards.MOST_TIMES)

    @routes.get("/stock/cards")
    def sheet() -> str:
        asked = request.args.getlist("times")[:_MOST_COUNTS]
        times = (parameters.whole_number("times", text, 0, cards.MOST_TIMES) for text in asked)
        return cards.sheet_of_cards(number for number in times if number is not None)

    @routes.get("/api/stock/counts")
    def counts() -> Response:
        return jsonify(counts=[_described(each) for each in history.stocktakes(_MOST_COUNTS)])

    @routes.get("/api/stock")
    @reports.whole
    def lines() -> Response:
        return jsonify(
            report.page(
                history,
                matcher,
                _asked_count(history),
                limit=parameters.number("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE,
                offset=parameters.number("offset") or 0,
                differences=parameters.flag("differences"),
            )
        )

    @routes.get("/api/stock.csv")
    @reports.whole
    def download() -> Response:
        count, spreadsheet = _asked_count(history), replies.wants_spreadsheet()
        chunks = report.stock_csv(history, matcher, count, spreadsheet=spreadsheet)
        return replies.download(chunks, "stock.csv")

    return routes


def _asked_count(history: History) -> int | None:
    number = parameters.number("count", 1)
    found = history.stocktakes(1, through=number)
    if number and [each.id for each in found] != [number]:
        raise NotFound(f"there is no count {number}")
    return found[0].id if found else None


def _described(count: Stocktake) -> dict[str, object]:
    mode = "in" if count.sign > 0 else "out"
    return {"id": count.id, "started": local_iso(count.started), "mode": mode, "times": count.times}
