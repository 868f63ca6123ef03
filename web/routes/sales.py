"""The stored sales, for the owner and for a till."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import TypeVar

from flask import Blueprint, Response, jsonify, render_template, request, url_for
from werkzeug.exceptions import BadRequest, NotFound

from appliance.checkout.sales.sale import STATUSES, Sale, Status
from web import parameters
from web.contracts import Checkout
from web.server.replies import download, streamed, wants_spreadsheet
from web.site import Site

MAX_EXPORTS, MAX_LARGE_REPLIES, MAX_SUMS = 1, 2, 3
DEFAULT_PAGE, LARGEST_PAGE = 25, 100
MOST_MARKED = 1000
_NUMBER, _AMOUNT = re.compile(r"[0-9]{1,19}"), re.compile(r"[0-9]{1,15}(\.[0-9]{1,9})?")
_NO_SALE = "there is no sale with this id or reference"

_Found = TypeVar("_Found")


def add_routes(routes: Blueprint, site: Site) -> None:
    if (checkout := site.shop.checkout) is None:
        return
    sales = checkout.sales
    exports = site.stream_limiter(MAX_EXPORTS, "exports of sales at once")
    large_replies = site.stream_limiter(MAX_LARGE_REPLIES, "large pages of sales at once")
    sums = site.stream_limiter(MAX_SUMS, "totals of sales at once")

    @routes.get("/sales")
    def page() -> str:
        return render_template("sales/sales.html", words=site.shop.words)

    @routes.get("/sales/<number>/receipt")
    @large_replies.paged
    def receipt(number: str) -> Response:
        return jsonify(**_looked_up(checkout.receipt, number))

    @routes.get("/api/sales")
    @large_replies.paged
    def newest() -> Response:
        limit = parameters.limit(DEFAULT_PAGE, LARGEST_PAGE)
        wanted = request.args.get("status")
        found = sales.newest(
            limit + 1,
            before=parameters.number("before"),
            period=parameters.period(),
            status=_status(wanted) if wanted else None,
            total=_asked_total(),
        )
        following = None
        if len(found) > limit:
            kept = parameters.repeated("from", "to", "status", "total")
            following = url_for(".newest", before=found[limit - 1].id, limit=limit, **kept)
        shown = [sale.as_dict() for sale in found[:limit]]
        return jsonify(sales=shown, next=following)

    @routes.get("/api/sales/totals")
    @sums.whole
    def totals() -> Response:
        return streamed(sales.totals(parameters.period()), "application/json")

    @routes.get("/api/sales/totals.csv")
    @sums.whole
    def totals_file() -> Response:
        period = parameters.period()
        chunks = sales.totals_csv(period, spreadsheet=wants_spreadsheet())
        return download(chunks, f"takings-{period.name}.csv")

    _add_marks(routes, checkout)

    @routes.get("/api/sales/<number>")
    @large_replies.paged
    def one(number: str) -> Response:
        return jsonify(**_looked_up(sales.find, number).as_dict())

    @routes.get("/api/sales.csv")
    @exports.whole
    def export() -> Response:
        chunks = sales.csv(parameters.period(), spreadsheet=wants_spreadsheet())
        return download(chunks, "sales.csv")


def _add_marks(routes: Blueprint, checkout: "Checkout") -> None:
    def marked(numbers: list[int], status: object) -> list[Sale]:
        if not (sales := checkout.mark(numbers, _status(status))):
            raise NotFound(_NO_SALE)
        return sales

    @routes.post("/api/sales/<number>/marks")
    def mark(number: str) -> Response:
        status = parameters.body('{"status": "paid"}')["status"]
        return jsonify(marked([_number(number)], status)[0].as_dict())

    @routes.post("/api/sales/marks")
    def mark_several() -> Response:
        body = parameters.body('{"status": "paid", "sales": ["4821730965"]}')
        if not 0 < len(body["sales"]) <= MOST_MARKED:
            raise BadRequest(f"sales must name 1 to {MOST_MARKED} sales")
        numbers = [_number(str(each)) for each in body["sales"]]
        return jsonify(marked=len(marked(numbers, body["status"])))


def _number(text: str) -> int:
    if not _NUMBER.fullmatch(text):
        raise BadRequest("a sale is named by its reference, which has ten digits, or by its id")
    return int(text)


def _looked_up(find: Callable[[int], _Found | None], number: str) -> _Found:
    if (found := find(_number(number))) is None:
        raise NotFound(_NO_SALE)
    return found


def _asked_total() -> Decimal | None:
    if (text := request.args.get("total")) and not _AMOUNT.fullmatch(text):
        raise BadRequest("total must be an amount such as 12.40")
    return Decimal(text) if text else None


def _status(given: object) -> Status:
    for status in STATUSES:
        if given == status:
            return status
    raise BadRequest(f"status must be one of {', '.join(STATUSES)}")
