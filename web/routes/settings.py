"""The settings page, and what it asks of the station."""

from urllib.parse import urlsplit

from flask import Blueprint, Response, jsonify, redirect, render_template, request
from werkzeug.wrappers import Response as AnyResponse

from web import parameters
from web.auth import caller
from web.site import Site


def add_routes(routes: Blueprint, site: Site) -> None:
    if (control := site.control) is None:
        return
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
        example = 'by section, such as {"catalog": {"currency": "CHF"}}'
        control.change(parameters.json_object(example), site.access.confirm)
        return values()

    @routes.get("/api/doctor")
    @examinations.whole
    def doctor() -> Response:
        return jsonify(findings=control.examine(site.station.status()))

    @routes.post("/api/buzzer")
    def buzzer() -> tuple[str, int]:
        site.shop.try_buzzer()
        return "", 204
