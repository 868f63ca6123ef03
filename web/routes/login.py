"""Logging in and out, for browsers."""

import re

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from werkzeug.exceptions import ServiceUnavailable, TooManyRequests
from werkzeug.wrappers import Response

from web.auth import caller
from web.auth.access import open_to
from web.auth.sessions import Role
from web.site import Site

# A path on this station. Browsers take "//name" and "/\name" for another site.
_OWN_PATH = re.compile(r"/(?![/\\])[!-~]*")
# Seconds: the most that browsers allow. It is the station that ends a session after disuse.
_COOKIE_LASTS = 400 * 24 * 3600


def add_routes(routes: Blueprint, site: Site) -> None:

    @routes.before_request
    def skip_if_pointless() -> Response | None:
        if caller.is_display():
            return redirect(url_for("kiosk.page"), 303)
        return None if site.access.has_password else redirect(url_for("status.page"), 303)

    @routes.get("/login")
    @open_to(Role.ANYONE)
    def form() -> Response:
        return _form()

    @routes.post("/login")
    @open_to(Role.ANYONE)
    def log_in() -> Response:
        try:
            token = site.access.log_in(request.form.get("password", ""), _role())
        except (TooManyRequests, ServiceUnavailable) as error:
            response = _form(f"{error.description}.".capitalize(), error.code)
            response.headers.update(error.get_headers())
            return response
        if token is None:
            return _form("That is not the password.", 403)
        return _leave_for(_destination(), token)

    @routes.post("/logout")
    @open_to(Role.ANYONE)
    def log_out() -> Response:
        site.access.log_out()
        return _leave_for(url_for(".form"), "")


def _destination() -> str:
    wanted = request.args.get("next", "")
    return wanted if _OWN_PATH.fullmatch(wanted) else url_for("status.page")


def _role() -> Role:
    """A browser that is logged in for the kiosk will be left with shoppers."""
    for_kiosk = _destination().partition("?")[0] == url_for("kiosk.page")
    return Role.SHOPPER if for_kiosk else Role.OWNER


def _form(problem: str = "", status: int | None = None) -> Response:
    page = render_template("login/login.html", problem=problem, for_kiosk=_role() is Role.SHOPPER)
    return make_response(page, status or 200)


def _leave_for(path: str, token: str) -> Response:
    """An empty token removes the cookie."""
    response = redirect(path, 303)
    response.set_cookie(
        caller.cookie_name(),
        token,
        max_age=_COOKIE_LASTS if token else 0,
        secure=caller.uses_tls(),
        httponly=True,
        samesite="Lax",
    )
    return response
