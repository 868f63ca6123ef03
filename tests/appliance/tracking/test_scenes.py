"""A quick take of each scene of the counter's benchmark, through the decoder and the tracker."""

import pytest

from bench.counter.scenes import SCENES
from bench.counter.takes import run_take

SEED = 0


def faults(scene, condition):
    tally = run_take(scene, condition, SEED)
    assert tally.pop("items") > 0
    return +tally


@pytest.mark.parametrize("scene", [scene for scene in SCENES if scene != "sides"])
def test_each_item_is_one_scan(scene):
    assert faults(scene, "plain") == {}


@pytest.mark.xfail(strict=True, reason="two equal codes in view at once count as two items")
def test_a_box_with_its_code_on_every_side_is_one_scan():
    assert faults("sides", "plain") == {}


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
        ("belt", "slow"),
        ("can", "slow"),
        ("waved", "slow"),
    ],
)
def test_also_when_it_is_made_harder(scene, condition):
    assert faults(scene, condition) == {}
