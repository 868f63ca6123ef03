"""Follows a newly read label back in time, to learn where it came from."""

from collections.abc import Iterable
from typing import NamedTuple

from appliance.tracking.motion.track import Read
from appliance.tracking.scene.thumbnail import Thumbnail

# Seconds for which a label is followed back.
_TRACED_FOR = 1.0


class Origin(NamedTuple):
    """The earliest time and place at which a label can be made out, and whether it then came in."""

    time: float
    point: complex
    from_outside: bool


def trace_back(read: Read, earlier: Iterable[Thumbnail]) -> Origin:
    """`earlier` has the thumbnails before the read's own, the newest first."""
    pack = read.pack()
    for thumbnail in earlier:
        if read.thumbnail.time - thumbnail.time > _TRACED_FOR:
            break
        found = pack.found_in(thumbnail)
        if found is None or not read.is_shown(thumbnail, found.centre):
            if not thumbnail.holds(expected := pack.expected_in(thumbnail)):
                return Origin(pack.thumbnail.time, thumbnail.clipped(expected), True)
            break
        pack = found
    return Origin(pack.thumbnail.time, pack.centre, not read.thumbnail.holds(pack.centre))
