"""The station's figures, for Prometheus."""

from flask import Blueprint, Response
from werkzeug.exceptions import NotFound

from web.site import Site


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("metrics", __name__)

    @routes.get("/metrics")
    def scrape() -> Response:
        if not site.options.metrics:
            raise NotFound("metrics are off: see web.metrics in the settings")
        from web import metrics  # A station that nobody scrapes never loads the library.

        return Response(metrics.exposition(site), content_type=metrics.CONTENT_TYPE)

    return routes
