"""The stored sales, for the owner and for a till."""

from collections.abc import Callable
from typing import TypeVar

from flask import Blueprint, Response, render_template, url_for
from werkzeug.exceptions import NotFound

from web import parameters
from web.server.replies import csv_download, limited_json, wants_spreadsheet
from web.site import Site

MAX_EXPORTS, MAX_LARGE_REPLIES = 1, 2
DEFAULT_PAGE, LARGEST_PAGE = 25, 100

_Found = TypeVar("_Found")


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("sales", __name__)
    if (checkout := site.shop.checkout) is None:
        return routes
    sales = checkout.sales
    exports = site.stream_limiter(MAX_EXPORTS, "exports of sales at once")
    large_replies = site.stream_limiter(MAX_LARGE_REPLIES, "large pages of sales at once")

    @routes.get("/sales")
    def page() -> str:
        return render_template("sales/sales.html", locale=checkout.locale)

    @routes.get("/sales/<number>/receipt")
    def receipt(number: str) -> Response:
        return limited_json(large_replies, **_looked_up(checkout.receipt, number))

    @routes.get("/api/sales")
    def newest() -> Response:
        limit = parameters.number("limit", 1, LARGEST_PAGE) or DEFAULT_PAGE
        found = sales.newest(limit + 1, before=parameters.number("before"))
        following = None
        if len(found) > limit:
            following = url_for(".newest", before=found[limit - 1].id, limit=limit)
        shown = [sale.as_dict() for sale in found[:limit]]
        return limited_json(large_replies, sales=shown, next=following)

    @routes.get("/api/sales/<number>")
    def one(number: str) -> Response:
        return limited_json(large_replies, **_looked_up(sales.find, number).as_dict())

    @routes.get("/api/sales.csv")
    def export() -> Response:
        spreadsheet = wants_spreadsheet()
        sales.newest(1)  # An unreadable file fails here, not as an empty download.
        return csv_download(exports, sales.csv(spreadsheet=spreadsheet), "sales.csv")

    return routes


def _looked_up(find: Callable[[int], _Found | None], number: str) -> _Found:
    if (found := find(parameters.whole_number("the id or reference", number) or 0)) is None:
        raise NotFound("there is no sale with this id or reference")
    return found
