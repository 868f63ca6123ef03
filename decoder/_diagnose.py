"""The door for diagnosis: what became of each region of a picture and why, as plain data."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from decoder._grey import as_grey
from decoder._jit import Floats, Grey
from decoder._model.fit import fit
from decoder._read.finding import Finding
from decoder._read.picture import examine
from decoder._read.region_reader import RegionReader
from decoder._result import Corners
from decoder._selection import DEFAULT, Selection
from decoder._symbols.layout import Content
from decoder._warm_up import repertoire_of


class Curve(NamedTuple):
    """Darkness across the bars, with paper at 0 and ink at 1. `places` are columns of the rows."""

    places: Floats
    darkness: Floats


@dataclass(frozen=True, kw_only=True)
class Attempt:
    """The reading of a region that passed the cheap tests for bars.

    Attributes:
        code: The best reading's symbology and text, whether or not it was accepted.
        reason: Why it was accepted or refused, in whole sentences. It may quote a barcode's text.
        rows: The grey levels that were sampled across the bars.
        model: The blur model that fitted the profile best, if any did.
    """

    code: str | None
    reason: str
    rows: Floats
    profile: Curve
    model: Curve | None


@dataclass(frozen=True, eq=False)
class Diagnosis:
    """One located region. A "dropped" one failed the cheap tests for bars, and has no attempt."""

    corners: Corners
    outcome: Literal["accepted", "refused", "dropped"]
    attempt: Attempt | None


def diagnose(picture: Grey, selection: Selection = DEFAULT) -> list[Diagnosis]:
    """Every region of a picture: the accepted ones first, and then the most promising."""
    findings = examine(as_grey(picture), lambda: True, repertoire_of(selection))
    findings.sort(key=lambda f: (not f.accepted, -f.reader.coherence if f.reader else np.inf))
    return [
        Diagnosis(f.corners, "accepted" if f.accepted else "refused", _attempt(f, f.reader))
        if f.reader
        else Diagnosis(f.corners, "dropped", None)
        for f in findings
    ]


def _attempt(finding: Finding, reader: RegionReader) -> Attempt:
    reading, code = finding.reading, None
    if reading and reading.content:
        code = _named(reading.content) + (f" + {finding.addon}" if finding.addon else "")
    (profile, model), reason = _curves(reader), _reason(reader)
    # A reading may be of rows that were sampled anew, and its curves lie in those.
    patch = reading.band.patch if reading and model else reader.patch
    return Attempt(code=code, reason=reason, rows=patch.rows, profile=profile, model=model)


def _reason(reader: RegionReader) -> str:
    if (reading := reader.best) is None:
        alike = f"Its rows are {reader.coherence:.0%} alike."
        return f"{alike} No symbol fits the edges or the profile."
    reason, found = reading.grounds, reading.fit
    if found and not reason:
        reason = f"it leads the nearest other symbol by {found.clarity:.0f}"
        reason += f", and has {reading.proof:.0%} of the proof that is needed"
        reason += "" if reading.content else ", but it is not a code that may be reported"
    reason = reason or "the edges of separate bands agree"
    reason = f"{reason[0].upper()}{reason[1:]}."
    if reading.dissent:
        reason += f" Another reading counts {reading.dissent:.0%} of a proof against it."
    if found and (rival := next(found.valid_rivals(np.inf), None)):
        reason += f" Next best is {_named(rival[1])}."
    return reason


def _curves(reader: RegionReader) -> tuple[Curve, Curve | None]:
    if reader.best and (found := reader.best.fit or fit(reader.best.seed)):
        places = (found.places[:-1] + found.places[1:]) / 2
        return Curve(places, found.seen), Curve(places, found.model)
    profile = reader.whole.profile
    darkness = (profile.max() - profile) / (np.ptp(profile) + 1)
    return Curve(np.arange(len(profile), dtype=np.float32), darkness), None


def _named(content: Content) -> str:
    return f"{content.symbology}:  {content.text}"
