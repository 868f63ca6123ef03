"""The settings page, and what it asks of the station."""

from collections.abc import Callable
from urllib.parse import urlsplit

from flask import Blueprint, Response, jsonify, redirect, render_template, request
from werkzeug.exceptions import BadRequest, ServiceUnavailable
from werkzeug.wrappers import Response as AnyResponse

from appliance.core.errors import SettingsError, StationError
from web.auth import caller
from web.control import Control
from web.site import Site


def blueprint(site: Site) -> Blueprint:
    routes, control = Blueprint("settings", __name__), site.control
    if control is None:
        return routes
    examinations = site.stream_limiter(2, "checks of the station at once")

    @routes.before_app_request
    def open_on_the_settings() -> AnyResponse | None:
        """Only when the owner arrives, so that the link to the status page works."""
        is_arrival = urlsplit(request.referrer or "").path in ("", "/", "/login")
        if request.path == "/" and caller.wants_page() and is_arrival and site.is_new():
            return redirect("/settings", 303)
        return None

    @routes.get("/settings")
    def page() -> str:
        return render_template(
            "settings/settings.html",
            form=control.form(),
            is_new=site.is_new(),
            is_exposed=not (caller.uses_tls() or caller.seems_local()),
        )

    @routes.get("/api/settings")
    def values() -> Response:
        return jsonify(control.values())

    @routes.patch("/api/settings")
    def change() -> Response:
        _change(control, site.access.confirm)
        return values()

    @routes.get("/api/doctor")
    @examinations.whole
    def doctor() -> Response:
        return jsonify(findings=control.examine(site.station.status()))

    @routes.post("/api/buzzer")
    def buzzer() -> tuple[str, int]:
        site.shop.try_buzzer()
        return "", 204

    return routes


def _change(control: Control, confirm: Callable[[], None]) -> None:
    try:
        tables = request.get_json(force=True, silent=True)
    except RecursionError:
        tables = None
    if not isinstance(tables, dict):
        raise BadRequest('send JSON by section, such as {"catalog": {"currency": "CHF"}}')
    try:
        control.change(tables, confirm)
    except SettingsError as error:
        raise BadRequest(str(error)) from error
    except StationError as error:
        raise ServiceUnavailable(str(error)) from error
