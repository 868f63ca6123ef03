"""Today's program does all that release 28f19b7 was seen to do, on that release's own data.

record.py says how the fixtures were made. A failure here is a broken promise: mend the program,
and leave the fixtures as they are. This folder uses no private name, and of the helpers only
waiting.py, so that moving code cannot change it.
"""

import json

import pytest

from .driving import FIXTURES, copy_fixtures
from .observing import PARTS, observe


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


def corrected(released):
    """The release had one wrong result: a spreadsheet repeated a sale's total, so sums were off."""
    if export := released.get("GET /api/sales.csv?format=spreadsheet"):
        columns = {column[0].lstrip("\ufeff"): column for column in export["columns"].values()}
        for row in range(2, len(columns["id"])):
            if columns["id"][row] == columns["id"][row - 1]:
                columns["total"][row] = ""
    return released


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_nothing_of_the_release_is_lost(part, tmp_path):
    released = json.loads((FIXTURES / "surface" / f"{part.__name__}.json").read_bytes())
    lost = list(losses(corrected(released), observe(part, copy_fixtures(tmp_path))))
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
