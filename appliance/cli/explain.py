"""Draws why a picture was read or not: its regions, their profiles with the model, the reasons."""

from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from appliance.cli import explain_matrix
from appliance.core.printable import printable
from decoder import Barcode
from decoder._diagnose import Attempt, Curve, Diagnosis, diagnose
from decoder._station import DEFAULT, Corners, Grey, MatrixAttempt, Selection, ZxingReader, lies_on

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


class _Mark(NamedTuple):
    """An outline on the picture, with the number of its panel if it has one."""

    corners: Corners
    colour: str
    number: int = 0


def explain(grey: Grey, selection: Selection = DEFAULT) -> Image.Image:
    """The picture with its regions outlined, above a panel for each of the most promising."""
    reader = ZxingReader(selection)
    codes = [seen.code for seen in reader.survey(grey) if seen.code]
    fitted = reader.matrices.attempts(grey)[:_MOST_PANELS] if reader.matrices else []
    areas = [*(each.corners for each in fitted), *(code.corners for code in codes)]
    regions = [
        region
        for region in diagnose(grey, selection.linear)
        if region.outcome == "accepted" or not any(lies_on(region.corners, at) for at in areas)
    ]
    marks = [_Mark(code.corners, _ACCEPTED) for code in codes]
    marks += [_Mark(region.corners, _COLOURS[region.outcome]) for region in regions]
    panels: list[Image.Image] = []
    for number, each in enumerate(fitted, 1):
        corners = each.corners
        code = each.code or next((code for code in codes if lies_on(corners, code.corners)), None)
        marks.append(_Mark(corners, _ACCEPTED if code else _REFUSED, number))
        panels.append(_matrix_panel(number, grey, each, code))
    for region in regions:
        if region.attempt and (number := len(panels) + 1) <= _MOST_PANELS:
            marks.append(_Mark(region.corners, _COLOURS[region.outcome], number))
            panels.append(_panel(number, region, region.attempt))
    picture = _outlined(grey, marks)
    top = picture.height + 2 * _MARGIN + _LINE
    height = top + (sum(panel.height for panel in panels) or 2 * _LINE)
    sheet = Image.new("RGB", (_WIDTH, height), "white")
    sheet.paste(picture, ((_WIDTH - picture.width) // 2, _MARGIN))
    pen, left = _pen(sheet), float(_MARGIN)
    for words, colour in _LEGEND:
        pen.text((left, top - _LINE - _MARGIN / 2), words, colour)
        left += pen.textlength(words) + 2 * _MARGIN
    if not panels and not codes:
        pen.text((_MARGIN, top), "Nothing in this picture looks like a code.", _REFUSED)
    for panel in panels:
        sheet.paste(panel, (0, top))
        top += panel.height
    return sheet


def _pen(image: Image.Image) -> ImageDraw.ImageDraw:
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(16)
    return pen


def _outlined(grey: Grey, marks: list[_Mark]) -> Image.Image:
    height, width = grey.shape
    scale = min(_INNER / width, _PICTURE_HEIGHT / height)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    picture = Image.fromarray(grey).resize(size, Image.Resampling.BILINEAR).convert("RGB")
    pen = _pen(picture)
    for outline, colour, number in sorted(marks, key=lambda mark: mark.number > 0):
        corners = [((x + 0.5) * scale, (y + 0.5) * scale) for x, y in outline]
        pen.line([*corners, corners[0]], colour, 3 if number else 1)
        if number:
            x, y = np.clip(corners[0], 0, np.array(size) - _LINE)
            pen.text((x, y), str(number), "white", stroke_width=3, stroke_fill=colour)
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


def _matrix_panel(
    number: int, grey: Grey, attempt: MatrixAttempt, code: Barcode | None
) -> Image.Image:
    side, grid = explain_matrix.SIDE, attempt.fit.grid
    panel = Image.new("RGB", (_WIDTH, 2 * _LINE + side + 2 * _MARGIN), "white")
    pen, (rows, columns) = _pen(panel), grid.layout.modules.shape
    heading = f"Accepted {code.symbology} {code.text}" if code else "Refused"
    pen.text((_MARGIN, 0), printable(f"{number}. {heading}"), _ACCEPTED if code else _REFUSED)
    reason = (
        f"Fitted as {grid.layout.symbology} of {rows} by {columns} modules of {grid.module:.1f}"
        f" pixels, blurred over a radius of {grid.blur[0]:.1f} modules."
    )
    pen.text((_MARGIN, _LINE), reason + " Too many are wrong to correct." * (not code), "black")
    panel.paste(explain_matrix.with_grid(grey, attempt, _MODEL), (_MARGIN, 2 * _LINE))
    panel.paste(explain_matrix.modules_of(attempt), (2 * _MARGIN + side, 2 * _LINE))
    return panel


def _plot(pen: ImageDraw.ImageDraw, curve: Curve, samples: int, colour: str, width: int) -> None:
    depth = np.clip((curve.darkness - _LIGHTEST) / (_DARKEST - _LIGHTEST), 0, 1)
    x = _MARGIN + (curve.places + 0.5) * _INNER / samples
    y = 2 * _LINE + _ROWS_HEIGHT + depth * _PLOT_HEIGHT
    pen.line(list(zip(x.tolist(), y.tolist(), strict=True)), colour, width, joint="curve")
