"""Draws why a picture was read or not: its regions, their profiles with the model, the reasons."""

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from appliance.core.printable import printable
from decoder._grey import as_grey
from decoder._jit import Floats, Grey
from decoder._model.fit import Fit
from decoder._read.cascade import Inquiry
from decoder._read.finding import Finding
from decoder._read.picture import examine
from decoder._symbols.layouts import Content

_WIDTH, _MARGIN, _PICTURE_HEIGHT = 1000, 16, 520
_INNER = _WIDTH - 2 * _MARGIN
# A panel: two lines of text, the rows, the plot.
_LINE, _ROWS_HEIGHT, _PLOT_HEIGHT = 22, 44, 150
_PANEL_HEIGHT = 2 * _LINE + _ROWS_HEIGHT + _PLOT_HEIGHT + 2 * _MARGIN
_MOST_PANELS = 6
# The plot spans this range of darkness, on which paper is 0 and ink 1.
_LIGHTEST, _DARKEST = -0.25, 1.25
_ACCEPTED, _REFUSED, _DROPPED, _SEEN, _MODEL = "#0a8a3a", "#d2451e", "#a060d0", "#1f5fbf", "#f08000"
_LEGEND = (
    ("accepted", _ACCEPTED),
    ("refused", _REFUSED),
    ("dropped by the cheap tests for bars", _DROPPED),
    ("profile", _SEEN),
    ("fitted model", _MODEL),
)


def explain(grey: Grey) -> Image.Image:
    """The picture with its regions outlined, above a panel for each of the most promising."""
    grey = as_grey(grey)
    findings = examine(grey, lambda: True)
    tried = [(f, f.inquiry) for f in findings if f.inquiry]
    tried.sort(key=lambda pair: (not pair[0].accepted, -pair[1].coherence))
    tried = tried[:_MOST_PANELS]
    picture = _outlined(grey, findings, [finding for finding, _ in tried])
    top = picture.height + 2 * _MARGIN + _LINE
    sheet = Image.new("RGB", (_WIDTH, top + (len(tried) * _PANEL_HEIGHT or 2 * _LINE)), "white")
    sheet.paste(picture, ((_WIDTH - picture.width) // 2, _MARGIN))
    pen, left = _pen(sheet), float(_MARGIN)
    for words, colour in _LEGEND:
        pen.text((left, top - _LINE - _MARGIN / 2), words, colour)
        left += pen.textlength(words) + 2 * _MARGIN
    if not tried:
        pen.text((_MARGIN, top), "Nothing in this picture looks like bars.", _REFUSED)
    for number, (finding, inquiry) in enumerate(tried):
        sheet.paste(_panel(number + 1, finding, inquiry), (0, top + number * _PANEL_HEIGHT))
    return sheet


def describe(finding: Finding) -> tuple[str, str]:
    """What became of a region, and why."""
    verdict, inquiry = finding.verdict, finding.inquiry
    if verdict is None:
        alike = f"Its rows are {inquiry.coherence:.0%} alike. " if inquiry else ""
        return "Refused", f"{alike}No symbol fits the edges or the profile."
    outcome = "Accepted" if finding.accepted else "Refused"
    addon = f" + {finding.addon}" if finding.addon else ""
    why = verdict.reason[0].upper() + verdict.reason[1:] + "."
    if verdict.fit and verdict.fit.rival:
        why += f" Next best is {_named(verdict.fit.rival)}."
    return f"{outcome} {_named(verdict.content)}{addon}" if verdict.content else outcome, why


def _named(content: Content) -> str:
    return f"{content.symbology}:  {printable(content.text)}"


def _pen(image: Image.Image) -> ImageDraw.ImageDraw:
    pen = ImageDraw.Draw(image)
    pen.font = ImageFont.load_default(16)
    return pen


def _outlined(grey: Grey, findings: list[Finding], numbered: list[Finding]) -> Image.Image:
    height, width = grey.shape
    scale = min(_INNER / width, _PICTURE_HEIGHT / height)
    size = max(round(width * scale), 1), max(round(height * scale), 1)
    picture = Image.fromarray(grey).resize(size, Image.Resampling.BILINEAR).convert("RGB")
    pen = _pen(picture)
    for finding in reversed(findings):
        corners = [((x + 0.5) * scale, (y + 0.5) * scale) for x, y in finding.corners]
        colour = _ACCEPTED if finding.accepted else _REFUSED if finding.inquiry else _DROPPED
        pen.line([*corners, corners[0]], colour, 3 if finding in numbered else 1)
        if finding in numbered:
            x, y = np.clip(corners[0], 0, np.array(size) - _LINE)
            pen.text(
                (x, y),
                str(numbered.index(finding) + 1),
                "white",
                stroke_width=3,
                stroke_fill=colour,
            )
    return picture


def _panel(number: int, finding: Finding, inquiry: Inquiry) -> Image.Image:
    panel = Image.new("RGB", (_WIDTH, _PANEL_HEIGHT), "white")
    pen, (outcome, why) = _pen(panel), describe(finding)
    pen.text((_MARGIN, 0), f"{number}. {outcome}", _ACCEPTED if finding.accepted else _REFUSED)
    pen.text((_MARGIN, _LINE), why, "black")
    rows = Image.fromarray(np.clip(inquiry.patch.rows, 0, 255).astype(np.uint8))
    panel.paste(
        rows.resize((_INNER, _ROWS_HEIGHT), Image.Resampling.BILINEAR), (_MARGIN, 2 * _LINE)
    )
    fit = inquiry.best_fit()
    if fit:
        _plot_fit(pen, fit, rows.width)
    else:
        profile = inquiry.whole.profile
        darkness = (profile.max() - profile) / (np.ptp(profile) + 1)
        _plot(pen, np.arange(rows.width, dtype=np.float32), darkness, rows.width, _SEEN, 2)
    return panel


def _plot_fit(pen: ImageDraw.ImageDraw, fit: Fit, samples: int) -> None:
    places = (fit.places[:-1] + fit.places[1:]) / 2
    _plot(pen, places, fit.seen, samples, _SEEN, 4)
    _plot(pen, places, fit.model, samples, _MODEL, 2)


def _plot(
    pen: ImageDraw.ImageDraw,
    places: Floats,
    darkness: Floats,
    samples: int,
    colour: str,
    width: int,
) -> None:
    depth = np.clip((darkness - _LIGHTEST) / (_DARKEST - _LIGHTEST), 0, 1)
    x = _MARGIN + (places + 0.5) * _INNER / samples
    y = 2 * _LINE + _ROWS_HEIGHT + depth * _PLOT_HEIGHT
    pen.line(list(zip(x.tolist(), y.tolist(), strict=True)), colour, width, joint="curve")
