"""Holds the read rates reached on real photos, and no wrong read. Needs `../shared`."""

import importlib.util
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"
# The fewest photos read of each set. Each allows for a photo or two that rounding may tip.
FLOORS = {
    "focused": 121,
    "fixed-focus": 114,
    "groceries": 77,
    "phone": 215,
    "blurred": 15,
    "code128": 32,
    "none": 0,
    "muenster": 274,
    "muenster-blurred": 253,
    "tags": 63,
    "library": 22,
    "vga": 236,
    "cif": 227,
    "turned": 121,
    "composite": 234,
    "swiped": 120,
    "ruined": 82,
    "glare": 209,
    "tags-soft": 79,
}


@pytest.fixture(scope="module")
def scorer():
    if not (SHARED / "corpus" / "labels.tsv").exists():
        pytest.skip("the labelled photos are not beside this checkout")
    spec = importlib.util.spec_from_file_location("score", SHARED / "bench" / "score.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("name", FLOORS)
def test_a_set_of_photos_is_read_and_never_wrongly(scorer, name):
    result = scorer.score(
        SHARED / "corpus", name, {"ours": scorer.ours(tags=name in scorer.WITH_TAGS)}
    )["ours"]
    assert result["n"] > 0
    assert result["wrong"] == []
    assert result["read"] >= FLOORS[name], result["missed"]
