"""The tracker's kernels beside slow and obvious versions, and the background model."""

import numpy as np
import pytest

from appliance.tracking.background import SETTLES_AFTER, Background
from appliance.tracking.template import Template
from appliance.tracking.thumbnail import shrink

CELL = 12


def texture(seed, shape=(40, 53)):
    return np.random.default_rng(seed).uniform(40, 200, shape).astype(np.float32)


def smooth(seed):
    return shrink(texture(seed).astype(np.uint8).repeat(CELL, 0).repeat(CELL, 1))[0]


def thumbnails(*pictures, step=0.03, kept=()):
    background = Background(pictures[0], 0.0)
    return [background.observe(p, CELL, n * step, kept) for n, p in enumerate(pictures)]


@pytest.mark.parametrize("shape", [(480, 640), (97, 131), (720, 1280)])
def test_shrinking_averages_and_smooths(shape):
    rows = np.random.default_rng(0).integers(0, 256, (1, shape[1]), np.uint8).repeat(shape[0], 0)
    means, cell = shrink(rows)
    count = shape[1] // cell
    plain = np.pad(rows[0, : count * cell].reshape(count, cell).mean(1), 1, "edge")
    assert means.shape == (shape[0] // cell, count)
    assert np.allclose(means, np.convolve(plain, [0.25, 0.5, 0.25], "valid"), atol=0.01)


@pytest.mark.parametrize("shift", [(0, 0), (3, -7), (-5, 18), (16, 0)])
def test_the_search_finds_the_shift_with_the_least_difference(shift):
    pack = smooth(1)
    _, first, second = thumbnails(np.full_like(pack, 250), pack, np.roll(pack, shift, (0, 1)))
    centre = complex(26 * CELL, 20 * CELL)
    found = Template.cut(first, centre, 8 * CELL).search(second, centre, centre, 20 * CELL)
    assert (found - centre) / CELL == complex(shift[1], shift[0])


@pytest.mark.parametrize("gain", [0.45, 0.93, 1.5])
def test_a_change_of_gain_is_no_foreground_even_beside_a_large_item(gain):
    ground = smooth(2)
    seen = ground.copy()
    seen[:, :30] = 25
    *_, last = thumbnails(ground, seen, np.minimum(seen * np.float32(gain), 255))
    assert (last.foreground[:, :30].all(), last.foreground[:, 30:].any()) == (True, False)


def test_what_rests_becomes_background_unless_an_item_lies_there():
    ground = smooth(3)
    seen = ground.copy()
    seen[:, :20] = 25
    pictures = ground, *[seen] * round(SETTLES_AFTER + 2)
    *_, last = thumbnails(*pictures, step=1.0, kept=[np.s_[:, :10]])
    assert (last.foreground[:, :10].all(), last.foreground[:, 10:].any()) == (True, False)


def test_light_that_fades_day_after_day_leaves_the_levels_in_range():
    ground = smooth(4)
    day = [ground * np.float32(0.8**n) for n in range(9)] + [ground] * 8
    *_, last = thumbnails(*day * 12, step=1.0)
    assert 1 / 3 < last.levels.mean() / ground.mean() < 3
    assert not last.foreground.any()
