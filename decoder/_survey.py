"""Finds and reads every barcode-like region of one grey picture."""

from collections.abc import Callable

from decoder._confidence import confidence_of
from decoder._jit import Grey
from decoder._read.finding import Finding
from decoder._read.picture import examine
from decoder._result import Barcode
from decoder._sighting import Guess, Sighting
from decoder._warm_up import warm_up

__all__ = ["survey", "warm_up"]


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """One sighting for each run of bars in a contiguous picture, with its code if proven."""
    warm_up()
    findings = [f for f in examine(image, keep_going) if f.inquiry and f.inquiry.shows_bars]
    findings.sort(key=lambda finding: -finding.verdict.proof if finding.verdict else 0)
    distinct: list[Finding] = []
    for finding in findings:
        if finding.accepted or not any(other.covers(finding.region) for other in distinct):
            distinct.append(finding)
    return [_sighting(finding) for finding in distinct]


def _sighting(finding: Finding) -> Sighting:
    verdict, corners = finding.verdict, finding.corners
    if not (verdict and verdict.content and verdict.likely):
        region = finding.region
        line = region.point(-region.half_length, 0), region.point(region.half_length, 0)
        return Sighting(corners, (line,), None)
    band, (symbology, text, gtin) = verdict.band, verdict.content
    code = Barcode(
        text=text,
        symbology=symbology,
        gtin=gtin,
        addon=finding.addon,
        confidence=confidence_of(verdict.proof),
        corners=corners,
    )
    rows = sorted({band.first, band.middle, band.end - 1})
    lines = tuple(band.patch.line(*verdict.ends, row) for row in rows)
    if finding.accepted:
        return Sighting(corners, lines, code)
    return Sighting(corners, lines, None, Guess(code, verdict.fit) if verdict.fit else None)
