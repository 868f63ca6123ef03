"""The weighing of a fit's evidence, the script that sets its weights, and the fusion of views."""

import numpy as np
import pytest

from bench.harder_scenes import OPTIONAL
from decoder import Symbology
from decoder._model.fit import fit
from decoder._read.evidence import Signs, proof_of
from decoder._read.fusion import fuse
from decoder._read.picture import examine
from decoder._station import LINEAR, Selection
from decoder._synth import Look, render_widths, widths_of
from decoder._warm_up import repertoire_of
from training.calibrate import Example, examples_in, weights_for

NO_SIGNS = Signs(*[0.0] * len(Signs._fields))


def test_calibration_finds_the_odds_that_made_its_examples_and_no_weight_that_points_wrongly():
    rng, examples = np.random.default_rng(0), []
    for index, (clarity, flaw, stain) in enumerate(rng.uniform(0, 3, (6000, 3))):
        wrong = rng.random() < 1 / (1 + np.exp(2 * clarity - flaw + stain - 2))
        signs = NO_SIGNS._replace(clarity=clarity, flaw=flaw, stain=stain)
        examples.append(Example(Symbology.EAN_13, (index, b""), signs, wrong / 500))
    [(_, *weights)] = weights_for((Symbology.EAN_13,), examples)
    weights = Signs(*weights)
    assert (weights.clarity, weights.flaw) == pytest.approx((1.8, -0.9), abs=0.25)
    assert weights.stain == 0


def test_rendered_frames_give_right_and_wrong_examples_that_clarity_tells_apart():
    examples = [example for index in range(300) for example in examples_in(0, index)]
    right, wrong = ([e.signs.clarity for e in examples if bool(e.chance) == w] for w in (0, 1))
    assert len(wrong) > 10
    assert np.median(right) > np.median(wrong) + 1


def readings_of(image):
    findings = examine(image, lambda: True, repertoire_of(Selection(LINEAR, itf_length=0)))
    return [each.reading for each in findings if each.reading]


@pytest.mark.parametrize("symbology", OPTIONAL, ids=str)
def test_noisy_views_of_any_symbology_prove_more_together(symbology):
    [clean] = readings_of(render_widths(widths_of(symbology, "40719263"), Look(blur=0.9)))
    noise = np.random.default_rng(0).normal(0, 25, (12, len(clean.seed.profile))).astype("f4")
    views = [fit(clean.seed._replace(profile=clean.seed.profile + each)) for each in noise]
    content, proof = fuse([view for view in views if view])
    assert content.text == "40719263"
    assert proof > 3 * max(proof_of(view) for view in views if view)


@pytest.mark.parametrize("symbology", OPTIONAL, ids=str)
def test_any_symbology_gets_the_terms_for_overexposure(symbology):
    look = Look(module=3, blur=0.6, paper=230, ink=70, noise=1)
    light = 2.1 * (render_widths(widths_of(symbology, "40719263"), look) / 230) ** 2.2
    image = (255 * np.minimum(light, 1) ** (1 / 2.2)).astype(np.uint8)
    [reading] = [each for each in readings_of(image) if each.content]
    clipped = reading.seed._replace(profile=255 * (reading.band.profile / 255) ** 2.2, clipped=True)
    found = fit(clipped._replace(spelt=0.0, blur=2))
    assert found.content.text == "40719263"
    assert found.measures.misfit < 0.12
