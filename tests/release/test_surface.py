"""Today's program does all that each release was seen to do, on that release's own data.

record.py says how the fixtures were made. A failure here is a broken promise: mend the program,
and leave the recordings as they are. This folder uses no private name, and of the helpers only
waiting.py, so that moving code cannot change it.
"""

import csv
import json

import pytest

from .driving import RECORDED, copy_fixtures
from .observing import PARTS, observe

_EXPORTS = ".csv", "--format csv", "catalog export --"


def losses(released, today, where=""):
    """What is missing or different today. An object may gain fields, and nothing else changes."""
    if isinstance(released, dict) and isinstance(today, dict):
        for name, value in released.items():
            if name in today:
                yield from losses(value, today[name], f"{where}[{name}]")
            else:
                yield f"{where}[{name}] is gone"
    elif isinstance(released, list) and isinstance(today, list) and len(released) == len(today):
        for place, pair in enumerate(zip(released, today, strict=True)):
            yield from losses(*pair, f"{where}[{place}]")
    elif released != today or isinstance(released, bool) != isinstance(today, bool):
        yield f"{where} was {released!r} and is {today!r}"


def by_columns(seen):
    """Each CSV by its columns' names, and a plain one also by their places: it may gain more."""
    for request, reply in seen.items():
        if "POST" in request or not any(word in request for word in _EXPORTS):
            continue
        if "columns" in reply:
            columns = reply.pop("columns").values()
        else:
            lines = reply.pop("body" if "body" in reply else "stdout")
            columns = list(zip(*csv.reader(lines), strict=True))
            reply["places"] = {str(place): column[0] for place, column in enumerate(columns)}
        reply["cells"] = {name.lstrip("\ufeff"): cells for name, *cells in columns}
    return seen


def corrected(released):
    """The releases repeated a sale's total, so that sums were off, and fixed a set shutter time."""
    camera = released.get("scanstation.toml", {}).get("camera", {})
    camera.pop("adapt_shutter", None)
    for cells in (reply["cells"] for reply in released.values() if "cells" in reply):
        for row in range(1, len(cells.get("total", ()))):
            if cells["id"][row] == cells["id"][row - 1]:
                cells["total"][row] = ""
    return released


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
@pytest.mark.parametrize("release", sorted(path.name for path in RECORDED.iterdir()))
def test_nothing_of_a_release_is_lost(release, part, tmp_path):
    released = json.loads((RECORDED / release / "surface" / f"{part.__name__}.json").read_bytes())
    today = observe(part, copy_fixtures(tmp_path, release))
    lost = list(losses(corrected(by_columns(released)), by_columns(today)))
    assert not lost, "\n".join(lost)


@pytest.mark.parametrize(
    ("today", "count"),
    [
        ({"rows": [{"id": 1, "new": 2}], "new": 3}, 0),
        ({"rows": [{"id": 2}]}, 1),
        ({"rows": [{"id": True}]}, 1),
        ({"rows": [{}]}, 1),
        ({"rows": []}, 1),
        ({"rows": [{"id": 1}, {"id": 1}]}, 1),
    ],
)
def test_only_a_new_field_is_no_loss(today, count):
    assert len(list(losses({"rows": [{"id": 1}]}, today))) == count
