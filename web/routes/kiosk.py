"""The shopper's page. It learns of scans made while it is open, and of nothing else."""

import json
from collections.abc import Iterator
from urllib.parse import urlsplit

from flask import Blueprint, Response, redirect, render_template, request
from werkzeug.wrappers import Response as AnyResponse

from web import caller
from web.access import open_to
from web.caution import Caution
from web.events import EVENT_STREAM, HEARTBEAT
from web.sessions import Role
from web.site import Site
from web.station import ArchiveError, State, Status

# The station's own display has seats of its own, with some to spare: a reload holds the old one
# for a second or two.
MAX_DISPLAYS = MAX_KIOSKS = 4
_SHOWN = ("text", "symbology", "addon")


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("kiosk", __name__)
    displays = site.seats(MAX_DISPLAYS, "kiosk pages on the station itself")
    others = site.seats(MAX_KIOSKS, "kiosk pages")

    @routes.get("/kiosk")
    @open_to(Role.ANYONE)
    def page() -> AnyResponse | str:
        if site.access.has_password and site.display_port and _is_on_the_station():
            # This grants nothing: anywhere but on the station, the address leads elsewhere.
            return redirect(f"http://{caller.DISPLAY_ADDRESS}:{site.display_port}/kiosk", 303)
        return site.access.require(Role.SHOPPER) or render_template("kiosk.html")

    @routes.get("/kiosk/events")
    @open_to(Role.SHOPPER)
    def events() -> Response:
        seats = displays if caller.is_display() else others
        return seats.stream(_events(site), EVENT_STREAM)

    return routes


def _is_on_the_station() -> bool:
    """As far as it shows. Whoever has logged in, as through a tunnel, is left where they are."""
    name = urlsplit(f"//{request.host}").hostname
    proof = caller.COOKIE in request.cookies or "Authorization" in request.headers
    local = caller.names_loopback(name) and caller.seems_local()
    return local and not (proof or caller.is_display())


def _state_for_shoppers(status: Status) -> State:
    """A fault concerns them only if it stops scans."""
    if not all(isinstance(cause, Caution) for cause in status.faults.values()):
        return "fault"
    return "starting" if status.width is None else "scanning"


def _events(site: Site) -> Iterator[bytes]:
    while not site.closing.is_set():
        try:
            for scan in site.feed.follow(site.archive.last_id()):
                if scan is None:
                    yield _event("state", _state_for_shoppers(site.station.status()))
                else:
                    fields = scan.as_dict()
                    yield _event("scan", {name: fields[name] for name in _SHOWN})
        except ArchiveError:
            yield _event("state", "fault")
            site.closing.wait(HEARTBEAT)


def _event(name: str, content: object) -> bytes:
    return f"event: {name}\ndata: {json.dumps(content)}\n\n".encode()
