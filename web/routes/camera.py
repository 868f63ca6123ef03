"""The live picture and the focus aid."""

from flask import Blueprint, Response, jsonify, request

from web.focus import FocusAid
from web.picture import BOUNDARY, Picture
from web.site import Site

_RAW = "application/octet-stream"


def blueprint(site: Site) -> Blueprint:
    routes = Blueprint("camera", __name__)
    viewers = site.seats(site.options.max_viewers, "viewers of the picture")
    picture, aid = Picture(site.station), FocusAid(site.station, site.clock)

    @routes.get("/stream.mjpg")
    def stream() -> Response:
        # The page's script takes the parts apart itself. It asks for plain bytes, so that no
        # browser tries to do that for it.
        raw = request.headers.get("Accept") == _RAW
        kind = _RAW if raw else f"multipart/x-mixed-replace; boundary={BOUNDARY}"
        return viewers.stream(picture.stream(site.closing), kind)

    @routes.get("/api/focus")
    def focus() -> Response:
        return jsonify(aid.look())

    return routes
