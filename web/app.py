"""Puts the blueprints together behind the checks that every route gets."""

from flask import Flask, Response, jsonify, render_template, request
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import HTTPException, ServiceUnavailable

from appliance.core.errors import StorageError
from web.auth import caller, origin_check
from web.auth.access import open_to
from web.auth.sessions import Role
from web.routes import (
    backup,
    camera,
    display,
    kiosk,
    login,
    metrics,
    outputs,
    products,
    sales,
    scans,
    settings,
    status,
    stock,
    totals,
    unread,
)
from web.site import Site

_BLUEPRINTS = (
    status.blueprint,
    camera.blueprint,
    scans.blueprint,
    totals.blueprint,
    unread.blueprint,
    kiosk.blueprint,
    display.blueprint,
    products.blueprint,
    sales.blueprint,
    stock.blueprint,
    backup.blueprint,
    outputs.blueprint,
    metrics.blueprint,
    login.blueprint,
    settings.blueprint,
)


def create_app(site: Site) -> Flask:
    """The routes are public, and described in docs/http-api.md."""
    app = Flask(__name__)
    assert isinstance(app.json, DefaultJSONProvider)
    app.json.sort_keys = False
    app.before_request(
        origin_check.HostCheck((site.options.host, *site.options.allowed_hosts)).check
    )
    if site.options.https:
        app.before_request(origin_check.require_tls)
    app.before_request(origin_check.check_origin)
    app.before_request(site.access.admit)
    app.after_request(origin_check.add_headers)
    app.after_request(_error_as_page)
    app.register_error_handler(HTTPException, _as_json)
    app.register_error_handler(StorageError, lambda error: _as_json(ServiceUnavailable(str(error))))
    open_to(Role.ANYONE)(app.view_functions["static"])  # The same files on every station.
    for blueprint in _BLUEPRINTS:
        app.register_blueprint(blueprint(site))
    return app


def _as_json(error: HTTPException) -> Response:
    response = jsonify(error=error.description)
    response.status_code = error.code or 500
    response.headers.extend(pair for pair in error.get_headers() if pair[0] != "Content-Type")
    return response


def _error_as_page(response: Response) -> Response:
    """A person who opens a page or a download reads its error as a page, whoever made it."""
    is_for_programs = request.path.startswith("/api/") and not (
        request.path.endswith((".csv", ".zip")) and caller.is_browser()
    )
    if is_for_programs or "text/html" not in request.headers.get("Accept", ""):
        return response
    if response.status_code >= 400 and (cause := (response.json or {}).get("error")):
        response.set_data(render_template("shared/error.html", cause=cause))
        response.mimetype = "text/html"
    return response
