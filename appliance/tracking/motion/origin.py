"""Follows a newly read label back in time, to learn where it came from."""

from collections.abc import Iterable
from dataclasses import dataclass

from appliance.tracking.motion.pack import Pack
from appliance.tracking.motion.track import Read
from appliance.tracking.scene.thumbnail import Thumbnail

# Seconds for which a label is followed back.
TRACED_FOR = 1.0
# A label that is lost within this many steps of the edge has come in there: the edge cuts it.
_OVERSHOOT = 1.5


@dataclass(frozen=True)
class Origin:
    """The earliest time and place at which a label can be made out.

    Attributes:
        from_outside: It came in over the edge of the picture, at that place.
        way: Its place at the time of each thumbnail since.
    """

    time: float
    point: complex
    from_outside: bool
    way: dict[float, complex]


def trace_back(read: Read, earlier: Iterable[Thumbnail]) -> Origin:
    """`earlier` has the thumbnails before the read's own, the newest first."""
    pack = Pack.around(read.centre, read.radius, read.thumbnail)
    point, way = read.centre, {read.time: read.centre}
    for thumbnail in earlier:
        if read.time - thumbnail.time > TRACED_FOR:
            break
        found = pack.found_in(thumbnail)
        if found is None or not read.is_shown(thumbnail, found.centre):
            further = pack.centre + _OVERSHOOT * (pack.expected_in(thumbnail) - pack.centre)
            if not thumbnail.holds(further):
                point = further
            break
        pack, point, way[thumbnail.time] = found, found.centre, found.centre
    return Origin(min(way), read.thumbnail.clipped(point), not read.thumbnail.holds(point), way)
