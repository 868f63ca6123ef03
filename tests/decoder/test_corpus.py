"""Holds the read rates reached on real photos, and no wrong read.

The photos are in the folder that BENCH_PHOTOS names, or where `make bench` has left them.
"""

from pathlib import Path

import pytest

from bench.photos.cache import CACHE, OWN_FOLDER
from bench.photos.readers import OURS
from bench.photos.scoring import score
from bench.photos.sets import SETS

# The fewest photos read of each set. Each allows for a photo or two that rounding may tip.
FLOORS = {
    "focused": 121,
    "fixed-focus": 114,
    "groceries": 78,
    "crops": 198,
    "phone": 221,
    "blurred": 13,
    "code128": 32,
    "none": 0,
    "muenster": 274,
    "muenster-blurred": 248,
    "tags": 63,
    "library": 20,
    "vga": 236,
    "cif": 227,
    "turned": 121,
    "composite": 234,
    "swiped": 120,
    "ruined": 79,
    "glare": 200,
    "tags-soft": 77,
    "squares": 212,
    "squares-blurred": 160,
}


@pytest.mark.parametrize("name", SETS)
def test_a_set_of_photos_is_read_and_never_wrongly(name):
    photo_set = SETS[name]
    if not OWN_FOLDER and not all((CACHE / photo.file).exists() for photo in photo_set.photos):
        pytest.skip("`make bench` has not fetched these photos")
    readers = {"ours": OURS["scanstation"](photo_set.family)}
    result = score(photo_set, Path(OWN_FOLDER or CACHE), readers)["ours"]
    assert result.seconds
    assert result.wrong == []
    assert result.read >= FLOORS[name], result.unread
