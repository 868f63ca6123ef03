"""The live picture and the aids to focusing and aiming."""

from dataclasses import fields
from functools import partial

from flask import Blueprint, Response, jsonify, render_template, request

from appliance.status.live import Aim
from web.site import Site
from web.video.focus import FocusAid
from web.video.mjpeg import BOUNDARY, Picture, to_jpeg

_RAW = "application/octet-stream"
_NO_AIM = dict.fromkeys(["problem", *(field.name for field in fields(Aim))])


def add_routes(routes: Blueprint, site: Site) -> None:
    viewers = site.stream_limiter(site.options.max_viewers, "viewers of the picture")
    picture = Picture(site.station, partial(to_jpeg, style=site.options.overlay))
    aid = FocusAid(site.station, site.clock)

    @routes.get("/stream.mjpg")
    def stream() -> Response:
        # The page's script takes the parts apart itself. It asks for plain bytes, so that no
        # browser tries to do that for it.
        raw = request.headers.get("Accept") == _RAW
        kind = _RAW if raw else f"multipart/x-mixed-replace; boundary={BOUNDARY}"
        return viewers.stream(picture.stream(site.closing), kind)

    @routes.get("/tv")
    def tv() -> str:
        return render_template("tv/tv.html")

    @routes.get("/api/aim")
    def aim() -> Response:
        found = site.station.aim()
        return jsonify(found.as_dict() if found else _NO_AIM)

    @routes.get("/api/focus")
    def focus() -> Response:
        return jsonify(aid.look())
