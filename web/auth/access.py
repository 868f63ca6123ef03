"""Who may use which route. A route is the owner's alone unless it is marked with `open_to`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

from flask import current_app, g, redirect, request, url_for
from werkzeug.datastructures import WWWAuthenticate
from werkzeug.exceptions import Forbidden, HTTPException, ServiceUnavailable, Unauthorized
from werkzeug.wrappers import Response

from web.auth import caller
from web.auth.password import PasswordFile, SavedPassword
from web.auth.rate_limiter import RateLimiter
from web.auth.session_file import SessionFile
from web.auth.sessions import Role, Sessions
from web.options import WebOptions

_View = TypeVar("_View", bound=Callable[..., object])
_MARK = "scanstation_role"


def open_to(role: Role) -> Callable[[_View], _View]:
    """Lowers the role that a view function asks for."""

    def mark(view: _View) -> _View:
        setattr(view, _MARK, role)
        return view

    return mark


class Access:
    """Decides who may use which route. Its methods speak of the present request."""

    def __init__(self, web: WebOptions, clock: Callable[[], float], folder: Path | None) -> None:
        self._source: SavedPassword | PasswordFile | None = None
        if web.password:
            self._source = SavedPassword(web.password)
        elif web.password_file:
            self._source = PasswordFile(web.password_file)
        # Turning HTTPS on ends the sessions, whose tokens have crossed the network unencrypted.
        self._scheme = b"https" if web.https else b""
        self._sessions = Sessions(clock, SessionFile(folder) if folder else None)
        self._rate_limiter = RateLimiter(clock)

    @property
    def has_password(self) -> bool:
        return self._source is not None

    def admit(self) -> Response | None:
        """Runs before every view. None lets the request through."""
        view = current_app.view_functions.get(request.endpoint or "")
        return self.require(getattr(view, _MARK, Role.OWNER))

    def require(self, needed: Role) -> Response | None:
        """None if the caller has the role. A browser is redirected, and a program gets an error."""
        if needed is Role.ANYONE or (role := self._role()) >= needed:
            return None
        if caller.is_display():
            if caller.wants_page():  # It has no keyboard with which to come back from an error.
                return redirect(url_for("kiosk.page"), 303)
            raise Forbidden(f"{caller.DISPLAY_ADDRESS} serves the shopper's page only")
        if caller.wants_page():
            wanted = request.full_path.removesuffix("?")
            return redirect(url_for("login.form", next=None if wanted == "/" else wanted), 303)
        if role is Role.SHOPPER:
            raise Forbidden("this session is for the shopper's page only")
        # Asked for Basic, a browser would open a dialogue of its own, with no way to log out.
        schemes = ["bearer"] if caller.is_browser() else ["basic", "bearer"]
        challenges = [WWWAuthenticate(scheme, {"realm": "scanstation"}) for scheme in schemes]
        cause = "the password is needed" if caller.offered_password() is None else "wrong password"
        raise Unauthorized(cause, www_authenticate=challenges)

    def is_owner(self) -> bool:
        """For a route that is open to anyone, and tells the owner more."""
        try:
            return self._role() is Role.OWNER
        except HTTPException:
            return False

    def permit(self) -> Callable[[], bool]:
        """For a long response to ask later on whether what admitted it still holds."""
        permit: Callable[[], bool] = g.get("permit", lambda: True)
        return permit

    def confirm(self) -> None:
        """A session is not enough for this request: a browser may have been left logged in."""
        guess = caller.offered_password()
        if self._source and (guess is None or not self._is_right(guess)):
            raise Forbidden("this needs the password" if guess is None else "wrong password")

    def log_in(self, guess: str, role: Role) -> str | None:
        """The token of a new session, or None for a wrong password."""
        password = self._password()
        if not self._is_right(guess):
            return None
        self.log_out()
        return self._sessions.begin(role, password)

    def log_out(self) -> None:
        self._sessions.end(request.cookies.get(caller.cookie_name(), ""), self._current())

    def _role(self) -> Role:
        if caller.is_display():
            return Role.SHOPPER  # And no more, whatever it offers.
        if self._source is None:
            if caller.seems_local():
                return Role.OWNER
            raise Forbidden(
                "with no password the station answers only its own machine, and no proxy:"
                " set web.password_file in the settings"
            )
        password, token = self._password(), request.cookies.get(caller.cookie_name(), "")
        if (role := self._sessions.role(token, password)) is not Role.ANYONE:
            g.permit = lambda: (
                self._current() == password and (self._sessions.role(token, password) is role)
            )
            return role
        guess = caller.offered_password()
        if guess is not None and self._is_right(guess):
            g.permit = lambda: self._current() == password
            return Role.OWNER
        return Role.ANYONE

    def _is_right(self, guess: str) -> bool:
        assert self._source
        return self._rate_limiter.check(caller.client(), partial(self._source.matches, guess))

    def _current(self) -> bytes | None:
        """What the sessions are bound to."""
        current = self._source.current() if self._source else None
        return current and current + self._scheme

    def _password(self) -> bytes:
        password = self._current()
        if password is None:
            raise ServiceUnavailable("the station cannot read its password: its log says why")
        return password
