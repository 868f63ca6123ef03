"""Finds every code of a picture once, and what else looks like bars."""

from collections.abc import Callable

import numpy as np

from decoder._jit import Grey
from decoder._locate.combing import is_combed, one_field
from decoder._locate.pyramid import CELL
from decoder._locate.regions import locate, locate_low
from decoder._read.addon import read_addon
from decoder._read.finding import Finding
from decoder._read.schedule import Schedule
from decoder._sample.gap import is_paper_between
from decoder._symbols.families import Repertoire
from decoder._symbols.retail import RETAIL_LAYOUTS

# Room for a sheet of labels, each of which is located at two or three scales.
_MAX_REGIONS = 400
# Low bars are sought unless a code is in view that is this high, as a share of its length. Such a
# one is a product's own, and the rest of its pack is print.
_HIGH = 0.2


def examine(image: Grey, keep_going: Callable[[], bool], repertoire: Repertoire) -> list[Finding]:
    """What became of each region. Once `keep_going` says no, nothing further is begun."""
    height, width = image.shape
    if (height < CELL or width < CELL) and image.size:
        image = np.pad(image, [(0, max(CELL - side, 0)) for side in image.shape], "edge")
    if not is_combed(image):
        return _examine(image, keep_going, repertoire)
    findings = _examine(one_field(image, 0), keep_going, repertoire)
    # The finest horizontal bars look combed too.
    if not any(finding.accepted for finding in findings) and keep_going():
        whole = _examine(image, keep_going, repertoire)
        return whole if any(finding.accepted for finding in whole) else findings
    return findings


def _examine(image: Grey, keep_going: Callable[[], bool], repertoire: Repertoire) -> list[Finding]:
    pyramid, regions = locate(image, _MAX_REGIONS)
    (schedule := Schedule(pyramid, keep_going, repertoire)).read_regions(regions)
    if not any(map(_is_a_high_code, schedule.read + schedule.unread)) and keep_going():
        finest = [region for region in regions if region.level == 0]
        schedule.read_labels(finest + locate_low(pyramid, _MAX_REGIONS))
    distinct: list[Finding] = []
    # The lowest come first, since a higher region may have taken in two equal labels.
    for finding in sorted(schedule.read, key=lambda each: each.region.half_height):
        if not any(_is_one_label(finding, other, image) for other in distinct):
            distinct.append(finding)
            if (reading := finding.reading) and reading.layout in RETAIL_LAYOUTS:
                finding.addon = read_addon(pyramid, reading)
    return distinct + schedule.unread


def _is_a_high_code(finding: Finding) -> bool:
    region, reader = finding.region, finding.reader
    if not reader or region.half_height < _HIGH * region.half_length:
        return False
    return reader.proven or (reader.shows_bars and reader.nearly)


def _is_one_label(finding: Finding, other: Finding, image: Grey) -> bool:
    if not (finding.reading and finding.repeats(other)):
        return False
    if finding.region.holds(other.region):
        return True
    (_, (_, own, _)), (_, (_, theirs, _)) = finding.drawing(), other.drawing()
    return not is_paper_between(image, own, theirs, finding.reading.modules)
