"""Shares the effort among a picture's regions: each gets a first look before any gets a second."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from decoder._jit import Grey
from decoder._locate.combing import is_combed, one_field
from decoder._locate.joining import doubled, joined
from decoder._locate.pyramid import CELL, Pyramid
from decoder._locate.regions import Region, locate
from decoder._read.addon import read_addon
from decoder._read.cascade import STAGES, Cascade
from decoder._read.finding import Finding
from decoder._sample.patch import sample_region
from decoder._symbols.layouts import RETAIL_LAYOUTS

if TYPE_CHECKING:
    from decoder._read.widths import WidthReader

# Room for a sheet of labels, each of which is located at two or three scales.
_MAX_REGIONS = 400
# The search ends after this many regions in a row have given nothing.
_TIMEOUT = 12
# Once a code has been read, the rest of a picture is nearly always clutter. A further region must
# then agree this well on its direction, as 97 codes in 100 do and 15 in 100 of the others.
_PLAIN = 0.6
# Only this many unread regions, the most promising, get more than a first look, and one more for
# each code that has been read.
_MAX_PURSUED = 3
# If nothing is read, this many of the weightiest regions are tried as pieces of a larger one.
_MOST_PIECES = 5


def examine(
    image: Grey, keep_going: Callable[[], bool], widths: "WidthReader | None" = None
) -> list[Finding]:
    """What became of each region. Once `keep_going` says no, nothing further is begun."""
    height, width = image.shape
    if (height < CELL or width < CELL) and image.size:
        image = np.pad(image, [(0, max(CELL - side, 0)) for side in image.shape], "edge")
    if not is_combed(image):
        return _examine(image, keep_going, widths)
    findings = _examine(one_field(image, 0), keep_going, widths)
    # The finest horizontal bars look combed too.
    if not any(finding.accepted for finding in findings) and keep_going():
        whole = _examine(image, keep_going, widths)
        return whole if any(finding.accepted for finding in whole) else findings
    return findings


def _examine(
    image: Grey, keep_going: Callable[[], bool], widths: "WidthReader | None"
) -> list[Finding]:
    pyramid, regions = locate(image, _MAX_REGIONS)
    read, unread = _read(pyramid, regions, keep_going, widths)
    if not read and keep_going() and (wider := _wider_regions(unread)):
        read = _read(pyramid, wider, keep_going, widths)[0]
        unread = [f for f in unread if not any(each.covers(f.region) for each in read)]
    distinct: list[Finding] = []
    for finding in read:
        if not any(map(finding.repeats, distinct)):
            distinct.append(finding)
            if (verdict := finding.verdict) and verdict.layout in RETAIL_LAYOUTS:
                finding.addon = read_addon(pyramid, verdict)
    return distinct + unread


def _read(
    pyramid: Pyramid,
    regions: list[Region],
    keep_going: Callable[[], bool],
    widths: "WidthReader | None",
) -> tuple[list[Finding], list[Finding]]:
    """The regions that are read, and the others that were looked at."""
    read, unread = _first_looks(pyramid, regions, keep_going, widths)
    for _ in range(STAGES - 1):
        if not unread or not _pursue(unread, read, keep_going):
            break
    return read, unread


def _wider_regions(unread: list[Finding]) -> list[Region]:
    """Where a code may lie of which these are pieces."""
    if any(f.cascade and (f.cascade.is_part or (f.verdict and f.verdict.likely)) for f in unread):
        return []
    first = unread[:_MOST_PIECES]
    pieces = [f.region for f in first if not f.cascade or f.cascade.is_piece]
    halves = [f.region for f in first if f.cascade and f.cascade.is_piece][:1]
    return [*joined(pieces), *(region for half in halves for region in doubled(half))][
        :_MAX_PURSUED
    ]


def _first_looks(
    pyramid: Pyramid,
    regions: list[Region],
    keep_going: Callable[[], bool],
    widths: "WidthReader | None",
) -> tuple[list[Finding], list[Finding]]:
    """The regions that are read at once, and the others that were looked at."""
    read: list[Finding] = []
    unread: list[Finding] = []
    fruitless = 0
    for region in regions:
        if (read and region.agreement <= _PLAIN) or _is_known(region, read, unread):
            continue
        patch = sample_region(pyramid, region, strict=bool(read))
        finding = Finding(region, Cascade(patch, pyramid, widths) if patch else None)
        if finding.cascade and finding.cascade.advance(keep_going):
            _accept(finding, read, unread)
            fruitless = 0
        else:
            unread.append(finding)
            fruitless += 1
        if fruitless >= _TIMEOUT or not keep_going():
            break
    return read, unread


def _is_known(region: Region, read: list[Finding], unread: list[Finding]) -> bool:
    for finding in read:
        if finding.covers(region):
            return True
    return bool(unread) and any(finding.includes(region) for finding in unread if finding.cascade)


def _accept(finding: Finding, read: list[Finding], unread: list[Finding]) -> None:
    """Count a region as read, and forget the unread ones of the same bars."""
    read.append(finding)
    if unread:
        unread[:] = [f for f in unread if f is not finding and not finding.covers(f.region)]


def _pursue(unread: list[Finding], read: list[Finding], keep_going: Callable[[], bool]) -> bool:
    """Take the most promising regions one stage further. False if there are none."""
    hopeful = [
        (f.cascade, f)
        for f in unread
        if f.cascade and (not read or f.cascade.nearly) and f.cascade.hopeful
    ]
    if len(hopeful) > 1:
        hopeful.sort(key=lambda pair: -pair[0].promise)
    for cascade, finding in hopeful[: _MAX_PURSUED + len(read)]:
        if finding in unread and keep_going() and cascade.advance(keep_going):
            _accept(finding, read, unread)
    return bool(hopeful)
