"""The shopper's page. It learns of new scans or of the open basket, and of nothing else."""

import json
import zlib
from collections.abc import Iterator
from typing import get_args
from urllib.parse import urlsplit

from flask import Blueprint, Response, jsonify, redirect, render_template, request
from werkzeug.exceptions import BadRequest, ServiceUnavailable
from werkzeug.wrappers import Response as AnyResponse

from appliance.checkout.actions import Action, Verb
from appliance.core.address import names_loopback
from appliance.core.errors import StorageError
from appliance.status.live import State, Status
from web import parameters
from web.auth import caller
from web.auth.access import open_to
from web.auth.sessions import Role
from web.contracts import Checkout
from web.events import EVENT_STREAM, HEARTBEAT
from web.site import Site

# The station's own display has slots of its own, with some to spare: a reload holds the old one
# for a second or two.
MAX_DISPLAYS = MAX_KIOSKS = 4
MAX_LARGE_REPLIES = 1
_SHOWN = ("text", "symbology", "addon")
_VERBS: dict[str, Verb] = {verb: verb for verb in get_args(Verb)}


def add_routes(routes: Blueprint, site: Site) -> None:
    displays = site.stream_limiter(MAX_DISPLAYS, "kiosk pages on the station itself")
    others = site.stream_limiter(MAX_KIOSKS, "kiosk pages")
    checkout, words = site.shop.checkout, site.shop.words
    # A page stays open for months. When this changes, it must load again.
    edition = str(zlib.crc32(repr(words).encode()))

    @routes.get("/kiosk")
    @open_to(Role.ANYONE)
    def page() -> AnyResponse | str:
        if site.access.has_password and site.display_port and _is_on_the_station():
            # This grants nothing: anywhere but on the station, the address leads elsewhere.
            return redirect(f"http://{caller.DISPLAY_ADDRESS}:{site.display_port}/kiosk", 303)
        template = "checkout/checkout.html" if checkout else "kiosk/kiosk.html"
        refusal = site.access.require(Role.SHOPPER)
        return refusal or render_template(template, words=words, _=words.gettext, edition=edition)

    @routes.get("/kiosk/events")
    @open_to(Role.SHOPPER)
    def events() -> Response:
        if request.args.get("edition", edition) != edition:
            return Response(_event("outdated", None), content_type=EVENT_STREAM)
        limiter = displays if caller.is_display() else others
        return limiter.stream(_screens(site, checkout) if checkout else _events(site), EVENT_STREAM)

    if checkout:
        _add_checkout(routes, site, checkout)


def _add_checkout(routes: Blueprint, site: Site, checkout: Checkout) -> None:
    large_replies = site.stream_limiter(MAX_LARGE_REPLIES, "long lists of buttons at once")

    @routes.get("/kiosk/offers")
    @open_to(Role.SHOPPER)
    @large_replies.paged
    def offers() -> Response:
        try:
            return jsonify(offers=checkout.offers())
        except StorageError as error:  # Its cause is not for a shopper.
            raise ServiceUnavailable from error

    @routes.post("/kiosk/actions")
    @open_to(Role.SHOPPER)
    def act() -> Response:
        return jsonify(checkout.act(_action()))


def _action() -> Action:
    form = request.form
    if (verb := _VERBS.get(form.get("verb", ""))) is None:
        raise BadRequest(f"verb must be one of {', '.join(_VERBS)}")
    line, quantity = (parameters.whole_number(key, form.get(key)) for key in ("line", "quantity"))
    if verb == "quantity" and (line is None or quantity is None):
        raise BadRequest("line and quantity are needed")
    return Action(
        verb=verb,
        revision=form.get("revision", ""),
        line=line or 0,
        quantity=quantity or 0,
        digits=form.get("digits", ""),
        weight=form.get("weight", ""),
    )


def _is_on_the_station() -> bool:
    """As far as it shows. Whoever has logged in, as through a tunnel, is left where they are."""
    name = urlsplit(f"//{request.host}").hostname
    proof = caller.COOKIE in request.cookies or "Authorization" in request.headers
    local = names_loopback(name) and caller.seems_local()
    return local and not (proof or caller.is_display())


def _state_for_shoppers(status: Status) -> State:
    """A fault concerns them only if it stops scans."""
    if any(fault.stops_scans for fault in status.faults.values()):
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
        except StorageError:
            yield _event("state", "fault")
            site.closing.wait(HEARTBEAT)


def _screens(site: Site, checkout: Checkout) -> Iterator[bytes]:
    seen = None
    while not site.closing.is_set():
        if (screen := checkout.next_screen(seen, HEARTBEAT)) is not seen:
            seen = screen
            yield _event("screen", screen)
        state = _state_for_shoppers(site.station.status())
        checkout.watch(scanning=state == "scanning")
        yield _event("state", state)


def _event(name: str, content: object) -> bytes:
    return f"event: {name}\ndata: {json.dumps(content)}\n\n".encode()
