"""Puts the blueprints together behind the checks that every route gets."""

from functools import partial
from importlib import import_module
from pkgutil import iter_modules

from flask import Blueprint, Flask, Response, jsonify, render_template, request
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import HTTPException

from appliance.catalog.errors import CatalogError, ConflictError, MissingError
from appliance.checkout.actions import ActionError, StaleError, UnavailableError
from appliance.core.errors import SettingsError, StationError
from appliance.core.period import PeriodError
from web import routes
from web.auth import caller, origin_check
from web.auth.access import open_to
from web.auth.sessions import Role
from web.site import Site

# The status with which each kind of error is answered, whichever route meets it.
_STATUSES = {
    400: (SettingsError, PeriodError, CatalogError, ActionError),
    404: (MissingError,),
    409: (ConflictError, StaleError),
    503: (StationError, UnavailableError),
}


def create_app(site: Site) -> Flask:
    """The routes are public, and described in docs/http-api.md."""
    app = Flask(__name__)
    assert isinstance(app.json, DefaultJSONProvider)
    app.json.sort_keys = False
    app.before_request(origin_check.host_check(site.options.host, *site.options.allowed_hosts))
    if site.options.https:
        app.before_request(origin_check.require_tls)
    app.before_request(origin_check.check_origin)
    app.before_request(site.access.admit)
    app.after_request(origin_check.add_headers)
    app.after_request(_error_as_page)
    app.register_error_handler(HTTPException, _as_json)
    for status, kinds in _STATUSES.items():
        for kind in kinds:
            app.register_error_handler(kind, partial(_refusal, status))
    open_to(Role.ANYONE)(app.view_functions["static"])  # The same files on every station.
    for _, name, _ in iter_modules(routes.__path__):
        blueprint = Blueprint(name, __name__)
        import_module(f"web.routes.{name}").add_routes(blueprint, site)
        app.register_blueprint(blueprint)
    return app


def _refusal(status: int, error: Exception) -> tuple[Response, int]:
    field = {"field": error.field} if isinstance(error, CatalogError) and error.field else {}
    return jsonify(error=str(error), **field), status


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
