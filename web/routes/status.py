"""The owner's page, and the station's state."""

from contextlib import suppress
from dataclasses import asdict
from functools import partial

from flask import Blueprint, Response, jsonify, render_template
from werkzeug.exceptions import NotFound

from appliance.core.errors import StorageError
from appliance.core.period import local_iso
from appliance.core.scan import now, timestamp
from appliance.status.log_file import read_log
from web.auth.access import open_to
from web.auth.sessions import Role
from web.parameters import LONGEST_SEARCH
from web.site import Site


def add_routes(routes: Blueprint, site: Site) -> None:
    downloads = site.stream_limiter(1, "downloads of the log at once")

    @routes.app_context_processor
    def offer_frame() -> dict[str, object]:
        return {"owner_frame": partial(_frame, site)}  # Not called for a page without one.

    @routes.get("/")
    def page() -> str:
        return render_template(
            "status/status.html",
            station=site.station.status().station,
            has_outlines=site.options.overlay == "outlines",
            has_products=site.shop.products is not None,
            longest_search=LONGEST_SEARCH,
        )

    @routes.get("/api/status")
    def status() -> Response:
        return jsonify(
            site.station.status().as_dict() | {"local_time": local_iso(timestamp(now()))}
        )

    @routes.get("/api/outputs")
    def outputs() -> Response:
        return jsonify(outputs=[asdict(output) for output in site.shop.outputs()])

    @routes.get("/metrics")
    def scrape() -> Response:
        if not site.options.metrics:
            raise NotFound("metrics are off: see web.metrics in the settings")
        from web import metrics  # A station that nobody scrapes never loads the library.

        return Response(metrics.exposition(site), content_type=metrics.CONTENT_TYPE)

    @routes.get("/api/log.txt")
    @downloads.whole
    def log() -> Response:
        headers = {"Content-Disposition": "attachment; filename=scanstation-log.txt"}
        return Response(read_log(site.folder) if site.folder else b"", 200, headers, "text/plain")

    @routes.get("/healthz")
    @open_to(Role.ANYONE)
    def health() -> tuple[Response, int]:
        status = site.station.status()
        # A fault's cause names devices and paths.
        details = {"faults": status.causes} if site.access.is_owner() else {}
        return jsonify(state=status.state, **details), 200 if status.state == "scanning" else 503


def _frame(site: Site) -> dict[str, object]:
    """What owner.html shows around a page."""
    links, unknown = {"Status": "/"}, 0
    if site.shop.products:
        links["Products"] = "/products"
        with suppress(StorageError):  # Its own page says what is wrong with the list.
            unknown = site.shop.products.unknown_count()
    if site.shop.stock:
        links["Stock"] = "/stock"
    if site.shop.checkout:
        links |= {"Sales": "/sales", "Kiosk": "/kiosk"}
    if site.control:
        links["Settings"] = "/settings"
    return {
        "station": site.station.status().station,
        "links": links,
        "unknown": unknown,
        "has_password": site.access.has_password,
    }
