"""Draws why a picture was read or not: its regions, their profiles with the model, the reasons."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from appliance.core.printable import printable
from decoder._diagnose import Attempt, Curve, Diagnosis, diagnose
from decoder._station import DEFAULT, Grey, Selection

_WIDTH, _MARGIN, _PICTURE_HEIGHT = 1000, 16, 520
_INNER = _WIDTH - 2 * _MARGIN
# A panel: two lines of text, the rows, the plot.
_LINE, _ROWS_HEIGHT, _PLOT_HEIGHT = 22, 44, 150
_PANEL_HEIGHT = 2 * _LINE + _ROWS_HEIGHT + _PLOT_HEIGHT + 2 * _MARGIN
_MOST_PANELS = 6
# The plot spans this range of darkness, on which paper is 0 and ink 1.
_LIGHTEST, _DARKEST = -0.25, 1.25
_ACCEPTED, _REFUSED, _DROPPED, _SEEN, _MODEL = "#0a8a3a", "#d2451e", "#a060d0", "#1f5fbf", "#f08000"
_COLOURS = {"accepted": _ACCEPTED, "refused": _REFUSED, "dropped": _DROPPED}
_LEGEND = (
    ("accepted", _ACCEPTED),
    ("refused", _REFUSED),
    ("dropped by the cheap tests for bars", _DROPPED),
    ("profile", _SEEN),
    ("fitted model", _MODEL),
)


def explain(grey: Grey, selection: Selection = DEFAULT) -> Image.Image:
    """The picture with its regions outlined, above a panel for each of the most promising."""
    regions = diagnose(grey, selection.linear)
    tried = [(region, region.attempt) for region in regions if region.attempt][:_MOST_PANELS]
    picture = _outlined(grey, regions, [region for region, _ in tried])
    top = picture.height + 2 * _MARGIN + _LINE
    sheet = Image.new("RGB", (_WIDTH, top + (len(tried) * _PANEL_HEIGHT or 2 * _LINE)), "white")
    sheet.paste(picture, ((_WIDTH - picture.width) // 2, _MARGIN))
    pen, left = _pen(sheet), float(_MARGIN)
    for words, colour in _LEGEND:
        pen.text((left, top - _LINE - _MARGIN / 2), words, colour)
        left += pen.textlength(words) + 2 * _MARGIN
    if not tried:
        pen.text((_MARGIN, top), "Nothing in this picture looks like bars.", _REFUSED)
    for number, (region, attempt) in enumerate(tried):
        sheet.paste(_panel(number + 1, region, attempt), (0, top + number * _PANEL_HEIGHT))
    return sheet


def _pen(image: Image.Image) -> ImageDraw.ImageDraw:
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(16)
    return pen


def _outlined(grey: Grey, regions: list[Diagnosis], numbered: list[Diagnosis]) -> Image.Image:
    height, width = grey.shape
    scale = min(_INNER / width, _PICTURE_HEIGHT / height)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    picture = Image.fromarray(grey).resize(size, Image.Resampling.BILINEAR).convert("RGB")
    pen = _pen(picture)
    for region in reversed(regions):
        corners = [((x + 0.5) * scale, (y + 0.5) * scale) for x, y in region.corners]
        colour = _COLOURS[region.outcome]
        pen.line([*corners, corners[0]], colour, 3 if region in numbered else 1)
        if region in numbered:
            x, y = np.clip(corners[0], 0, np.array(size) - _LINE)
            pen.text(
                (x, y),
                str(numbered.index(region) + 1),
                "white",
                stroke_width=3,
                stroke_fill=colour,
            )
    return picture


def _panel(number: int, region: Diagnosis, attempt: Attempt) -> Image.Image:
    panel = Image.new("RGB", (_WIDTH, _PANEL_HEIGHT), "white")
    pen, heading = _pen(panel), f"{number}. {region.outcome.title()} {attempt.code or ''}"
    pen.text((_MARGIN, 0), printable(heading), _COLOURS[region.outcome])
    pen.text((_MARGIN, _LINE), printable(attempt.reason), "black")
    rows = Image.fromarray(np.clip(attempt.rows, 0, 255).astype(np.uint8))
    panel.paste(
        rows.resize((_INNER, _ROWS_HEIGHT), Image.Resampling.BILINEAR), (_MARGIN, 2 * _LINE)
    )
    _plot(pen, attempt.profile, rows.width, _SEEN, 4 if attempt.model else 2)
    if attempt.model:
        _plot(pen, attempt.model, rows.width, _MODEL, 2)
    return panel


def _plot(pen: ImageDraw.ImageDraw, curve: Curve, samples: int, colour: str, width: int) -> None:
    depth = np.clip((curve.darkness - _LIGHTEST) / (_DARKEST - _LIGHTEST), 0, 1)
    x = _MARGIN + (curve.places + 0.5) * _INNER / samples
    y = 2 * _LINE + _ROWS_HEIGHT + depth * _PLOT_HEIGHT
    pen.line(list(zip(x.tolist(), y.tolist(), strict=True)), colour, width, joint="curve")
