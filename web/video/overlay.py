"""Draws what the decoder found onto the frame that it was found in, so the two stay in step."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING

from PIL import Image, ImageDraw, ImageFont

from decoder._station import centre, length

if TYPE_CHECKING:
    from appliance.status.live import View
    from decoder import Barcode
    from decoder._station import Corners, Sighting
    from web.options import Overlay

Point = tuple[float, float]
Colour = tuple[int, int, int]

# The legend in static/status/status.css repeats these two.
READ: Colour = (34, 214, 110)
UNREAD: Colour = (255, 159, 26)
# A code that lay there when the picture began, and the zone. The picture itself names them.
IGNORED: Colour = (190, 200, 210)
ZONE: Colour = (80, 170, 255)
# The DM6437 board draws in pure green.
BOARD: Colour = (0, 255, 0)
_INK: Colour = (6, 24, 14)
# Pixels on the longer side of the picture. The page shows it no larger.
LONGEST_SIDE = 960
# Line widths and text height as shares of that side: legible when a phone shrinks the picture.
_OUTLINE, _SCANLINE, _TEXT = 1 / 240, 1 / 480, 1 / 30
_BOARD_LINE, _BOARD_TEXT = 1 / 360, 1 / 18
_SMALLEST_TEXT = 10
# Lines are drawn this much too large and then shrunk, as Pillow does not smooth them.
_OVERSAMPLE = 2
# Characters of a code shown in its label; the page has the whole of it.
_LABEL_LENGTH = 28
_IGNORED_CAPTION = "Ignored: pick it up to scan it"
# Two outlines are of one code if their middles are within this share of its length.
_SAME_CODE = 0.2
# The brightness that is left to the picture outside the zone.
_OUTSIDE_ZONE = 0.45


def annotated(view: View, style: Overlay = "outlines") -> Image.Image:
    """The frame at viewing size with its overlay; grey if neither has any colour."""
    picture = Image.fromarray(view.colour() if view.colour else view.luma)
    scale = min(1.0, LONGEST_SIDE / max(picture.size))
    if scale < 1:
        width, height = (max(1, round(side * scale)) for side in picture.size)
        picture = picture.resize((width, height), Image.Resampling.BILINEAR, reducing_gap=1.0)
    if not (view.sightings or view.zone):
        return picture
    picture = picture.convert("RGB")
    if view.zone:
        _draw_zone(picture, _scaled(view.zone, scale))
    if style == "outlines":
        _draw_outlines(picture, view, scale)
    else:
        _draw_as_the_board(picture, view.sightings, scale)
    return picture


def _draw_zone(picture: Image.Image, corners: list[Point]) -> None:
    """Dims what lies outside it."""
    (left, top), (right, bottom) = corners[0], corners[2]
    box = int(left), int(top), math.ceil(right), math.ceil(bottom)
    inside = picture.crop(box)
    picture.paste(picture.point(lambda level: round(level * _OUTSIDE_ZONE)))
    picture.paste(inside, box)
    width = max(1, round(_SCANLINE * max(picture.size)))
    ImageDraw.Draw(picture).rectangle(corners[::2], outline=ZONE, width=width)


def _draw_outlines(picture: Image.Image, view: View, scale: float) -> None:
    # Read codes go last, and so on top.
    sightings = sorted(view.sightings, key=lambda sighting: sighting.code is not None)
    coloured = [(sighting, _colour_of(sighting, view.ignored)) for sighting in sightings]
    for sighting, colour in coloured:
        corners = _scaled(sighting.corners, scale)
        _stroke(picture, [_scaled(line, scale) for line in sighting.scanlines], colour, _SCANLINE)
        if length(sighting.corners) > 0:  # Or else the scanlines crossed no bars.
            _stroke(picture, [[*corners, *corners[:2]]], colour, _OUTLINE)
    for sighting, colour in coloured:
        if sighting.code:
            text = _IGNORED_CAPTION if colour == IGNORED else caption(sighting.code)
            _label(picture, text, _scaled(sighting.corners, scale), colour)


def _colour_of(sighting: Sighting, ignored: Sequence[Corners]) -> Colour:
    middle = centre(sighting.corners)
    if any(math.dist(middle, centre(code)) <= _SAME_CODE * length(code) for code in ignored):
        return IGNORED
    return READ if sighting.code else UNREAD


def _draw_as_the_board(picture: Image.Image, sightings: Sequence[Sighting], scale: float) -> None:
    lines = [_scaled(line, scale) for sighting in sightings for line in sighting.scanlines]
    _stroke(picture, lines, BOARD, _BOARD_LINE)
    size = max(_SMALLEST_TEXT, round(_BOARD_TEXT * max(picture.size)))
    pen, codes = ImageDraw.Draw(picture), [s.code for s in sightings if s.code]
    for row, code in enumerate(codes):
        middle = picture.width / 2, picture.height - size * (1.1 + 1.5 * row)
        left, top, right, bottom = pen.textbbox(middle, _legible(code), _font(size), anchor="mm")
        pad = size / 4
        pen.rectangle((left - pad, top - pad, right + pad, bottom + pad), _INK)
        pen.text(middle, _legible(code), BOARD, _font(size), anchor="mm")


def caption(code: Barcode) -> str:
    return f"{_legible(code)}   {code.confidence:.0%}"


def _legible(code: Barcode) -> str:
    # The built-in font has little beyond ASCII.
    text = "".join(char if " " <= char <= "~" else "?" for char in code.text)
    if len(text) > _LABEL_LENGTH:
        text = text[: _LABEL_LENGTH - 3] + "..."
    addon = f" +{code.addon}" if code.addon else ""
    return text + addon


def notice(text: str) -> Image.Image:
    """A dark card to stand in for the picture."""
    card = Image.new("L", (640, 480), 16)
    ImageDraw.Draw(card).text((320, 240), text, 170, _font(28), anchor="mm")
    return card


def _scaled(points: Sequence[Point], scale: float) -> list[Point]:
    """From pixel indices of the frame to distances from the picture's corner."""
    return [((x + 0.5) * scale, (y + 0.5) * scale) for x, y in points]


def _stroke(picture: Image.Image, paths: list[list[Point]], colour: Colour, share: float) -> None:
    if not paths:
        return
    width = max(1.0, share * max(picture.size))
    xs, ys = zip(*(point for path in paths for point in path), strict=True)
    left, top = max(0, int(min(xs) - width)), max(0, int(min(ys) - width))
    right = min(picture.width, math.ceil(max(xs) + width))
    bottom = min(picture.height, math.ceil(max(ys) + width))
    if right <= left or bottom <= top:
        return
    mask = Image.new("L", ((right - left) * _OVERSAMPLE, (bottom - top) * _OVERSAMPLE))
    pen = ImageDraw.Draw(mask)
    for path in paths:
        points = [((x - left) * _OVERSAMPLE, (y - top) * _OVERSAMPLE) for x, y in path]
        pen.line(points, 255, round(width * _OVERSAMPLE), joint="curve")
    picture.paste(colour, (left, top, right, bottom), mask.reduce(_OVERSAMPLE))


def _label(picture: Image.Image, text: str, corners: list[Point], colour: Colour) -> None:
    """Above the outline if there is room, else below it, and always inside the picture."""
    size = max(_SMALLEST_TEXT, round(_TEXT * max(picture.size)))
    width, height, gap = _font(size).getlength(text) + size, 1.5 * size, size / 3
    xs, ys = zip(*corners, strict=True)
    left = max(0, min((min(xs) + max(xs) - width) / 2, picture.width - width))
    top = min(ys) - gap - height
    top = max(0, min(top if top >= 0 else max(ys) + gap, picture.height - height))
    pen = ImageDraw.Draw(picture)
    pen.rounded_rectangle((left, top, left + width, top + height), size // 4, colour)
    pen.text((left + width / 2, top + height / 2), text, _INK, _font(size), anchor="mm")


@lru_cache(maxsize=8)
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
