"""The product list: its page, its entries, the unknown products, and files in and out."""

import re
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from flask import Blueprint, Response, jsonify, render_template, request, url_for
from werkzeug.exceptions import BadRequest

from appliance.catalog.errors import CatalogError
from appliance.catalog.fields.numbers import LONGEST_CODE
from appliance.catalog.importer.job import Order, choice_from
from appliance.catalog.product import COLUMN_FIELDS, FIELDS, Product
from appliance.core.errors import DiskFullError, StorageError
from web import parameters
from web.contracts import ProductList
from web.server import replies, upload
from web.server.stream_limiter import StreamLimiter
from web.site import Site

MAX_EXPORTS, MAX_LARGE_PAGES = 1, 2
MOST_LABELS = 500
_NEED_NO_QUOTES = "tax", "min_age", "button", "quantity"
_ENCODING = re.compile(r"[\w .:-]{0,40}", re.ASCII)
_DECIMALS = {"": "", "point": ".", "comma": ","}
# Characters of a file's name that are kept: as many as a file system allows.
_LONGEST_FILE_NAME = 255


def add_routes(routes: Blueprint, site: Site) -> None:
    if (products := site.shop.products) is None:
        return
    large_pages = site.stream_limiter(MAX_LARGE_PAGES, "large pages of products at once")
    exports = site.stream_limiter(MAX_EXPORTS, "exports of the product list at once")
    # For its thread. The list itself refuses a second import.
    site.stream_limiter(1, "imports at once")
    routes.register_error_handler(DiskFullError, lambda error: ({"error": str(error)}, 507))
    routes.url_value_preprocessor(_restore_slashes)
    _add_entries(routes, products, large_pages)
    _add_unknown(routes, products, large_pages)

    @routes.get("/products")
    def page() -> str:
        return render_template(
            "products/products.html",
            currency=products.currency,
            weight_unit=products.weight_unit,
            default_tax=products.default_tax,
            largest_file=products.largest_file,
            most_labels=MOST_LABELS,
            longest_search=parameters.LONGEST_SEARCH,
        )

    @routes.get("/api/products.csv")
    @exports.whole
    def export() -> Response:
        chunks = products.csv(spreadsheet=replies.wants_spreadsheet())
        return replies.download(chunks, "products.csv")

    @routes.post(upload.IMPORT)
    def start_import() -> tuple[Response, int, dict[str, str]]:
        order = _order(products.largest_file)
        started = products.start_import(upload.chunks(order.size), order)
        return jsonify(asdict(started)), 202, {"Location": upload.IMPORT}

    @routes.get(upload.IMPORT)
    @large_pages.paged
    def last_import() -> Response:
        undo = None
        with suppress(StorageError):  # The import that replaces a damaged list is still followed.
            undo = products.undoable()
        return jsonify(**vars(products.last_import()), can_undo=bool(undo), undo=undo)

    @routes.post(f"{upload.IMPORT}/undo")
    def undo_import() -> Response:
        restored, kept = products.undo_import()
        return jsonify(restored=restored, kept=kept)

    # The page posts its form, since a proxy refuses an address with hundreds of codes.
    @routes.route("/products/labels", methods=["GET", "POST"])
    @large_pages.whole
    def labels() -> Response:
        given = request.values
        copies = parameters.whole_number("copies", given.get("copies"), 1, MOST_LABELS) or 1
        codes = given.getlist("barcode")
        if not 0 < copies * len(codes) <= MOST_LABELS:
            raise BadRequest(f"a sheet needs a barcode, and may have {MOST_LABELS} labels")
        return Response(products.labels([code for code in codes for _ in range(copies)]))


def _add_entries(routes: Blueprint, products: ProductList, large_pages: StreamLimiter) -> None:
    @routes.get("/api/products")
    @large_pages.paged
    def entries() -> Response:
        limit = parameters.limit()
        after, search = request.args.get("after", ""), parameters.search().strip()
        if len(after) > LONGEST_CODE:
            raise BadRequest("after must be a product's gtin, or its barcode if it has none")
        untaxed, following = parameters.flag("untaxed"), None
        found = products.page(limit + 1, after=after, search=search, untaxed=untaxed)
        if len(found) > limit:
            same = parameters.repeated("q", "versions", "untaxed")
            following = url_for(".entries", **same, after=found[limit - 1].key, limit=limit)
        return jsonify(
            products=[_entry(product) for product in found[:limit]],
            next=following,
            total=products.count(),
            currency=products.currency or None,
            untaxed=products.untaxed(),
            default_tax=products.default_tax,
        )

    @routes.post("/api/products")
    def add() -> tuple[Response, int, dict[str, str]]:
        added = products.add(_fields())
        return jsonify(added.as_dict()), 201, {"Location": url_for(".entry", barcode=added.key)}

    @routes.get("/api/products/<path:barcode>")
    def entry(barcode: str) -> Response:
        return jsonify(_entry(products.get(barcode)))

    @routes.patch("/api/products/<path:barcode>")
    def change(barcode: str) -> Response:
        return jsonify(
            products.change(barcode, _fields(), request.args.get("version", "")).as_dict()
        )

    @routes.delete("/api/products/<path:barcode>")
    def delete(barcode: str) -> tuple[str, int]:
        products.delete(barcode, request.args.get("version", ""))
        return "", 204


def _add_unknown(routes: Blueprint, products: ProductList, large_pages: StreamLimiter) -> None:
    @routes.get("/api/products/unknown")
    @large_pages.paged
    def unknown() -> Response:
        limit = parameters.limit()
        waiting = [entry.as_dict() for entry in products.unknown(limit)]
        return jsonify(unknown=waiting, total=products.unknown_count())

    @routes.delete("/api/products/unknown/<path:barcode>")
    def dismiss(barcode: str) -> tuple[str, int]:
        products.dismiss(barcode)
        return "", 204


def _restore_slashes(_: str | None, values: dict[str, Any] | None) -> None:
    """The server decodes everything in a path but an escaped slash."""
    if values and "barcode" in values:
        values["barcode"] = values["barcode"].replace("%2F", "/")


def _entry(product: Product) -> dict[str, object]:
    return product.as_dict() | ({"version": product.version} if parameters.flag("versions") else {})


def _fields() -> dict[str, Any]:
    body = parameters.json_object("with barcode, name or price")
    lists = {"codes": _codes(body.pop("codes") or [])} if "codes" in body else {}
    own = {"own_number": body.pop("own_number", False) is True}
    for field, value in body.items():
        if field in ("gtin", "version"):  # So that a product can be sent back as it came.
            continue
        if field not in FIELDS:
            raise BadRequest(f"a product has {', '.join(FIELDS)}, codes, and no {field[:40]!r}")
        # A JSON number has lost its zeros, or is inexact.
        if not isinstance(value, str | None) and field not in _NEED_NO_QUOTES:
            raise CatalogError(f"the {field} must be a string, in quotes", field)
    texts = {field: "" if value is None else str(value) for field, value in body.items()}
    return {**texts, **lists, **own}


def _codes(given: object) -> list[tuple[str, str]]:
    if not isinstance(given, list) or not all(
        isinstance(code, dict) and isinstance(code.get("barcode"), str) for code in given
    ):
        raise CatalogError('the codes must be as in [{"barcode": "...", "quantity": 6}]', "codes")
    return [(code["barcode"], str(code.get("quantity", 1))) for code in given]


def _order(largest: int) -> Order:
    size, given = upload.size_within(largest), request.args
    if given.get("mode", "update") not in ("update", "replace"):
        raise BadRequest("mode must be update or replace")
    if given.get("decimal", "") not in _DECIMALS:
        raise BadRequest("decimal must be point or comma")
    if not _ENCODING.fullmatch(given.get("encoding", "")):
        raise BadRequest("encoding must be a name such as cp1252")
    # A question names such an option as the one that answers it.
    single = (f"{f}={given[f'{f}_column']}" for f in COLUMN_FIELDS if given.get(f"{f}_column"))
    try:
        columns = [
            choice_from(text[:_LONGEST_FILE_NAME]) for text in (*given.getlist("column"), *single)
        ]
    except ValueError as error:
        raise BadRequest(str(error)) from error
    return Order(
        size=size,
        name=given.get("name", "")[:_LONGEST_FILE_NAME],
        replace=given.get("mode") == "replace",
        dry_run=parameters.flag("dry_run"),
        skip_bad_rows=parameters.flag("skip_bad_rows"),
        encoding=given.get("encoding", ""),
        columns=columns,
        own_numbers=parameters.flag("own_numbers") if "own_numbers" in given else None,
        decimal=_DECIMALS[given.get("decimal", "")],
    )
