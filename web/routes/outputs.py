"""How each output is doing."""

from dataclasses import asdict

from flask import Blueprint, Response, jsonify

from web.site import Site


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("outputs", __name__)

    @routes.get("/api/outputs")
    def states() -> Response:
        return jsonify(outputs=[asdict(output) for output in site.shop.outputs()])

    return routes
