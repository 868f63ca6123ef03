"""A quick take of each scene of the counter's benchmark, through the decoder and the tracker."""

import pytest

from bench.counter.scenes import SCENES
from bench.counter.takes import run_take

SEED = 0


def faults(scene, condition):
    tally = run_take(scene, condition, SEED)
    assert tally.pop("items") > 0
    return +tally


@pytest.mark.parametrize("scene", SCENES)
def test_each_item_is_one_scan(scene):
    assert faults(scene, "plain") == {}


@pytest.mark.parametrize(
    ("scene", "condition"),
    [
        ("belt", "crowd"),
        ("row", "crowd"),
        ("can", "crowd"),
        ("at_the_edge", "crowd"),
        ("row", "wobble"),
        ("lying", "wobble"),
        ("turned", "exposure"),
        ("shelf", "exposure"),
        ("row", "flicker"),
        ("turned", "flicker"),
        ("flipped", "flicker"),
        ("sides", "crowd"),
        ("sides", "slow"),
        ("edge_first", "slow"),
        ("abreast", "slow"),
        ("belt", "slow"),
        ("can", "slow"),
        ("waved", "slow"),
    ],
)
def test_also_when_it_is_made_harder(scene, condition):
    assert faults(scene, condition) == {}
