"""The likely reason why bars were not read, by the measures that the aiming hints use."""

import numpy as np

from appliance.aiming.bar_run import follow_bars
from appliance.aiming.problem import MODULES, problem_of
from appliance.symbologies.advice import advice_on
from appliance.symbologies.options import SymbologyOptions
from appliance.unread.log import Diagnosis
from decoder._station import Corners, Grey, Point, Sighting, centre, length

# Pixels a module under which even a sharp code is seldom read.
_TOO_SMALL = 1.2
# Bars that end within this share of their length from an edge have no quiet zone there.
_AT_THE_EDGE = 0.02
# Kept around the bars, as a share of their length: the quiet zones, and the printed digits.
_MARGIN = 0.25
# Pixels on a side, beyond which a crop is thinned out. It bounds the log's memory.
_LARGEST_CROP = 1280


def diagnose(
    luma: Grey, sighting: Sighting, zone: Corners | None, options: SymbologyOptions
) -> Diagnosis:
    """The first cause that applies. Each would hide those after it."""
    run, (height, width) = follow_bars(luma, sighting.corners), luma.shape
    problem = problem_of(luma, run)
    # Under blur, a run of bars may be followed on into whatever lies beside it.
    ends = sighting.corners if problem == "blurred" else run.corners
    picture = _crop(luma, ends)
    if zone and not _is_within(centre(sighting.corners), zone):
        return Diagnosis("outside", picture)
    if advice := advice_on(sighting, options):
        return Diagnosis("type_off", picture, advice.as_settings())
    if room_around(ends, (0, 0), (width - 1, height - 1)) < _AT_THE_EDGE:
        return Diagnosis("cut_off", picture)
    if zone and room_around(ends, zone[0], zone[2]) < _AT_THE_EDGE:
        return Diagnosis("outside", picture)
    if problem in (None, "blurred") and length(run.corners) < _TOO_SMALL * MODULES:
        return Diagnosis("small", picture)
    return Diagnosis(problem or "unknown", picture)


def room_around(bars: Corners, first: Point, last: Point) -> float:
    """From the nearer end of the bars to the edge of a box, as a share of their length."""
    a, b, c, d = bars
    ends = ((a[0] + d[0]) / 2, (a[1] + d[1]) / 2), ((b[0] + c[0]) / 2, (b[1] + c[1]) / 2)
    gaps = (min(x - first[0], last[0] - x, y - first[1], last[1] - y) for x, y in ends)
    return min(gaps) / length(bars)


def _is_within(point: Point, zone: Corners) -> bool:
    return all(zone[0][axis] <= point[axis] <= zone[2][axis] for axis in (0, 1))


def _crop(luma: Grey, bars: Corners) -> Grey:
    """A copy, so that the rest of the frame is not kept."""
    margin = _MARGIN * length(bars)
    left, top = np.maximum(np.min(bars, axis=0) - margin, 0).astype(int)
    right, bottom = (np.max(bars, axis=0) + margin + 1).astype(int)
    part = luma[top:bottom, left:right]
    step = -(-max(*part.shape, 1) // _LARGEST_CROP)
    return part[::step, ::step].copy()
