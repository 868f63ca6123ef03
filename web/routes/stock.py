"""The counts of stock, and the cards that steer them."""

import threading

from flask import Blueprint, Response, jsonify, render_template, request
from werkzeug.exceptions import BadRequest, Conflict, NotFound

from appliance.core.cards import MOST_TIMES
from appliance.core.period import local_iso
from appliance.history.records import History
from appliance.history.stocktakes import Stocktake
from appliance.stock import cards, report
from web import parameters
from web.server import replies
from web.server.stream_limiter import StreamLimiter
from web.site import Site

MAX_REPORTS = 3
_MOST_COUNTS = 100
# Of one product. A larger number is a barcode that was typed into the field.
MOST_COUNTED = 999_999


def add_routes(routes: Blueprint, site: Site) -> None:
    history, matcher = site.archive, site.names.matcher
    reports = site.stream_limiter(MAX_REPORTS if site.shop.stock else 0, "counts at once")

    @routes.before_request
    def require_stock() -> None:
        if not site.shop.stock:
            raise NotFound("stocktaking is off: see stock.enabled in the settings")

    @routes.get("/stock")
    def page() -> str:
        return render_template(
            "stock/stock.html",
            most_times=MOST_TIMES,
            most_counted=MOST_COUNTED,
            has_products=site.shop.products is not None,
        )

    @routes.get("/stock/cards")
    def sheet() -> str:
        asked = request.args.getlist("times")[:_MOST_COUNTS]
        times = (parameters.whole_number("times", text, 0, MOST_TIMES) for text in asked)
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
                limit=parameters.limit(),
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

    _add_changes(routes, site, reports)


def _add_changes(routes: Blueprint, site: Site, reports: StreamLimiter) -> None:
    history, matcher = site.archive, site.names.matcher
    correcting = threading.Lock()  # Two at once would each book the whole difference.

    @routes.post("/api/stock/counts")
    def begin() -> tuple[Response, int]:
        with history.changing_stock() as writer:
            writer.begin()
        return jsonify(_described(history.stocktakes(1)[0])), 201

    @routes.post("/api/stock/corrections")
    @reports.whole
    def correct() -> Response:
        body = parameters.body('{"code": "9521234500018", "count": 12}')
        code, count = body["code"], body["count"]
        if not 0 <= count <= MOST_COUNTED:
            raise BadRequest(f"count must be from 0 to {MOST_COUNTED}")
        with correcting:
            if not report.correct(history, matcher, _asked_count(history), code, count):
                raise NotFound("this count has no line with that code")
        return jsonify(code=code, count=count)

    @routes.post("/api/stock/expected")
    @reports.whole
    def expect() -> Response:
        if (products := site.shop.products) is None:
            raise Conflict("the product list is off: see catalog.enabled in the settings")
        count = _asked_count(history)
        if count is None or next(history.stock(count), None) is None:
            raise Conflict("nothing has been counted")
        return jsonify(changed=products.expect(report.as_expected(history, matcher, count)))


def _asked_count(history: History) -> int | None:
    number = parameters.number("count", 1)
    found = history.stocktakes(1, through=number)
    if number and [each.id for each in found] != [number]:
        raise NotFound(f"there is no count {number}")
    return found[0].id if found else None


def _described(count: Stocktake) -> dict[str, object]:
    mode = "in" if count.sign > 0 else "out"
    return {"id": count.id, "started": local_iso(count.started), "mode": mode, "times": count.times}
