"""The stored sales, for the owner and for a till."""

import json
import re
from collections.abc import Callable
from typing import Any, TypeVar

from flask import Blueprint, Response, jsonify, render_template, request, url_for
from werkzeug.exceptions import BadRequest, NotFound

from appliance.checkout.sales.sale import STATUSES, Status
from web import parameters
from web.server.replies import download, streamed, wants_spreadsheet
from web.site import Site

MAX_EXPORTS, MAX_LARGE_REPLIES, MAX_SUMS = 1, 2, 3
DEFAULT_PAGE, LARGEST_PAGE = 25, 100
_NUMBER = re.compile(r"[0-9]{1,19}")

_Found = TypeVar("_Found")


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("sales", __name__)
    if (checkout := site.shop.checkout) is None:
        return routes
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
        limit = parameters.number("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE
        wanted = request.args.get("status")
        found = sales.newest(
            limit + 1,
            before=parameters.number("before"),
            period=parameters.period(),
            status=_status(wanted) if wanted else None,
        )
        following = None
        if len(found) > limit:
            kept: dict[str, Any] = {key: request.args.get(key) for key in ("from", "to", "status")}
            following = url_for(".newest", before=found[limit - 1].id, limit=limit, **kept)
        shown = [sale.as_dict() for sale in found[:limit]]
        return jsonify(sales=shown, next=following)

    @routes.get("/api/sales/totals")
    @sums.whole
    def totals() -> Response:
        return streamed(sales.totals(parameters.period()), "application/json")

    @routes.post("/api/sales/<number>/marks")
    def mark(number: str) -> Response:
        status = _posted_status()
        return jsonify(_looked_up(lambda found: checkout.mark(found, status), number).as_dict())

    @routes.get("/api/sales/<number>")
    @large_replies.paged
    def one(number: str) -> Response:
        return jsonify(**_looked_up(sales.find, number).as_dict())

    @routes.get("/api/sales.csv")
    @exports.whole
    def export() -> Response:
        chunks = sales.csv(parameters.period(), spreadsheet=wants_spreadsheet())
        return download(chunks, "sales.csv")

    return routes


def _looked_up(find: Callable[[int], _Found | None], number: str) -> _Found:
    if not _NUMBER.fullmatch(number):
        raise BadRequest("a sale is named by its reference, which has ten digits, or by its id")
    if (found := find(int(number))) is None:
        raise NotFound("there is no sale with this id or reference")
    return found


def _posted_status() -> Status:
    """Whatever the Content-Type says: curl calls everything a form."""
    try:
        return _status(json.loads(request.get_data())["status"])
    except (ValueError, RecursionError, LookupError, TypeError):
        raise BadRequest('the body must be JSON such as {"status": "paid"}') from None


def _status(given: object) -> Status:
    for status in STATUSES:
        if given == status:
            return status
    raise BadRequest(f"status must be one of {', '.join(STATUSES)}")
