"""The door for diagnosis: what became of each region of a picture and why, as plain data."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from decoder._grey import as_grey
from decoder._jit import Floats, Grey
from decoder._model.fit import fit as fit_seed
from decoder._read.finding import Finding
from decoder._read.picture import examine
from decoder._read.region_reader import RegionReader
from decoder._result import Corners
from decoder._selection import DEFAULT, Selection
from decoder._symbols.layouts import Content
from decoder._warm_up import width_reader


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
    findings = examine(as_grey(picture), lambda: True, width_reader(selection))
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
    # The clipped model samples rows of its own, and its curves lie in those.
    patch = reading.band.patch if reading and model else reader.patch
    return Attempt(code=code, reason=reason, rows=patch.rows, profile=profile, model=model)


def _reason(reader: RegionReader) -> str:
    if (reading := reader.best) is None:
        alike = f"Its rows are {reader.coherence:.0%} alike."
        return f"{alike} No symbol fits the edges or the profile."
    reason = reading.reason[0].upper() + reading.reason[1:] + "."
    fit = reading.fit or reading.width_fit
    if reading.fit and not (reading.fit.rival or reading.fit.is_clipped):
        fit = fit_seed(reading.fit.seed, thorough=True)
    if fit and fit.rival:
        reason += f" Next best is {_named(fit.rival)}."
    return reason


def _curves(reader: RegionReader) -> tuple[Curve, Curve | None]:
    if fit := reader.best_fit():
        places = (fit.places[:-1] + fit.places[1:]) / 2
        return Curve(places, fit.seen), Curve(places, fit.model)
    profile = reader.whole.profile
    darkness = (profile.max() - profile) / (np.ptp(profile) + 1)
    return Curve(np.arange(len(profile), dtype=np.float32), darkness), None


def _named(content: Content) -> str:
    return f"{content.symbology}:  {content.text}"
