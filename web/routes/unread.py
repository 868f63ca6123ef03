"""The items that were seen but never read. Their crops are for the owner, like every picture."""

import io

from flask import Blueprint, Response, jsonify, url_for
from PIL import Image
from werkzeug.exceptions import NotFound

from appliance.core.period import local_iso
from appliance.unread import KEPT, UnreadItem
from web import parameters
from web.site import Site

# A browser asks for six at a time.
MAX_CROPS = 6


def add_routes(routes: Blueprint, site: Site) -> None:
    log = site.shop.unread
    crops = site.stream_limiter(MAX_CROPS, "crops at once")

    @routes.get("/api/unread")
    def listing() -> Response:
        tally, items = log.tally(), [_described(item) for item in log.items()]
        return jsonify(items=items, read=tally.read, unread=tally.missed, share=tally.share)

    @routes.get("/api/unread/<number>.png")
    @crops.whole
    def crop(number: str) -> Response:
        wanted = parameters.whole_number("the id", number)
        if not (item := next((item for item in log.items() if item.id == wanted), None)):
            raise NotFound(f"there is no such crop: only the last {KEPT} of this run are kept")
        Image.fromarray(item.crop).save(png := io.BytesIO(), "PNG", compress_level=1)
        return Response(png.getvalue(), content_type="image/png")


def _described(item: UnreadItem) -> dict[str, object]:
    return {
        "id": item.id,
        "time": item.time,
        "local_time": local_iso(item.time),
        "cause": item.cause,
        "advice": item.advice,
        "crop": url_for(".crop", number=item.id),
    }
