"""Tells whether two equal codes in view are on one pack: mirrored, or on two sides of a box."""

import cmath
import math
from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import median

from appliance.tracking.item import identity
from appliance.tracking.thumbnail import Thumbnail
from appliance.tracking.track import Origin, Read, Track
from decoder._station import Corners, Grey, Measure, Sighting, axis, height

# A mirror image has at most this share of the code's contrast. Steel and varnish give less than
# half, and two packs side by side are lit alike.
_FAINT = 0.65
# It has the code's size within this share, and the mirrored direction within these degrees.
_SAME_SIZE, _SAME_DIRECTION = 0.3, 20.0
# A code is overexposed if its spaces reach this level. It has then lost contrast, and its mirror
# image is known by having at most this share of its brightness.
_OVEREXPOSED, _DIM = 250, 0.85
# The squares of the shares by which two codes face the camera add up to 1 on two sides of a box,
# and to 2 on two packs that are held up together.
_TWO_PACKS = 1.6
# Seconds of reads over which that is judged, since an outline's height is unsteady.
JUDGED_OVER = 0.3
# Seconds from a code's first read for which an equal one beside it waits to be turned. A box that
# is shown by its edge has two codes of one shape, just as two packs have.
_TURNED_WITHIN = 1.2
# Codes on one box lie within this many lengths of each other.
_ONE_BOX = 3.0


def is_reflection(one: Corners, other: Corners, luma: Grey) -> bool:
    """Whether either of two equal codes in a frame is the faint mirror image of the other."""
    (start, end), (other_start, other_end) = axis(one), axis(other)
    between = other_start + other_end - start - end
    if not (between and end - start):
        return False
    # The mirror stands midway, square to the line between the two.
    mirrored = -(end - start).conjugate() * between / between.conjugate()
    ratio = (other_end - other_start) / mirrored
    if abs(abs(ratio) - 1) > _SAME_SIZE or abs(math.degrees(cmath.phase(ratio))) > _SAME_DIRECTION:
        return False
    both = (Measure(luma, Sighting(corners, (), None)) for corners in (one, other))
    dim, bright = sorted(both, key=lambda measure: measure.levels.mean())
    weak, strong = sorted(float(measure.levels.std()) for measure in (dim, bright))
    is_dim = bright.spaces >= _OVEREXPOSED and dim.levels.mean() < _DIM * bright.levels.mean()
    return weak < _FAINT * strong or bool(is_dim)


def usual_shape(track: Track, since: float = -math.inf) -> float:
    """The height of a code for its length, as it has mostly been shown."""
    return median(map(_shape, track.reads_since(since)))


def comes_round(new: Track, origin: Callable[[], Origin], old: Track, shape: float) -> bool:
    """Whether a new code may have come round an edge of the box that shows an old one."""
    # Its print may be lower than the old one's, and so have that shape while it is still short.
    is_turned = _fit_one_box(new, old, shape, min(new.first.length / old.now.read.length, 1))
    return is_turned and not (origin().from_outside and origin().time > old.first.time)


def second_pack(tracks: Sequence[Track], shape: float, thumbnail: Thumbnail) -> Track | None:
    """The later of two equal codes of a frame that have proved not to fit on one box."""
    read = (track for track in tracks if track.now.read.thumbnail is thumbnail)
    for old, new in combinations(read, 2):
        is_twin = identity(old.first.code) == identity(new.first.code)
        is_judged = thumbnail.time - new.first.time >= JUDGED_OVER
        if is_twin and is_judged and not _fit_one_box(new, old, shape):
            return new
    return None


def may_be_turned(new: Track, old: Track) -> bool:
    """Whether two codes have come side by side so lately that they may yet show a box."""
    is_young = max(new.now.time, old.now.time) - old.first.time < _TURNED_WITHIN
    return is_young and old.at(new.first.time).is_seen and _are_near(new, old)


def box_shape(one: Track, other: Track) -> float | None:
    """The shape of the larger of two codes, if the other is too foreshortened to be beside it."""
    larger = max(one, other, key=lambda track: track.now.read.length**2 * _shape(track.now.read))
    shape = usual_shape(larger, one.now.time - JUDGED_OVER)
    return shape if _fit_one_box(one, other, shape) else None


def _fit_one_box(one: Track, other: Track, shape: float, most: float = 1) -> bool:
    """Two sides cannot both face the camera. A code that does has this `shape`.

    The first is taken to face it by the share `most` at the most.
    """
    if not _are_near(one, other):
        return False
    since = one.now.time - JUDGED_OVER
    ratios = (usual_shape(track, since) / shape for track in (one, other))
    first, second = (min(ratio, 1 / ratio) for ratio in ratios)
    return min(first, most) ** 2 + second**2 < _TWO_PACKS


def _are_near(one: Track, other: Track) -> bool:
    """Whether both are in the picture, and near enough to be on one box."""
    size = max(track.now.read.length for track in (one, other))
    is_near = abs(one.now.label - other.now.label) <= _ONE_BOX * size
    return is_near and not (one.now.gone or other.now.gone)


def _shape(read: Read) -> float:
    return max(height(read.code.corners), 1) / read.length
