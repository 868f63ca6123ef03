"""The owner's page, and the station's state."""

from dataclasses import asdict

from flask import Blueprint, Response, jsonify, render_template

from web.access import open_to
from web.parameters import LONGEST_SEARCH
from web.sessions import Role
from web.site import Site


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("status", __name__)

    @routes.get("/")
    def page() -> str:
        return render_template(
            "status.html",
            station=site.station.status().station,
            has_outlines=site.options.overlay == "outlines",
            longest_search=LONGEST_SEARCH,
            has_password=site.access.has_password,
        )

    @routes.get("/api/status")
    def status() -> Response:
        return jsonify(asdict(site.station.status()))

    @routes.get("/healthz")
    @open_to(Role.ANYONE)
    def health() -> tuple[Response, int]:
        status = site.station.status()
        # A fault's cause names devices and paths.
        details = {"faults": status.faults} if site.access.is_owner() else {}
        return jsonify(state=status.state, **details), 200 if status.state == "scanning" else 503

    return routes
