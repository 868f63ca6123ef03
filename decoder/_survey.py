"""Finds and reads every barcode-like region of one grey picture."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from PIL import Image

from decoder._confidence import confidence_of
from decoder._geometry import length, scaled
from decoder._hint import recognised
from decoder._jit import Grey
from decoder._locate.pyramid import CELL
from decoder._locate.regions import draw_region, locate, locate_low
from decoder._read.finding import Finding
from decoder._read.picture import examine
from decoder._read.reading import Reading
from decoder._result import Barcode, Symbology
from decoder._selection import DEFAULT, TWO_DIMENSIONAL, Selection
from decoder._sighting import Guess, Sighting
from decoder._warm_up import repertoire_of, warm_up

__all__ = ["search", "survey", "warm_up"]

# To bound its time, a search shrinks a picture to these pixels, and gives this many regions.
_LARGEST_SEARCHED, _MOST_SEARCHED = 800, 2
_SQUARES = Symbology.QR_CODE, Symbology.DATA_MATRIX, Symbology.AZTEC


def survey(
    image: Grey, keep_going: Callable[[], bool] = lambda: True, selection: Selection = DEFAULT
) -> list[Sighting]:
    """One sighting for each run of bars in a contiguous picture, with its code if proven.

    EAN, UPC and Code 128 are read whatever the selection, lest they pass for something else.
    """
    findings = examine(image, keep_going, repertoire_of(selection))
    findings = [f for f in findings if f.reader and f.reader.shows_bars]
    if len(findings) > 1:
        findings.sort(key=_rank, reverse=True)
    distinct: list[Finding] = []
    for finding in findings:
        if finding.accepted or not any(other.covers(finding.region) for other in distinct):
            distinct.append(finding)
    return [_sighting(finding) for finding in distinct]


def search(image: Grey, selection: Selection = DEFAULT) -> Iterator[Sighting]:
    """What may be codes though a survey reports none: 2D codes, and bars far past reading."""
    shrunk = math.ceil(max(image.shape) / _LARGEST_SEARCHED)
    for seen in _candidates(np.array(Image.fromarray(image).reduce(shrunk)), selection):
        module = seen.module and seen.module * shrunk
        yield replace(seen, corners=scaled(seen.corners, shrunk), module=module)


def _candidates(image: Grey, selection: Selection) -> Iterator[Sighting]:
    """The surest first. Nothing more is looked for than the caller takes."""
    if min(image.shape) < CELL:
        return
    for code in (read := recognised(image, _SQUARES)):
        yield Sighting(code.corners, (), None, symbology=code.symbology)
    if not read and (areas := selection.symbologies & TWO_DIMENSIONAL):
        from decoder._matrix.spotting import spotted

        yield from spotted(image, areas)
    pyramid, regions = locate(image, _MOST_SEARCHED)
    for region in regions or locate_low(pyramid, 1):
        yield Sighting(draw_region(region)[0], (), None)


def _rank(finding: Finding) -> tuple[float, float]:
    """A slight proof is mostly chance. The region with the purest bars then outlines them best."""
    reading = finding.reading
    proof = reading.proof if reading and (reading.likely or reading.explains) else 0
    return proof, finding.region.agreement


def _fitted_module(reading: Reading | None) -> float | None:
    """In pixels. A fit that explains the bars knows it, though it may prove no symbol."""
    if not (reading and reading.explains):
        return None
    return abs(reading.ends[1] - reading.ends[0]) * reading.band.patch.step / reading.modules


def _sighting(finding: Finding) -> Sighting:
    reading, (corners, lines) = finding.reading, finding.drawing()
    if not (reading and reading.content and reading.likely):
        edges = finding.reader.whole.edge_sets[0][0] if finding.reader else None
        return Sighting(corners, lines, None, edges=edges, module=_fitted_module(reading))
    symbology, text, gtin = reading.content
    code = Barcode(
        text=text,
        symbology=symbology,
        gtin=gtin,
        addon=finding.addon,
        confidence=confidence_of(reading.proof),
        corners=corners,
    )
    if finding.accepted:
        return Sighting(corners, lines, code, module=length(corners) / reading.modules)
    return Sighting(corners, lines, None, Guess(code, reading.fit) if reading.fit else None)
