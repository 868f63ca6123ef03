"""The measurement of a sighting, on rendered codes and on outlines that make no sense."""

import numpy as np
import pytest

from decoder._station import Measure, Sighting, search
from decoder._synth import Look, encode, render
from tests.support.codes import EAN_13

SIZE = 640, 480


def measured(module, **look):
    luma = render(encode(*EAN_13), Look(module=module, noise=2, surround=110, **look), size=SIZE)
    u, v = 40 * module, 18 * module
    corners = (320 - u, 240 - v), (320 + u, 240 - v), (320 + u, 240 + v), (320 - u, 240 + v)
    return Measure(luma, Sighting(corners, (), None))


@pytest.mark.parametrize("module", [2, 3, 5])
def test_a_sharp_code(module):
    measure = measured(module, blur=0.3, paper=200)
    assert (measure.module, measure.length) == pytest.approx((module, 95 * module), rel=0.1)
    assert (measure.blur, measure.paper) == pytest.approx((0.33 * module, 200), rel=0.2)
    assert (measure.is_code, measure.has_glare, measure.hint) == (True, False, None)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_any_outline_on_any_picture_can_be_measured(seed):
    rng = np.random.default_rng(seed)
    for _ in range(150):
        shape = rng.choice([1, 2, 9, 60, 200], 2)
        blocks = rng.choice(rng.choice([0, 3, 128, 255], 3), (rng.choice([1, 200]), 200))
        luma = blocks.repeat(rng.choice([1, 3, 40]), 1).astype(np.uint8)
        luma = np.resize(luma[:, : shape[1]], shape)
        start = complex(*rng.uniform(-0.3, 1.3, 2) * shape[::-1])
        across = rng.choice([0, 0.5, 5, 50, 300]) * np.exp(1j * rng.choice([0, rng.uniform(0, 7)]))
        down = across * 1j * rng.choice([0, 0.3, 3])
        points = start, start + across, start + across + down, start + down
        for sighting in Sighting(tuple((p.real, p.imag) for p in points), (), None), *search(luma):
            measure = Measure(luma, sighting)
            assert min(measure.module, measure.length, measure.blur or 1) > 0
            assert 0 <= measure.spaces <= measure.paper <= 255 and len(measure.outline) >= 2
            assert {measure.is_code, measure.has_glare} <= {True, False}
            assert measure.crop().size or not measure.is_code
