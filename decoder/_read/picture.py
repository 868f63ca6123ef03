"""Shares the effort among a picture's regions: each gets a first look before any gets a second."""

from collections.abc import Callable

import numpy as np

from decoder._jit import Grey
from decoder._layouts import RETAIL
from decoder._locate.combing import is_combed, one_field
from decoder._locate.pyramid import CELL
from decoder._locate.regions import locate
from decoder._read.addon import read_addon
from decoder._read.finding import Finding
from decoder._read.inquiry import STAGES, Inquiry
from decoder._sample.patch import sample_region

# Room for a sheet of labels, each of which is located at two or three scales.
_MAX_REGIONS = 400
# The search ends after this many regions in a row have given nothing.
_PATIENCE = 12
# Once a code has been read, the rest of a picture is nearly always clutter. A further region must
# then agree this well on its direction, as 97 codes in 100 do and 15 in 100 of the others.
_PLAIN = 0.6
# Only this many unread regions, the most promising, get more than a first look.
_MAX_PURSUED = 3


def examine(image: Grey, keep_going: Callable[[], bool]) -> list[Finding]:
    """What became of each region. Once `keep_going` says no, nothing further is begun."""
    if 0 < min(image.shape) < CELL:
        image = np.pad(image, [(0, max(CELL - side, 0)) for side in image.shape], "edge")
    if not is_combed(image):
        return _examine(image, keep_going)
    findings = _examine(one_field(image, 0), keep_going)
    # The finest horizontal bars look combed too.
    if not any(finding.accepted for finding in findings) and keep_going():
        whole = _examine(image, keep_going)
        return whole if any(finding.accepted for finding in whole) else findings
    return findings


def _examine(image: Grey, keep_going: Callable[[], bool]) -> list[Finding]:
    pyramid, regions = locate(image, _MAX_REGIONS)
    read: list[Finding] = []
    unread: list[Finding] = []
    fruitless = 0
    for region in regions:
        if any(finding.covers(region) for finding in read) or any(
            f.includes(region) for f in unread
        ):
            continue
        patch = sample_region(pyramid, region) if not read or region.agreement > _PLAIN else None
        finding = Finding(region, Inquiry(patch) if patch else None)
        if finding.inquiry and finding.inquiry.advance(keep_going):
            read.append(finding)
            fruitless = 0
        else:
            unread.append(finding)
            fruitless += 1
        if fruitless >= _PATIENCE or not keep_going():
            break
    for _ in range(STAGES - 1):
        unread = [f for f in unread if not any(done.covers(f.region) for done in read)]
        _pursue(unread, read, keep_going)
    read = [f for at, f in enumerate(read) if not any(f.repeats(other) for other in read[:at])]
    for finding in read:
        if (verdict := finding.verdict) and verdict.layout.alphabet is RETAIL:
            finding.addon = read_addon(pyramid, verdict)
    return read + [f for f in unread if not any(done.covers(f.region) for done in read)]


def _pursue(unread: list[Finding], read: list[Finding], keep_going: Callable[[], bool]) -> None:
    """Take the most promising regions one stage further, and move those that are then read."""
    hopeful = [
        (f.inquiry, f)
        for f in unread
        if f.inquiry and f.inquiry.hopeful and (f.inquiry.nearly or not read)
    ]
    hopeful.sort(key=lambda pair: -pair[0].promise)
    for inquiry, finding in hopeful[:_MAX_PURSUED]:
        if not keep_going() or any(done.covers(finding.region) for done in read):
            continue
        if inquiry.advance(keep_going):
            unread.remove(finding)
            read.append(finding)
